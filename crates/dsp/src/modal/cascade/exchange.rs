//! One step of the cascade, on the energies of whole bands. The voice and the fit share it.

use crate::base::lanes::LANES;

/// The most bands that a cascade has.
pub const MAX_CASCADE_BANDS: usize = LANES;

/// One value for each band of a cascade.
pub type BandValues = [f32; MAX_CASCADE_BANDS];

/// The rates of a cascade's bands, as in [`CascadeBand`](crate::modal::CascadeBand).
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Exchange {
    /// From each band's lines to its wash.
    pub scatter_per_s: BandValues,
    /// From each band's wash to that of the next. The last band has no next, and ignores it.
    pub climb_per_s: BandValues,
    /// From each band's wash to its lines.
    pub settle_per_s: BandValues,
}

impl Exchange {
    /// Lines with less energy than this have no direction left to grow in.
    const STILL: f32 = 1e-16;

    /// Moves energy for `seconds`, and keeps its sum. `drive` multiplies scattering and climbing.
    ///
    /// The step is implicit, so no energy turns negative and the timing holds however long it is.
    #[inline(always)]
    pub fn step(&self, drive: f32, seconds: f32, lines: &mut BandValues, wash: &mut BandValues) {
        let [mut stay, mut settle, mut climb, mut remain] = [[0.0; MAX_CASCADE_BANDS]; 4];
        for b in 0..MAX_CASCADE_BANDS {
            let scatter = self.scatter_per_s[b] * drive * seconds;
            stay[b] = 1.0 / (1.0 + scatter);
            settle[b] = if lines[b] > Self::STILL { self.settle_per_s[b] * seconds } else { 0.0 };
            climb[b] =
                if b + 1 < MAX_CASCADE_BANDS { self.climb_per_s[b] * drive * seconds } else { 0.0 };
            remain[b] = 1.0 / (1.0 + climb[b] + settle[b] * stay[b]);
            wash[b] += lines[b] * scatter * stay[b];
        }
        let mut arriving = 0.0;
        for b in 0..MAX_CASCADE_BANDS {
            wash[b] = (wash[b] + arriving) * remain[b];
            arriving = wash[b] * climb[b];
        }
        for b in 0..MAX_CASCADE_BANDS {
            lines[b] = (lines[b] + wash[b] * settle[b]) * stay[b];
        }
    }
}
