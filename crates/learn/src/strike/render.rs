//! Strikes a model with the Synth's own voice, so that a fit is judged on the sound that it will make.

use eigentone_dsp::Expression;
use eigentone_dsp::modal::{
    Bus, ModalModel, ModalPatch, ModalVoice, Response, SPAN, Shape, StereoImage, Strike,
};

const ANY_ROOT_HZ: f32 = 440.0;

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
    let [left, right] =
        play(&ModalPatch::new(model, ANY_ROOT_HZ), shape, strength, rate_hz, frames);
    left.iter().zip(right).map(|(left, right)| 0.5 * f64::from(left + right)).collect()
}

/// Left and right of the hardest strike, with its noise at the level `noise`.
pub fn sides(
    model: &ModalModel,
    response: &Response,
    image: &StereoImage,
    noise: f32,
    rate_hz: f64,
    frames: usize,
) -> [Vec<f32>; 2] {
    let patch = ModalPatch::with_details(model, ANY_ROOT_HZ, response, Some(image));
    play(&patch, &Shape { noise, ..Shape::default() }, 1.0, rate_hz, frames)
}

fn play(
    patch: &ModalPatch,
    shape: &Shape,
    strength: f64,
    rate_hz: f64,
    frames: usize,
) -> [Vec<f32>; 2] {
    let note = Expression::plain(ANY_ROOT_HZ);
    let (mut voice, mut bus) = (ModalVoice::new(rate_hz as f32), Bus::new());
    voice.start(patch, shape, &note, Strike { strength: strength as f32, seed: 0 });
    let (mut left, mut right) = (vec![0.0; frames], vec![0.0; frames]);
    for (left, right) in left.chunks_mut(SPAN).zip(right.chunks_mut(SPAN)) {
        voice.render(patch, shape, &note, None, &mut bus, left.len());
        bus.drain_into(left, right);
    }
    [left, right]
}
