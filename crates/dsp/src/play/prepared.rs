//! An instrument made ready to play: a part for each zone, and for each key the parts that it plays.

use std::collections::{BTreeMap, BTreeSet};

use super::controls::{Control, Controls};
use super::note::Pitch;
use super::part::{Part, Patch};
use super::tuning::{KEYS, Tuning};
use crate::base::math::{lerp, note_number};
use crate::between::{Blender, Place, morph_tables, places};
use crate::instrument::Instrument;
use crate::modal::MorphTable;
use crate::preset::Preset;

/// The RMS of a note of velocity 100, −23 dBFS. It leaves room for the peak of a strike.
const NOTE_RMS: f32 = 0.07;
/// An instrument further than 100 dB below that is not raised all the way.
const MAX_MATCHING_GAIN: f32 = 1e5;

/// The indices of the pads on one key, from the first entry on.
type Pads = [Option<usize>; Preset::MAX_LAYERS];

/// The indices of the parts that one note plays.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Layers {
    /// The first is always there.
    pub own: Pads,
    /// The second instrument's part that the first morphs to.
    pub second: Option<usize>,
}

/// All that the engine needs of an instrument, at any sample rate. Build and drop it off the audio
/// thread.
pub struct Prepared {
    /// The zones in their own order, and then the blends.
    pub(super) parts: Vec<Part>,
    pub(super) zones: usize,
    pub(super) middle_zone: usize,
    /// Brings its notes to the loudness of every other instrument's.
    pub(super) matching_gain: f32,
    pads: Box<[Pads; KEYS]>,
    /// For each key, its part and its [`Pitch::recorded_semitones`]. A kit has none.
    pitched: Vec<(usize, f32)>,
    /// The parts that ring longest, at each end of the damping control and in between.
    longest: Vec<usize>,
    /// The instrument that the morph goes to.
    pub(super) second: Option<Box<Prepared>>,
    /// For each modal part and each of the second instrument that it meets, their ways to each other.
    pub(super) morphs: BTreeMap<[usize; 2], [MorphTable; 2]>,
}

impl Prepared {
    /// Prepares an instrument that has passed [`Instrument::validate`]. Its settings are left to
    /// [`Controls::load_preset`].
    pub fn new(instrument: &Instrument) -> Self {
        Self::of_preset(&instrument.clone().into())
    }

    /// The same for a preset that has passed [`Preset::validate`].
    pub fn of_preset(preset: &Preset) -> Self {
        let zones = preset.zones.iter().enumerate();
        let mut parts: Vec<Part> =
            zones.clone().map(|(index, zone)| Part::new(zone, index)).collect();
        let power = parts.iter().map(|part| f64::from(part.loudness_rms()).powi(2)).sum::<f64>();
        let loudness_rms = (power / parts.len() as f64).sqrt() as f32;
        let mut pads = Box::new([Pads::default(); KEYS]);
        for (index, zone) in zones.filter(|(_, zone)| zone.pad) {
            let layers = &mut pads[usize::from(zone.key) % KEYS];
            layers
                .iter_mut()
                .filter(|layer| layer.is_none())
                .take(1)
                .for_each(|l| *l = Some(index));
        }
        let (mut blender, mut last) = (Blender::new(&preset.zones), None);
        let key_part = |place: Place| {
            let offset = |index: usize| {
                note_number(preset.zones[index].root_hz) - f32::from(preset.zones[index].key)
            };
            let recorded = lerp(offset(place.near), offset(place.far), place.share.max(0.0));
            let same = last.filter(|last: &(Place, usize)| last.0 == place).map(|last| last.1);
            let part = same.unwrap_or_else(|| add_blend(&mut parts, &mut blender, place));
            last = Some((place, part));
            (part, recorded)
        };
        let pitched = places(&preset.zones).into_iter().map(key_part).collect();
        let mut prepared = Self {
            longest: longest(&parts),
            second: preset.second.as_deref().map(|second| Box::new(Self::of_preset(second))),
            morphs: BTreeMap::new(),
            parts,
            zones: preset.zones.len(),
            middle_zone: preset.middle_index(),
            matching_gain: (NOTE_RMS / loudness_rms).min(MAX_MATCHING_GAIN),
            pads,
            pitched,
        };
        prepared.morphs = prepared.all_morphs();
        prepared
    }

    fn all_morphs(&self) -> BTreeMap<[usize; 2], [MorphTable; 2]> {
        let Some(second) = &self.second else { return BTreeMap::new() };
        let of_keys = self.pitched.iter().enumerate().map(|(key, &(part, _))| (part, key));
        let of_zones = (0..self.zones).map(|zone| (zone, usize::from(self.parts[zone].key)));
        let pairs: BTreeSet<_> =
            of_keys.chain(of_zones).map(|(part, key)| [part, second.part_at(key)]).collect();
        let tables = |pair: [usize; 2]| {
            let (own, other) = (&self.parts[pair[0]], &second.parts[pair[1]]);
            let (Patch::Modal(from), Patch::Modal(to)) = (&own.patch, &other.patch) else {
                return None;
            };
            Some((pair, morph_tables((from, &own.partials), (to, &other.partials))))
        };
        pairs.into_iter().filter_map(tables).collect()
    }

    /// How long the sound may go on under these controls, once every key and pedal is up.
    pub fn tail_s(&self, controls: &Controls) -> f32 {
        // Two falls of 60 dB reach silence, and a third covers the room's delays.
        let room_s =
            if controls[Control::Room] > 0.0 { 3.0 * controls[Control::RoomTime] } else { 0.0 };
        self.ring_s(controls)
            .max(self.second.as_ref().map_or(0.0, |second| second.ring_s(controls)))
            + room_s
    }

    fn ring_s(&self, controls: &Controls) -> f32 {
        self.longest.iter().map(|&part| self.parts[part].tail_s(controls)).fold(0.0, f32::max)
    }

    /// Whether the second instrument [`rings`](Self::rings) too, if there is one.
    pub(super) fn rings_throughout(&self) -> bool {
        self.rings() && self.second.as_ref().is_none_or(|second| second.rings())
    }

    /// Whether its notes are objects that ring by themselves, and not a player's, who must keep
    /// them going.
    pub(super) fn rings(&self) -> bool {
        matches!(self.parts[0].patch, Patch::Modal(_))
    }

    /// What a key plays, unless it is silent.
    pub(super) fn key(
        &self,
        key: u8,
        tuning: &Tuning,
        controls: &Controls,
    ) -> Option<(Layers, Pitch)> {
        let pads = *self.pads.get(usize::from(key))?;
        if let Some(first) = pads[0] {
            let (layers, pitch) = self.zone(first);
            return Some((Layers { own: pads, ..layers }, pitch));
        }
        // The part goes by the pitch that will sound, whatever key and tuning lead to it.
        let tuned_hz = tuning.pitch_hz(key)?;
        let sounding =
            ((note_number(tuned_hz) + controls[Control::Transpose]).round() as usize).min(KEYS - 1);
        let &(part, recorded_semitones) = self.pitched.get(sounding)?;
        let (layers, pitch) = match controls[Control::Drum] {
            0.0 => self.part(part, sounding),
            _ => self.zone(self.parts[part].zone),
        };
        Some((layers, Pitch { tuned_hz: Some(tuned_hz), recorded_semitones, ..pitch }))
    }

    /// One zone, at its recorded pitch.
    pub(super) fn zone(&self, index: usize) -> (Layers, Pitch) {
        self.part(index, self.parts[index].key.into())
    }

    /// One part at its recorded pitch, with what the second instrument has on `key`.
    fn part(&self, index: usize, key: usize) -> (Layers, Pitch) {
        let own = std::array::from_fn(|layer| (layer == 0).then_some(index));
        let second = self.second.as_ref().map(|second| second.part_at(key));
        let pitch =
            Pitch { root_hz: self.parts[index].root_hz, tuned_hz: None, recorded_semitones: 0.0 };
        (Layers { own, second }, pitch)
    }

    /// The part that stands for a key, also where the key itself is silent.
    fn part_at(&self, key: usize) -> usize {
        let pitched = self.pitched.get(key).map_or(self.middle_zone, |&(part, _)| part);
        self.pads[key % KEYS][0].unwrap_or(pitched)
    }
}

/// Gives the index of the part for a key at `place`, after adding it if that is a blend.
fn add_blend(parts: &mut Vec<Part>, blender: &mut Blender, place: Place) -> usize {
    let Some(zone) = blender.blend(place) else { return place.near };
    let mut part = Part::new(&zone, place.near);
    // Whatever the blend did to the spectrum, width and loudness move evenly from zone to zone.
    part.place_between(&parts[place.near], &parts[place.far], place.share.max(0.0));
    parts.push(part);
    parts.len() - 1
}

fn longest(parts: &[Part]) -> Vec<usize> {
    let (mut controls, damping) = (Controls::default(), Control::Damping.info());
    let longest_at = |damping: f32| {
        controls.set(Control::Damping, damping);
        let tails = parts.iter().map(|part| part.tail_s(&controls)).enumerate();
        tails.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
    };
    let mut longest = [damping.min, damping.default, damping.max].map(longest_at).to_vec();
    longest.dedup();
    longest
}
