//! Checks a sound's tuning, its evenness over the keys, its loudness and its macros.

use std::fmt;
use std::ops::RangeInclusive;

use eigentone_dsp::Preset;
use eigentone_dsp::play::{Control, Routes};

use crate::play::Player;

const MOST_CENTS: f32 = 10.0;
/// Between two keys a semitone apart.
const MOST_STEP_DB: f32 = 3.0;
/// The engine aims at −23 dBFS.
const LOUDNESS_DB: RangeInclusive<f32> = -30.0..=-16.0;
/// At its top, a macro changes the waveform by at least this share of its power.
const LEAST_CHANGE: f32 = 1e-3;
/// An instrument of one zone is played this many semitones to either side.
const SINGLE_REACH: u8 = 12;
/// A sound with one of these tags has no pitch to check, or bends it on purpose.
const UNTUNED: [&str; 2] = ["unpitched", "detuned"];
const MACROS: [Control; 4] = [Control::Macro1, Control::Macro2, Control::Macro3, Control::Macro4];

/// The worst that was found on any key.
#[derive(Default)]
pub struct Findings {
    cents: f32,
    step_db: f32,
    /// The median over the keys.
    loudness_db: f32,
    pub faults: Vec<String>,
}

/// Plays every key that the instrument spans, or every pad of a kit.
pub fn check(preset: &Preset, tags: &[String]) -> Findings {
    let (mut player, mut found) = (Player::new(preset), Findings::default());
    // A room makes any steady tone louder on one key and softer on the next.
    player.controls.set(Control::Room, 0.0);
    let (mut levels, mut octaves_off, mut below_db) = (Vec::new(), 0, None);
    if preset.middle().pad {
        levels.extend(preset.zones.iter().map(|pad| player.note(pad.key).loudness_db()));
    }
    let is_tuned = !tags.iter().any(|tag| UNTUNED.contains(&tag.as_str()));
    for key in keys(preset) {
        let note = player.note(key);
        let (level_db, cents) = (note.loudness_db(), if is_tuned { note.cents(tags) } else { 0.0 });
        let step_db = (level_db - below_db.replace(level_db).unwrap_or(level_db)).abs();
        found.require(cents.abs() <= MOST_CENTS, format!("key {key} is {cents:+.0} cents off"));
        octaves_off += usize::from(is_tuned && note.is_an_octave_off());
        found.require(step_db <= MOST_STEP_DB, format!("{step_db:.1} dB before key {key}"));
        (found.cents, found.step_db) = (found.cents.max(cents.abs()), found.step_db.max(step_db));
        levels.push(level_db);
    }
    found.require(2 * octaves_off <= levels.len(), "most keys are an octave off".into());
    levels.sort_by(f32::total_cmp);
    found.loudness_db = levels[levels.len() / 2];
    found.require(LOUDNESS_DB.contains(&found.loudness_db), "too loud or too soft".into());
    found.check_controls(preset, &mut player);
    found
}

fn keys(preset: &Preset) -> Vec<u8> {
    let keys = || preset.zones.iter().filter(|zone| !zone.pad).map(|zone| zone.key);
    let Some((lowest, highest)) = keys().min().zip(keys().max()) else { return Vec::new() };
    let reach = if lowest == highest { SINGLE_REACH } else { 0 };
    (lowest - reach..=highest + reach).collect()
}

impl Findings {
    fn require(&mut self, holds: bool, fault: String) {
        self.faults.extend((!holds).then_some(fault));
    }

    fn check_controls(&mut self, preset: &Preset, player: &mut Player) {
        for (id, &value) in &preset.settings {
            let control = Control::from_id(id).filter(|control| control.is_preset());
            let holds = control.is_some_and(|control| control.info().clamp(value) == value);
            self.require(holds, format!("a preset cannot set {id} to {value}"));
        }
        self.faults.extend(Routes::new(&preset.routes).1);
        self.require(
            (1..=MACROS.len()).contains(&preset.macros.len()),
            "name 1 to 4 macros".into(),
        );
        let key = preset.middle().key;
        let [plain, _] = player.note(key).sides;
        let power = plain.iter().map(|x| x * x).sum::<f32>();
        for (name, control) in preset.macros.iter().zip(MACROS) {
            player.controls.set(control, 1.0);
            let [moved, _] = player.note(key).sides;
            player.controls.set(control, 0.0);
            let change = plain.iter().zip(&moved).map(|(a, b)| (a - b).powi(2)).sum::<f32>();
            self.require(change > LEAST_CHANGE * power, format!("the macro {name} does nothing"));
        }
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { cents, step_db, loudness_db, faults } = self;
        write!(f, "{cents:3.0} cents {step_db:4.1} dB a key {loudness_db:5.1} dBFS")?;
        faults.iter().take(4).try_for_each(|fault| write!(f, "; {fault}"))
    }
}

#[cfg(test)]
mod tests {
    use eigentone_dsp::Model;
    use eigentone_dsp::modal::Mode;
    use eigentone_files::factory;
    use rayon::prelude::*;

    use super::*;

    #[test]
    fn every_factory_sound_is_in_tune_even_and_as_loud_as_the_rest() {
        let faults = factory::all().par_iter().flat_map_iter(|entry| {
            let found = check(&entry.load_preset().unwrap(), &entry.tags);
            found.faults.into_iter().map(|fault| format!("{}: {fault}", entry.name))
        });
        assert_eq!(faults.collect::<Vec<_>>(), [""; 0]);
    }

    #[test]
    fn a_wrong_root_a_loud_zone_and_a_dead_macro_are_found() {
        let mut preset = factory::find("Dulcimer").unwrap().load_preset().unwrap();
        let mut loud = preset.zones[0].clone();
        (loud.key, loud.level_db) = (loud.key + 1, 20.0);
        preset.zones[0].root_hz *= 1.02;
        preset.zones.push(loud);
        preset.routes.retain(|route| route.source != "macro1");
        let faults = check(&preset, &[]).faults.join("; ");
        for part in ["key 60 is -34 cents off", "dB before key 61", "does nothing"] {
            assert!(faults.contains(part), "{faults}");
        }
    }

    /// Its strike note is an octave below the partial at twice the key, which is not its loudest.
    #[test]
    fn the_tubular_bell_is_tuned_by_its_strike_note() {
        for zone in factory::find("Tubular Bell").unwrap().load_preset().unwrap().zones {
            let Model::Modal(model) = &zone.model else { panic!("a bell is modal") };
            let cents = |mode: &Mode| 1200.0 * (mode.hz as f32 / (2.0 * zone.root_hz)).log2();
            let energy = |mode: &&Mode| mode.amplitude.powi(2) / (1.0 + mode.decay_per_s);
            let near = model.modes.iter().filter(|mode| cents(mode).abs() < 100.0);
            let nominal = near.max_by(|a, b| energy(a).total_cmp(&energy(b))).unwrap();
            assert!(cents(nominal).abs() < MOST_CENTS, "key {}: {}", zone.key, cents(nominal));
        }
    }

    #[test]
    fn a_root_in_the_wrong_octave_is_found() {
        let mut preset = factory::find("Dulcimer").unwrap().load_preset().unwrap();
        preset.zones[0].root_hz /= 2.0;
        assert_eq!(check(&preset, &[]).faults, ["most keys are an octave off"]);
    }
}
