//! Strikes a model with the Synth's own voice, so that a fit is judged on the sound it will make.

use eigentone_dsp::Expression;
use eigentone_dsp::modal::{
    Bus, CascadeActivity, ModalModel, ModalPatch, ModalVoice, Response, SPAN, Shape, StereoImage,
    Strike,
};

use super::draft::Draft;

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
    mid(play(&patch(model, &Response::default()), shape, strength, rate_hz, frames, |_| {}))
}

/// The same with what was learned of other strengths.
pub fn draft(draft: &Draft, shape: &Shape, strength: f64, rate_hz: f64, frames: usize) -> Vec<f64> {
    mid(play(&patch(&draft.model, &draft.response), shape, strength, rate_hz, frames, |_| {}))
}

/// The modes alone, and what the cascade was doing during each [`SPAN`] of them.
pub fn modes_and_wash(
    draft: &Draft,
    strength: f64,
    rate_hz: f64,
    frames: usize,
) -> (Vec<f64>, Vec<CascadeActivity>) {
    let (patch, mut track) = (patch(&draft.model, &draft.response), Vec::new());
    let watch = |voice: &ModalVoice| {
        if draft.response.cascade.is_some() {
            let mut activity = CascadeActivity::default();
            voice.cascade_activity(&patch, &mut activity);
            track.push(activity);
        }
    };
    let shape = Shape { noise: 0.0, ..Shape::default() };
    (mid(play(&patch, &shape, strength, rate_hz, frames, watch)), track)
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
    play(&patch, &Shape { noise, ..Shape::default() }, 1.0, rate_hz, frames, |_| {})
}

fn mid([left, right]: [Vec<f32>; 2]) -> Vec<f64> {
    left.iter().zip(right).map(|(left, right)| 0.5 * f64::from(left + right)).collect()
}

fn patch(model: &ModalModel, response: &Response) -> ModalPatch {
    ModalPatch::with_details(model, ANY_ROOT_HZ, response, None)
}

/// `watch` sees the voice after each span.
fn play(
    patch: &ModalPatch,
    shape: &Shape,
    strength: f64,
    rate_hz: f64,
    frames: usize,
    mut watch: impl FnMut(&ModalVoice),
) -> [Vec<f32>; 2] {
    let note = Expression::plain(ANY_ROOT_HZ);
    let (mut voice, mut bus) = (ModalVoice::new(rate_hz as f32), Bus::new());
    voice.start(patch, shape, &note, Strike { strength: strength as f32, seed: 0 });
    let (mut left, mut right) = (vec![0.0; frames], vec![0.0; frames]);
    for (left, right) in left.chunks_mut(SPAN).zip(right.chunks_mut(SPAN)) {
        voice.render(patch, shape, &note, None, &mut bus, left.len());
        bus.drain_into(left, right);
        watch(&voice);
    }
    [left, right]
}
