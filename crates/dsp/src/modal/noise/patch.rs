//! A noise layer's bands and envelopes, laid out for the kernel.

use std::f32::consts::LOG2_E;

use pulp::Simd;

use crate::base::lanes::{LANES, Lanes, Part, Vector, parts};
use crate::base::math::OCTAVES_PER_DB;
use crate::modal::exciter::Blow;
use crate::modal::group::SILENT_ENERGY;
use crate::modal::model::{MAX_NOISE_BANDS, NoiseBand, NoiseLayer};
use crate::modal::softening::Softening;

/// The groups of lanes that hold all the bands.
pub(super) const GROUPS: usize = MAX_NOISE_BANDS / LANES;
/// The base-2 logarithm of a level that is not there.
const ABSENT: f32 = -50.0;

/// A band is at most this much stronger in the side signal than in the mid.
const MAX_SIDE_GAIN: f32 = 4.0;

/// Without a stereo image, neighbouring bands lie on opposite sides.
const SIDES: [f32; LANES] =
    [1., -1., 1., -1., 1., -1., 1., -1., 1., -1., 1., -1., 1., -1., 1., -1.];

/// One value for each noise band.
pub type NoiseBands = [Lanes; GROUPS];

/// A point of all the envelopes. Levels are base-2 logarithms, in the patch's unit of state.
#[derive(Clone, Debug)]
struct Point {
    time_s: f32,
    levels: NoiseBands,
    softening: [Softening; GROUPS],
}

/// A noise layer laid out for the kernel.
#[derive(Clone, Debug, Default)]
pub struct NoisePatch {
    pub hz: NoiseBands,
    pub octaves: NoiseBands,
    pub width_hz: NoiseBands,
    pub decay_per_s: NoiseBands,
    /// The gain that both sides share, and each band's that full width adds to the left and takes
    /// from the right.
    pub mid: f32,
    pub sides: NoiseBands,
    points: Vec<Point>,
    /// After this the layer as a whole only falls.
    pub peak_s: f32,
}

impl NoisePatch {
    pub fn new(layer: &NoiseLayer, root_hz: f32, level: f32) -> Self {
        if layer.bands.is_empty() {
            return Self::default();
        }
        let gather = |missing: f32, value: &dyn Fn(&NoiseBand) -> Option<f32>| -> NoiseBands {
            let band = |index: usize| layer.bands.get(index).and_then(value).unwrap_or(missing);
            std::array::from_fn(|group| Lanes(std::array::from_fn(|i| band(group * LANES + i))))
        };
        let point = |(k, &time_s): (usize, &f32)| Point {
            time_s,
            levels: gather(ABSENT, &|band| {
                Some((band.levels_db.get(k)? / 6.0206 - level.log2()).clamp(ABSENT, 20.0))
            }),
            softening: gather(0.0, &|band| band.softening.get(k).copied())
                .map(|exponents| Softening { exponents, layers: Vec::new() }),
        };
        let points: Vec<Point> = layer.times_s.iter().enumerate().map(point).collect();
        let power = |point: &Point| -> f32 {
            point.levels.iter().flat_map(|lanes| lanes.0).map(|level| (2.0 * level).exp2()).sum()
        };
        let last_rise = points.windows(2).rfind(|pair| power(&pair[1]) > power(&pair[0]));
        Self {
            peak_s: last_rise.map_or(0.0, |pair| pair[1].time_s),
            hz: gather(1000.0, &|band| Some(band.hz)),
            octaves: gather(0.0, &|band| Some((band.hz / root_hz).log2())),
            width_hz: gather(100.0, &|band| Some(band.width_hz)),
            decay_per_s: gather(100.0, &|band| Some(band.decay_per_s)),
            mid: 1.0,
            sides: [Lanes(SIDES); GROUPS],
            points,
        }
    }

    /// A layer that is all in the side signal, at its own level at half width.
    pub fn side(layer: &NoiseLayer, root_hz: f32, level: f32) -> Self {
        Self { mid: 0.0, sides: [Lanes([2.0; LANES]); GROUPS], ..Self::new(layer, root_hz, level) }
    }

    /// This layer moved to the side signal, with each band as strong as `side` is at its frequency.
    /// `energies` is what each band has in the first `seconds`, with its wash.
    pub fn as_side(&self, energies: &NoiseBands, side: &Self, seconds: f32) -> Self {
        let (side_energies, mut sides) = (side.energies(seconds), NoiseBands::default());
        for (g, i) in places() {
            let (side_g, side_i) = side.nearest_band(self.octaves[g][i]);
            let ratio = side_energies[side_g][side_i] / energies[g][i].max(SILENT_ENERGY);
            sides[g][i] = 2.0 * ratio.sqrt().min(MAX_SIDE_GAIN);
        }
        Self { mid: 0.0, sides, ..self.clone() }
    }

    /// Adds a softer take. `gains_db` holds a gain for each point of each band of `fitted` in turn,
    /// and each of this layer's points takes the nearest.
    pub fn add_layer(&mut self, fitted: &NoiseLayer, gains_db: &[f32]) {
        let mut bands = [[0; LANES]; GROUPS];
        for (g, i) in places() {
            let distances = fitted.bands.iter().map(|band| (band.hz - self.hz[g][i]).abs());
            bands[g][i] = least(distances);
        }
        for point in &mut self.points {
            let k = least(fitted.times_s.iter().map(|time_s| (time_s - point.time_s).abs()));
            let gain = |band: usize| {
                OCTAVES_PER_DB * gains_db.get(band * fitted.times_s.len() + k).unwrap_or(&0.0)
            };
            for (softening, bands) in point.softening.iter_mut().zip(bands) {
                softening.layers.push(Lanes(bands.map(gain)));
            }
        }
    }

    fn nearest_band(&self, octaves: f32) -> (usize, usize) {
        let index = least(places().map(|(g, i)| (self.octaves[g][i] - octaves).abs()));
        (index / LANES, index % LANES)
    }

    /// Puts the bands at `pans` at half width, and any further ones in the middle.
    pub fn pan(&mut self, pans: &[f32]) {
        for (band, side) in self.sides.iter_mut().flat_map(|lanes| &mut lanes.0).enumerate() {
            *side = 2.0 * pans.get(band).unwrap_or(&0.0);
        }
    }

    /// Where the envelopes are at `time_s`, unless there are none.
    #[inline(always)]
    pub fn moment(&self, time_s: f32) -> Option<Moment<'_>> {
        let index = self.points.iter().rposition(|point| point.time_s <= time_s)?;
        let (from, later) = self.points[index..].split_first()?;
        let (since_s, decay_per_s) = (time_s - from.time_s, &self.decay_per_s);
        let (to, share, beyond_s) = match later.first() {
            Some(to) => (to, since_s / (to.time_s - from.time_s), 0.0),
            None => (from, 0.0, since_s),
        };
        Some(Moment { from, to, share, beyond_s, decay_per_s })
    }

    /// Each band's energy in the first `seconds` of the hardest strike.
    pub fn energies(&self, seconds: f32) -> NoiseBands {
        let (step_s, mut energies) = (seconds / 100.0, NoiseBands::default());
        for moment in (0..100).filter_map(|k| self.moment((k as f32 + 0.5) * step_s)) {
            for (g, p) in (0..GROUPS).flat_map(|g| parts(pulp::Scalar).map(move |p| (g, p))) {
                let power = (2.0 * moment.levels(g, p, &Blow::default())).exp2();
                let energy = p.get(&energies[g]) + step_s * power;
                p.set(&mut energies[g], energy);
            }
        }
        energies
    }

    /// What bands with these `energies` give the side signal, at half width.
    pub fn side_energy(&self, energies: &NoiseBands) -> f32 {
        places().map(|(g, i)| energies[g][i] * (0.5 * self.sides[g][i]).powi(2)).sum()
    }

    /// How long the hardest strike's noise lasts.
    pub fn seconds(&self) -> f32 {
        let Some(last) = self.points.last() else { return 0.0 };
        let tail_s = |(g, i): (usize, usize)| {
            (last.levels[g][i] - 0.5 * SILENT_ENERGY.log2()) / (LOG2_E * self.decay_per_s[g][i])
        };
        last.time_s + places().map(tail_s).fold(0.0, f32::max)
    }
}

/// Each band's group and lane.
fn places() -> impl Iterator<Item = (usize, usize)> {
    (0..GROUPS).flat_map(|g| (0..LANES).map(move |i| (g, i)))
}

/// The index of the first of the least `values`.
fn least(values: impl Iterator<Item = f32>) -> usize {
    values.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}

/// A place between two points of the envelopes, or beyond the last.
pub struct Moment<'a> {
    from: &'a Point,
    to: &'a Point,
    share: f32,
    beyond_s: f32,
    decay_per_s: &'a NoiseBands,
}

impl Moment<'_> {
    /// The base-2 logarithm of the levels in group `g` after `blow`.
    #[inline(always)]
    pub fn levels<S: Simd>(&self, g: usize, p: Part<S>, blow: &Blow) -> Vector<S> {
        let start = p.get(&self.from.levels[g]) + blow.dynamic.gain(p, &self.from.softening[g]);
        let end = p.get(&self.to.levels[g]) + blow.dynamic.gain(p, &self.to.softening[g]);
        start + self.share * (end - start) - LOG2_E * self.beyond_s * p.get(&self.decay_per_s[g])
    }
}
