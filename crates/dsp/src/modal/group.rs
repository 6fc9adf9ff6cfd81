//! Sixteen modes side by side, in the units that a voice computes in.

use super::audibility::lasting;
use super::model::Mode;
use super::softening::Softening;
use crate::base::lanes::{LANES, Lanes};
use crate::base::random::random;

/// A group or a noise layer ends when it has this share of the strike's energy: −96 dB.
pub(super) const SILENT_ENERGY: f32 = 2.5e-10;

/// Sixteen modes. An unused lane has no pickup and takes no part in anything.
#[derive(Clone, Debug, Default)]
pub(super) struct Group {
    pub hz: Lanes,
    /// The distance from the root.
    pub octaves: Lanes,
    pub decay_per_s: Lanes,
    /// The state just after the hardest strike.
    pub strike_re: Lanes,
    pub strike_im: Lanes,
    pub softening: Softening,
    pub pickup: Lanes,
    pub tension: Lanes,
    /// The complex gain that full width adds to the right and takes from the left. Without a
    /// stereo image it is real and smooth in frequency, so that modes which beat stay together.
    pub side: Lanes,
    pub side_im: Lanes,
    /// How many modes are more audible.
    pub rank: Lanes,
    /// The mode's weight in its band of the bloom.
    pub bloom: Lanes,
    /// The energy that a bow of force 1 leads the mode towards.
    pub bowed: Lanes,
}

/// What a model's values are measured against.
pub(super) struct Units {
    pub root_hz: f32,
    pub level: f32,
    /// Brings the hardest strike's tension to 1.
    pub tension: f32,
    /// The [`bow_share`] of the modes that make up the sound.
    pub bow_share: f32,
}

/// A bow leaves out the knock of a strike, whose modes would sound on as false notes.
pub(super) fn bow_share(mode: &Mode) -> f32 {
    lasting(mode).powi(2)
}

impl Units {
    /// The group of these modes, each with its rank.
    pub fn group<'a>(&self, members: impl Iterator<Item = (&'a Mode, usize)>) -> Group {
        let mut group = Group { hz: Lanes([self.root_hz; LANES]), ..Group::default() };
        for (i, (mode, rank)) in members.enumerate() {
            let state = mode.amplitude / mode.pickup / self.level;
            group.hz[i] = mode.hz as f32;
            group.octaves[i] = (group.hz[i] / self.root_hz).log2();
            group.decay_per_s[i] = mode.decay_per_s;
            group.strike_re[i] = state * mode.phase.cos();
            group.strike_im[i] = state * mode.phase.sin();
            group.softening.exponents[i] = mode.softening;
            group.pickup[i] = if mode.muted { 0.0 } else { mode.pickup };
            group.tension[i] = mode.tension * self.tension;
            group.side[i] = (7.3 * group.octaves[i]).sin();
            group.rank[i] = rank as f32;
            group.bowed[i] = state * state * (bow_share(mode) / self.bow_share).min(1.0);
            // A brief mode would drain the bloom, and an odd pickup would change the loudness.
            let weight = lasting(mode).sqrt() * mode.pickup.min(mode.pickup.recip());
            group.bloom[i] = weight.copysign(random(group.hz[i].to_bits()));
        }
        group
    }
}

/// Where an instrument lies in pitch and level. The controls act from here.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reference {
    pub root_hz: f32,
    /// The output amplitude of a state of 1.
    pub level: f32,
    /// The middle of the spectrum, in octaves from the root.
    pub centre_octaves: f32,
    /// Whether the modes have a phase of their own on each side.
    pub is_stereo: bool,
    /// Whether the recording's right channel was upside down.
    pub is_inverted: bool,
}
