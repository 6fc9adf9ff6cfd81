//! Stereo strikes of known content come back on both sides.

use std::f64::consts::PI;

use eigentone_dsp::{Model, Zone};

use crate::levels::mismatch_db;
use crate::signals::*;
use crate::strike::render;
use crate::strike::testing::drum_through;
use crate::{PresetOptions, Progress};

const SECONDS: f64 = 2.0;

/// The bar on the left, and on the right with each of its modes scaled and turned.
fn channels(on_the_right: [(f64, f64); 3]) -> [Vec<f64>; 2] {
    // A first sample of exactly 0 would be cut off as silence, and shift all that follows.
    let left = bar(1.0).map(|tone| Tone { phase: tone.phase + 0.05, ..tone });
    let mut right = left;
    for (tone, (gain, turn)) in right.iter_mut().zip(on_the_right) {
        (tone.amplitude, tone.phase) = (gain * tone.amplitude, tone.phase + turn);
    }
    [left, right].map(|tones| sum(&tones, RATE_HZ, SECONDS))
}

fn learned(channels: &[Vec<f64>; 2], linear: bool) -> Zone {
    let mut stereo = recording(&channels[0]);
    stereo.channels.extend(recording(&channels[1]).channels);
    let options = PresetOptions { linear, ..PresetOptions::default() };
    let learned = crate::learn_preset(&[stereo], &options, &Progress::default()).unwrap();
    learned.preset.zones[0].clone()
}

#[test]
fn each_mode_keeps_its_level_and_phase_on_both_sides_even_if_it_cancels_in_mono() {
    for on_the_right in [
        [(0.5, 0.3), (1.4, -1.0), (0.1, 2.0)],
        [(1.0, 0.0), (1.0, PI), (1.0, 0.0)],
        [(1.0, 0.2), (0.7, 0.0), (0.99, PI)],
        [(1.0, PI); 3],
    ] {
        let recorded = channels(on_the_right);
        let zone = learned(&recorded, true);
        let Model::Modal(model) = &zone.model else { panic!("not modal") };
        let (image, frames) = (zone.stereo.as_ref().unwrap(), recorded[0].len());
        let played = render::sides(model, &zone.response, image, 1.0, RATE_HZ, frames);
        for (recorded, played) in recorded.iter().zip(played) {
            let played: Vec<f64> = played.into_iter().map(f64::from).collect();
            let match_db = match_db(recorded, &played);
            assert!(match_db > 25.0, "{on_the_right:?}: {match_db} dB");
        }
    }
}

#[test]
fn modes_keep_their_places_while_they_glide_through_each_others_frequencies() {
    let recorded =
        [[1.0, 0.2, 1.0], [0.3, 1.0, 0.6]].map(|gains| drum_through(gains, 120.0, 2.8, 1.0));
    let zone = learned(&recorded, false);
    let Model::Modal(model) = &zone.model else { panic!("not modal") };
    assert!(model.glide > 0.4, "{}", model.glide);
    let (image, frames) = (zone.stereo.as_ref().unwrap(), recorded[0].len());
    let played = render::sides(model, &zone.response, image, 1.0, RATE_HZ, frames);
    for (recorded, played) in recorded.iter().zip(played) {
        let played: Vec<f64> = played.into_iter().map(f64::from).collect();
        let gap_db = mismatch_db(recorded, &played, RATE_HZ);
        assert!(gap_db < 1.0, "{gap_db} dB");
    }
}

#[test]
fn equal_channels_are_kept_as_mono() {
    assert_eq!(learned(&channels([(1.0, 0.0); 3]), true).stereo, None);
}
