//! Blends of notes whose partials and decays are known.

use super::*;
use crate::modal::{ModalModel, Mode};
use crate::{Model, Zone};

/// A bar on `key` with one overtone.
fn bar(key: u8, ratio: f64, overtone: f32, decay_per_s: f32) -> Zone {
    let root_hz = eigentone_signals::tones::hz(key.into());
    let mode = |hz, amplitude| Mode { hz, amplitude, decay_per_s, ..Mode::default() };
    let modes = vec![mode(root_hz, 0.3), mode(ratio * root_hz, overtone)];
    Zone::new(root_hz as f32, Model::Modal(ModalModel { modes, ..ModalModel::default() }))
}

/// The overtone's ratio, its level against the root's in dB, and the root's decay rate.
fn played(zones: &[Zone], key: usize) -> [f32; 3] {
    let place = places(zones)[key];
    let zone = Blender::new(zones).blend(place).unwrap_or_else(|| zones[place.near].clone());
    let Model::Modal(ModalModel { modes, .. }) = zone.model else { unreachable!() };
    assert_eq!(modes[0].hz as f32, zone.root_hz, "the root stays in tune");
    let level_db = 20.0 * (modes[1].amplitude / modes[0].amplitude).log10();
    [(modes[1].hz / modes[0].hz) as f32, level_db, modes[0].decay_per_s]
}

#[test]
fn partials_levels_and_decays_move_evenly_from_zone_to_zone() {
    let zones = [bar(60, 4.0, 0.3, 1.0), bar(72, 3.6, 0.06, 2.0)];
    for key in 60..=72 {
        let share = (key - 60) as f32 / 12.0;
        let [ratio, level_db, decay_per_s] = played(&zones, key);
        assert!((ratio / (4.0 * 0.9f32.powf(share)) - 1.0).abs() < 1e-3, "{key}: {ratio}");
        assert!((level_db + 14.0 * share).abs() < 1.0, "{key}: {level_db}");
        assert!((decay_per_s / (1.0 + share) - 1.0).abs() < 0.12, "{key}: {decay_per_s}");
    }
}

#[test]
fn the_trend_carries_on_beyond_the_outermost_zones_and_then_holds() {
    let zones = [bar(60, 4.0, 0.2, 1.0), bar(72, 4.0, 0.1, 1.5)];
    let [lower, low, high, higher] = [48, 60, 72, 84].map(|key| played(&zones, key));
    assert!(lower[2] < 0.8 * low[2] && higher[2] > 1.2 * high[2], "{lower:?} {higher:?}");
    assert!(lower[1] > low[1] + 3.0 && higher[1] < high[1] - 3.0, "{lower:?} {higher:?}");
    assert_eq!(played(&zones, 127), higher);
}

#[test]
fn one_zone_serves_every_key_and_pads_serve_none() {
    let mut zones = [bar(60, 4.0, 0.2, 1.0), bar(36, 2.0, 0.2, 1.0)];
    zones[1].pad = true;
    assert_eq!(places(&zones), [Place { near: 0, far: 0, share: 0.0 }; 128]);
    assert!(places(&zones[1..]).is_empty());
}
