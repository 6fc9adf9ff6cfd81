//! Changes to an instrument's zones that keep it valid.

use eigentone_dsp::cycle::CyclePatch;
use eigentone_dsp::modal::ModalPatch;
use eigentone_dsp::{Instrument, Model, Preset, Zone};

const KEYS: std::ops::RangeInclusive<u8> = 0..=127;
/// The most that a zone's level may be changed by.
pub const MAX_LEVEL_DB: f32 = 60.0;

/// A zone that is the whole instrument moves to the key of its new root.
pub fn set_root(preset: &mut Preset, index: usize, hz: f32) {
    let is_alone = preset.zones.len() == 1;
    let zone = &mut preset.zones[index];
    let was_on_root = zone.key == Zone::nearest_key(zone.root_hz);
    zone.root_hz = hz.clamp(*Instrument::ROOT_HZ.start(), *Instrument::ROOT_HZ.end());
    if is_alone && was_on_root && !zone.pad {
        zone.key = Zone::nearest_key(zone.root_hz);
    }
}

/// The other zones on a key.
fn others_on(preset: &Preset, index: usize, key: u8) -> impl Iterator<Item = &Zone> + Clone {
    let others = preset.zones.iter().enumerate().filter(move |&(other, _)| other != index);
    others.map(|(_, zone)| zone).filter(move |zone| zone.key == key)
}

/// Whether a zone may be on this key: alone, or as a pad among pads.
fn fits(preset: &Preset, index: usize, key: u8) -> bool {
    let mut others = others_on(preset, index, key);
    let room = if preset.zones[index].pad { Preset::MAX_LAYERS } else { 1 };
    others.clone().count() < room && others.all(|other| other.pad)
}

/// Moves a zone to a key, or on to the first one beyond it that has room.
pub fn move_to(preset: &mut Preset, index: usize, key: u8) {
    let has_room = |&key: &u8| fits(preset, index, key);
    let found = match key > preset.zones[index].key {
        true => (key..=*KEYS.end()).find(has_room),
        false => (0..=key).rfind(has_room),
    };
    preset.zones[index].key = found.unwrap_or(preset.zones[index].key);
}

/// Gives a zone the nearest key that no other has, rather above than below.
fn move_apart(preset: &mut Preset, index: usize) {
    let own = preset.zones[index].key;
    let free = KEYS.rev().filter(|&key| others_on(preset, index, key).next().is_none());
    preset.zones[index].key = free.min_by_key(|key| key.abs_diff(own)).unwrap_or(own);
}

pub fn set_pad(preset: &mut Preset, index: usize, is_pad: bool) {
    let zone = &mut preset.zones[index];
    (zone.pad, zone.choke) = (is_pad, if is_pad { zone.choke } else { 0 });
    if !fits(preset, index, preset.zones[index].key) {
        move_apart(preset, index);
    }
}

/// Removes a zone, unless it is the last. Gives the index of the nearest one that is left.
pub fn remove(preset: &mut Preset, index: usize) -> usize {
    if preset.zones.len() == 1 {
        return index;
    }
    let key = preset.zones.remove(index).key;
    (0..preset.zones.len()).min_by_key(|&other| preset.zones[other].key.abs_diff(key)).unwrap_or(0)
}

/// Adds a zone of `source` as loud as the zone `beside`, and gives its index. In a kit it becomes
/// the next pad.
pub fn add(preset: &mut Preset, beside: usize, source: &Preset, index: usize) -> usize {
    let (mut zone, neighbour) = (source.zones[index].clone(), &preset.zones[beside]);
    let gap_db = neighbour.level_db + loudness_db(neighbour) - loudness_db(&zone);
    zone.level_db = gap_db.clamp(-MAX_LEVEL_DB, MAX_LEVEL_DB);
    if preset.zones.iter().all(|zone| zone.pad) {
        zone.pad = true;
        zone.key = preset.zones.iter().map(|zone| zone.key).max().unwrap_or(zone.key);
    }
    // Its choke group was one of the other instrument's.
    zone.choke = 0;
    if zone.name.is_empty() {
        zone.name.clone_from(&source.name);
    }
    if !preset.credit.contains(&source.credit) {
        let separator = if preset.credit.is_empty() { "" } else { "; " };
        preset.credit += &format!("{separator}{}", source.credit);
    }
    preset.zones.push(zone);
    let added = preset.zones.len() - 1;
    move_apart(preset, added);
    added
}

fn loudness_db(zone: &Zone) -> f32 {
    let rms = match &zone.model {
        Model::Modal(model) => ModalPatch::new(model, zone.root_hz).loudness_rms(),
        Model::Cycle(model) => CyclePatch::new(model, zone.root_hz).loudness_rms(),
    };
    20.0 * rms.max(1e-9).log10()
}

#[cfg(test)]
mod tests {
    use eigentone_dsp::modal::{ModalModel, Mode};
    use rand::prelude::*;

    use super::*;

    fn fork(hz: f32, amplitude: f32) -> Preset {
        let mode = Mode { hz: hz.into(), amplitude, decay_per_s: 2.0, ..Mode::default() };
        let model = ModalModel { modes: vec![mode], ..ModalModel::default() };
        Instrument::new(hz, Model::Modal(model)).into()
    }

    #[test]
    fn no_run_of_edits_makes_an_instrument_invalid() {
        let (mut rng, source) = (SmallRng::seed_from_u64(1), fork(440.0, 0.1));
        let (mut preset, mut index) = (fork(430.0, 0.5), 0);
        for _ in 0..2000 {
            match rng.random_range(0..6) {
                0 => index = remove(&mut preset, index),
                1 if preset.zones.len() < 8 => index = add(&mut preset, index, &source, 0),
                2 => set_pad(&mut preset, index, rng.random()),
                3 => set_root(&mut preset, index, rng.random_range(0.0..30_000.0)),
                4 => move_to(&mut preset, index, *[0, 68, 69, 70, 127].choose(&mut rng).unwrap()),
                _ => index = rng.random_range(0..preset.zones.len()),
            }
            preset.validate().unwrap();
        }
    }

    #[test]
    fn an_added_zone_is_as_loud_as_its_neighbour() {
        let mut preset = fork(440.0, 0.5);
        let added = add(&mut preset, 0, &fork(440.0, 0.05), 0);
        assert!((preset.zones[added].level_db - 20.0).abs() < 0.1 && preset.zones[added].key == 70);
    }

    #[test]
    fn a_new_root_needs_no_new_file_format() {
        let mut preset = fork(440.0, 0.5);
        set_root(&mut preset, 0, 123.0);
        assert!(preset.is_plain());
    }
}
