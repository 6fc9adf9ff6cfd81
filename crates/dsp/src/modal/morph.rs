//! Slides a voice's modes towards those of another instrument while they ring.

use pulp::Simd;

use super::bank::{MAX_GROUPS, Resonators, members};
use super::patch::ModalPatch;
use crate::base::lanes::{Lanes, Part, parts};
use crate::base::smoothing::{approach, settled_share};

/// The time constant with which the morph follows its control.
const SMOOTHING_S: f32 = 0.01;

/// What the whole morph does to one mode.
#[derive(Clone, Copy)]
pub(crate) struct ModeShift {
    /// The base-2 logarithms of the factors on its frequency and on its decay rate.
    pub octaves: f32,
    pub decay_octaves: f32,
    /// How much further on in its cycle a strike starts it.
    pub turns: f32,
}

/// The same for sixteen modes.
#[derive(Clone, Copy, Debug, Default)]
struct GroupShift {
    octaves: Lanes,
    decay_octaves: Lanes,
    turns: Lanes,
}

/// What the whole morph does to each mode of one patch.
pub struct MorphTable(Vec<GroupShift>);

impl MorphTable {
    /// Asks `shift` about each mode, by its octaves above the root.
    pub(crate) fn new(patch: &ModalPatch, shift: impl Fn(f32) -> ModeShift) -> Self {
        let of_group = |octaves: &Lanes| {
            let shifts = octaves.0.map(&shift);
            GroupShift {
                octaves: Lanes(shifts.map(|shift| shift.octaves)),
                decay_octaves: Lanes(shifts.map(|shift| shift.decay_octaves)),
                turns: Lanes(shifts.map(|shift| shift.turns)),
            }
        };
        Self(patch.groups.iter().map(|group| of_group(&group.octaves)).collect())
    }
}

/// One voice's table, and how far it has gone by it.
#[derive(Clone, Debug)]
pub(crate) struct MorphState {
    groups: Box<[GroupShift; MAX_GROUPS]>,
    wanted: f32,
    share: f32,
}

impl MorphState {
    pub(super) fn new() -> Self {
        Self { groups: Box::new([GroupShift::default(); MAX_GROUPS]), wanted: 0.0, share: 0.0 }
    }

    /// Takes the table and the share for the next note. Without them, the share must stay 0.
    pub fn start(&mut self, slide: Option<(&MorphTable, f32)>) {
        let (shifts, share) = slide.map_or((&[][..], 0.0), |(table, share)| (&table.0, share));
        self.groups.iter_mut().zip(shifts).for_each(|(own, shift)| *own = *shift);
        (self.wanted, self.share) = (share, share);
    }

    /// Heads for `share`, from 0 to 1.
    pub fn aim(&mut self, share: f32) {
        self.wanted = share;
    }

    /// Moves on, and says whether anything changed.
    pub(super) fn follow(&mut self, elapsed_s: f32) -> bool {
        let moves = self.share != self.wanted && elapsed_s > 0.0;
        if moves {
            self.share = approach(self.share, self.wanted, settled_share(elapsed_s, SMOOTHING_S));
        }
        moves
    }

    /// Slides the modes of group `g`, which have just been shaped.
    #[inline(always)]
    pub(super) fn slide<S: Simd>(&self, p: Part<S>, g: usize, modes: &mut Resonators) {
        if self.share != 0.0 {
            let shift = &self.groups[g];
            for (values, octaves) in
                [(&mut modes.hz, &shift.octaves), (&mut modes.decay_per_s, &shift.decay_octaves)]
            {
                let slid = p.get(values) * (self.share * p.get(octaves)).exp2();
                p.set(values, slid);
            }
        }
    }

    /// Turns the states of the groups in `set` by their shift of phase, times `direction`. A strike
    /// between a turn back and a turn forward is shifted, and what already rang is not.
    #[inline(always)]
    pub(super) fn turn<S: Simd>(
        &self,
        simd: S,
        set: u64,
        resonators: &mut [Resonators; MAX_GROUPS],
        direction: f32,
    ) {
        if self.share == 0.0 {
            return;
        }
        for g in members(set) {
            let (modes, turns) = (&mut resonators[g], &self.groups[g].turns);
            for p in parts(simd) {
                let (sin, cos) = (direction * self.share * p.get(turns)).sin_cos();
                let (re, im) = (p.get(&modes.re), p.get(&modes.quad) * p.get(&modes.over_sin));
                p.set(&mut modes.re, cos * re - sin * im);
                p.set(&mut modes.quad, (sin * re + cos * im) * p.get(&modes.sin));
            }
        }
    }
}
