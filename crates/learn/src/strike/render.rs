//! Strikes a model with the Synth's own voice, so that a fit is judged on the sound that it will make.

use eigentone_dsp::Expression;
use eigentone_dsp::modal::{Bus, ModalModel, ModalPatch, ModalVoice, SPAN, Shape, Strike};

/// The first `frames` samples of a strike at the recorded pitch, in one channel.
pub fn strike(model: &ModalModel, strength: f64, rate_hz: f64, frames: usize) -> Vec<f64> {
    shaped(model, &Shape::default(), strength, rate_hz, frames)
}

/// The same under other controls.
pub fn shaped(
    model: &ModalModel,
    shape: &Shape,
    strength: f64,
    rate_hz: f64,
    frames: usize,
) -> Vec<f64> {
    const ANY_ROOT_HZ: f32 = 440.0;
    let (patch, note) = (ModalPatch::new(model, ANY_ROOT_HZ), Expression::plain(ANY_ROOT_HZ));
    let (mut voice, mut bus) = (ModalVoice::new(rate_hz as f32), Bus::new());
    voice.start(&patch, shape, &note, Strike { strength: strength as f32, seed: 0 });
    let mut samples = vec![0.0; frames];
    for span in samples.chunks_mut(SPAN) {
        let (mut left, mut right) = ([0.0; SPAN], [0.0; SPAN]);
        voice.render(&patch, shape, &note, None, &mut bus, span.len());
        bus.drain_into(&mut left, &mut right);
        for (sample, (left, right)) in span.iter_mut().zip(left.iter().zip(right)) {
            *sample = 0.5 * f64::from(left + right);
        }
    }
    samples
}
