//! Tunes a learned instrument, evens out its keys, and rounds it to the digits that can be heard.

use eigentone_dsp::{Model, Preset};

use crate::play::Player;
use crate::recipe::{Recipe, Source};

/// The most that loudness may rise or fall with each octave.
const STEEPEST_DB: f32 = 1.5;

pub fn finish(preset: &mut Preset, Recipe { source, tags, .. }: &Recipe) {
    match source {
        Source::Struck(_) => {
            tune(preset, tags);
            even_out(preset);
        }
        Source::Strike { .. } => tune(preset, tags),
        Source::Held(_) if preset.zones.len() > 1 => even_out(preset),
        Source::Kit { pads, .. } => {
            let wanted = |key| pads.iter().find(|pad| pad.key == key).map_or(0.0, |it| it.level_db);
            let levels = levels(preset);
            set_levels(preset, &levels, wanted);
        }
        _ => {}
    }
    round(preset);
}

/// Moves each zone's root to the pitch at which it is heard.
fn tune(preset: &mut Preset, tags: &[String]) {
    let player = Player::new(preset);
    for zone in &mut preset.zones {
        zone.root_hz *= (player.note(zone.key).cents(tags) / 1200.0).exp2();
    }
}

/// Puts the zones' loudness on the straight line that fits it best.
fn even_out(preset: &mut Preset) {
    let levels = levels(preset);
    let keys: Vec<f32> = preset.zones.iter().map(|zone| f32::from(zone.key)).collect();
    let middle = keys.iter().sum::<f32>() / keys.len() as f32;
    let moment = |of: &[f32]| keys.iter().zip(of).map(|(key, x)| (key - middle) * x).sum::<f32>();
    let octave_db = (12.0 * moment(&levels) / moment(&keys)).clamp(-STEEPEST_DB, STEEPEST_DB);
    set_levels(preset, &levels, |key| octave_db * (f32::from(key) - middle) / 12.0);
}

fn levels(preset: &Preset) -> Vec<f32> {
    let player = Player::new(preset);
    preset.zones.iter().map(|zone| player.note(zone.key).loudness_db()).collect()
}

/// Brings each zone from its level to the one `wanted_db` for its key, give or take a shared gain.
/// That gain keeps the power of all the zones, from which the engine sets an instrument's loudness.
fn set_levels(preset: &mut Preset, levels: &[f32], wanted_db: impl Fn(u8) -> f32) {
    let power = |db: f32| 10f32.powf(db / 10.0);
    let (mut own, mut wanted) = (0.0, 0.0);
    for (zone, level) in preset.zones.iter().zip(levels) {
        own += power(level - zone.level_db);
        wanted += power(wanted_db(zone.key));
    }
    let shared_db = 10.0 * (own / wanted).log10();
    for (zone, level) in preset.zones.iter_mut().zip(levels) {
        let level_db = zone.level_db + wanted_db(zone.key) + shared_db - level;
        zone.level_db = (10.0 * level_db).round() / 10.0;
    }
}

/// Halves the size of a file. The error stays some 60 dB under each mode.
fn round(preset: &mut Preset) {
    let digits = |x: f32| format!("{x:.3e}").parse().unwrap_or(x);
    let thousandths = |x: f32| (1e3 * x).round() / 1e3;
    for zone in &mut preset.zones {
        let Model::Modal(model) = &mut zone.model else { continue };
        for mode in &mut model.modes {
            (mode.hz, mode.phase) = ((1e3 * mode.hz).round() / 1e3, thousandths(mode.phase));
            for x in [&mut mode.decay_per_s, &mut mode.amplitude, &mut mode.softening] {
                *x = digits(*x);
            }
        }
        for ratio in zone.stereo.iter_mut().flat_map(|image| image.modes.as_flattened_mut()) {
            *ratio = thousandths(*ratio);
        }
    }
}
