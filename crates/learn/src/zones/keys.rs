//! Lays fitted objects over the keyboard, and gathers them into a preset.

use eigentone_dsp::base::sort;
use eigentone_dsp::play::note_name;
use eigentone_dsp::{Preset, Zone};

use super::advice::{advice, named};
use super::fit::Fit;
use super::report::{LearnedPreset, LeftOut};
use super::roots;
use crate::Error;
use crate::fourier::quantile;

/// A kit's first pad, where General MIDI has its bass drum.
const FIRST_PAD: u8 = 36;
/// The most objects that have a key in either layout.
pub const MAX_OBJECTS: usize = Preset::MAX_ZONES - FIRST_PAD as usize;
const MIDDLE_C: u8 = 60;

/// The pitch of a key in equal temperament.
pub fn key_hz(key: f64) -> f64 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

pub fn are_mostly_unpitched(fits: &[Fit]) -> bool {
    2 * fits.iter().filter(|fit| fit.is_pitched).count() < fits.len()
}

/// Gives each of at most [`MAX_OBJECTS`] its root and a key of its own.
pub fn lay_out(fits: &mut [Fit], kit: bool, notes: &mut Vec<String>) {
    let unpitched = are_mostly_unpitched(fits);
    match fits {
        [only] if unpitched && !kit => {
            (only.zone.key, only.zone.root_hz) = (MIDDLE_C, key_hz(MIDDLE_C.into()) as f32);
            notes.push("It has no clear pitch, so middle C plays it as recorded.".into());
        }
        _ if kit || unpitched => {
            for (fit, key) in fits.iter_mut().zip(FIRST_PAD..) {
                (fit.zone.key, fit.zone.pad) = (key, true);
            }
            if !kit {
                notes.push(format!(
                    "Most of the sounds have no clear pitch, so they make a kit from key {FIRST_PAD} up."
                ));
            }
        }
        _ => by_pitch(fits, notes),
    }
}

fn by_pitch(fits: &mut [Fit], notes: &mut Vec<String>) {
    let roots_hz =
        roots::among_neighbours(&fits.iter().map(|fit| &fit.pitches).collect::<Vec<_>>());
    for (fit, root_hz) in fits.iter_mut().zip(roots_hz) {
        (fit.zone.root_hz, fit.zone.key) = (root_hz as f32, Zone::nearest_key(root_hz as f32));
    }
    // Of two that want one key, the one that is further from it moves to the nearest free key.
    let miss = |fit: &Fit, key: u8| (f64::from(fit.zone.root_hz) / key_hz(key.into())).ln().abs();
    let mut order: Vec<usize> = (0..fits.len()).collect();
    sort::rising(&mut order, |&index| miss(&fits[index], fits[index].zone.key));
    let mut is_taken = [false; Preset::MAX_ZONES];
    order
        .retain(|&index| std::mem::replace(&mut is_taken[usize::from(fits[index].zone.key)], true));
    for index in order {
        let fit = &mut fits[index];
        let free = (0..=127).filter(|&key| !is_taken[usize::from(key)]);
        let key = free.min_by(|&a, &b| miss(fit, a).total_cmp(&miss(fit, b))).unwrap_or(0);
        let name = note_name(fit.zone.root_hz);
        notes.push(format!("Two objects sound near {name}, so one was moved to key {key}."));
        (fit.zone.key, is_taken[usize::from(key)]) = (key, true);
    }
}

/// The preset of `fits`, which have their keys.
pub fn gather(
    mut fits: Vec<Fit>,
    left_out: Vec<LeftOut>,
    mut notes: Vec<String>,
) -> Result<LearnedPreset, Error> {
    sort::rising(&mut fits, |fit| fit.zone.key);
    let advice = advice(&fits);
    if let [only] = &fits[..] {
        notes.extend(only.notes.iter().cloned());
    } else if let Some(names) = named(&fits, |fit| fit.is_clipped) {
        notes.push(format!("There is clipping in {names}. The lost peaks were restored, but a lower level would be truer."));
    }
    let variation = quantile(fits.iter().filter_map(|fit| fit.variation.map(f64::from)), 0.5);
    let (zones, reports) = fits.into_iter().map(|fit| (fit.zone, fit.report)).unzip();
    let mut preset = Preset::new(zones);
    if variation > 0.0 {
        preset.settings.insert("variation".into(), variation as f32);
    }
    LearnedPreset { preset, zones: reports, left_out, notes, advice }.validated()
}
