//! The noise layer: white noise through two resonators for each band, under an envelope.

use std::f32::consts::{LOG2_E, TAU};

use pulp::Simd;

use super::bank::Tuning;
use super::bus::Frame;
use super::exciter::Blow;
use super::kernel::advance;
use super::lanes::{LANES, Lanes, Vector, parts};
use super::math::{exp2, limit, loss, random, scramble};
use super::patch::SILENT_ENERGY;
use super::{MAX_NOISE_BANDS, NoiseLayer, SPAN};

const GROUPS: usize = MAX_NOISE_BANDS / LANES;
/// The base-2 logarithm of a level that is not there.
const ABSENT: f32 = -50.0;
/// How many places in the table a tick can start from.
const STARTS: usize = 1 << 14;
const WHITE_LEN: usize = STARTS + SPAN * MAX_NOISE_BANDS;

/// White noise of unit variance. Each tick reads it from a new place, so it never loops.
static WHITE: [f32; WHITE_LEN] = {
    let (mut table, mut i) = ([0.0; WHITE_LEN], 0);
    while i < WHITE_LEN {
        table[i] = 1.732_050_8 * random(i as u32);
        i += 1;
    }
    table
};

/// `count` samples of white noise, the same for the same `seed`.
pub fn white(seed: u32, count: usize) -> &'static [f32] {
    &WHITE[scramble(seed) as usize % STARTS..][..count.min(SPAN * MAX_NOISE_BANDS)]
}

type Bands = [Lanes; GROUPS];

/// A point of all the envelopes. Levels are base-2 logarithms, in the patch's unit of state.
#[derive(Clone, Debug)]
struct Point {
    time_s: f32,
    levels: Bands,
    softening: Bands,
}

/// A noise layer laid out for the kernel.
#[derive(Clone, Debug, Default)]
pub struct NoisePatch {
    hz: Bands,
    octaves: Bands,
    width_hz: Bands,
    decay_per_s: Bands,
    points: Vec<Point>,
    /// After this the layer as a whole only falls.
    peak_s: f32,
}

impl NoisePatch {
    pub fn new(layer: &NoiseLayer, root_hz: f32, level: f32) -> Self {
        if layer.bands.is_empty() {
            return Self::default();
        }
        let gather = |missing: f32, value: &dyn Fn(&super::NoiseBand) -> Option<f32>| {
            let band = |index: usize| layer.bands.get(index).and_then(value).unwrap_or(missing);
            std::array::from_fn(|group| Lanes(std::array::from_fn(|i| band(group * LANES + i))))
        };
        let point = |(k, &time_s): (usize, &f32)| Point {
            time_s,
            levels: gather(ABSENT, &|band| {
                Some((band.levels_db.get(k)? / 6.0206 - level.log2()).clamp(ABSENT, 20.0))
            }),
            softening: gather(0.0, &|band| band.softening.get(k).copied()),
        };
        let points: Vec<Point> = layer.times_s.iter().enumerate().map(point).collect();
        let power = |point: &Point| -> f32 {
            point.levels.iter().flat_map(|lanes| lanes.0).map(|level| exp2(2.0 * level)).sum()
        };
        let last_rise = points.windows(2).rfind(|pair| power(&pair[1]) > power(&pair[0]));
        Self {
            peak_s: last_rise.map_or(0.0, |pair| pair[1].time_s),
            hz: gather(1000.0, &|band| Some(band.hz)),
            octaves: gather(0.0, &|band| Some((band.hz / root_hz).log2())),
            width_hz: gather(100.0, &|band| Some(band.width_hz)),
            decay_per_s: gather(100.0, &|band| Some(band.decay_per_s)),
            points,
        }
    }

    /// The base-2 logarithm of each band's level, `time_s` after `blow`.
    #[inline(always)]
    fn levels(&self, time_s: f32, blow: &Blow) -> Bands {
        let mut levels = [Lanes([ABSENT; LANES]); GROUPS];
        let index = self.points.iter().rposition(|point| point.time_s <= time_s);
        let Some((from, later)) = index.and_then(|k| self.points[k..].split_first()) else {
            return levels;
        };
        let since_s = time_s - from.time_s;
        let (to, share, beyond_s) = match later.first() {
            Some(to) => (to, since_s / (to.time_s - from.time_s), 0.0),
            None => (from, 0.0, since_s),
        };
        for (g, levels) in levels.iter_mut().enumerate() {
            for i in 0..LANES {
                let start = from.levels[g][i] + blow.softened(from.softening[g][i]);
                let end = to.levels[g][i] + blow.softened(to.softening[g][i]);
                let fall = LOG2_E * self.decay_per_s[g][i] * beyond_s;
                levels[i] = start + share * (end - start) - fall;
            }
        }
        levels
    }

    /// The energy of the first `seconds` of the hardest strike.
    pub fn energy(&self, seconds: f32) -> f32 {
        let step_s = seconds / 100.0;
        let levels =
            (0..100).flat_map(|k| self.levels((k as f32 + 0.5) * step_s, &Blow::default()));
        step_s * levels.flat_map(|lanes| lanes.0).map(|level| exp2(2.0 * level)).sum::<f32>()
    }

    /// How long the hardest strike's noise lasts.
    pub fn seconds(&self) -> f32 {
        let Some(last) = self.points.last() else { return 0.0 };
        let bands = (0..GROUPS).flat_map(|g| (0..LANES).map(move |i| (g, i)));
        let tail_s = |(g, i): (usize, usize)| {
            (last.levels[g][i] - 0.5 * SILENT_ENERGY.log2()) / (LOG2_E * self.decay_per_s[g][i])
        };
        last.time_s + bands.map(tail_s).fold(0.0, f32::max)
    }
}

/// Sixteen bands of one voice.
#[derive(Clone, Copy, Debug, Default)]
struct Filters {
    /// `re` and `quad` of the first resonator, then of the second.
    states: [Lanes; 4],
    cos: Lanes,
    sin_squared: Lanes,
    /// What brings the filters' output to unit variance, with the fade out of range and the tilt.
    scale: Lanes,
    /// The decay rate that the controls add to the envelope's.
    extra_per_s: Lanes,
    /// The base-2 logarithm of the gain from the mallet and from all damping so far.
    offset: Lanes,
    /// The power that earlier strikes left.
    leftover: Lanes,
    power: Lanes,
    gains: [Lanes; 2],
    steps: [Lanes; 2],
}

/// One voice's noise layer.
#[derive(Clone, Debug, Default)]
pub struct Noise {
    filters: [Filters; GROUPS],
    blow: Blow,
    /// The place in the envelopes.
    time_s: f32,
    seed: u32,
    /// The present power in the patch's unit of state; 0 once the layer has ended.
    pub power: f32,
    /// Whether the envelopes have yet to end. They run on while the layer is turned off.
    pub running: bool,
    /// Whether this tick's gains are all zero.
    mute: bool,
}

impl Noise {
    /// Starts the envelopes again. What was sounding dies away beneath them.
    #[inline(always)]
    pub fn strike(&mut self, patch: &NoisePatch, blow: &Blow, seed: u32) {
        if patch.points.is_empty() || blow.strength == 0.0 {
            return;
        }
        if !self.running {
            *self = Self { mute: true, ..Self::default() };
        }
        (self.blow, self.time_s, self.seed, self.running) = (*blow, 0.0, scramble(seed), true);
        let strength = blow.strength.log2();
        for (filters, octaves) in self.filters.iter_mut().zip(&patch.octaves) {
            filters.leftover = filters.power;
            for i in 0..LANES {
                filters.offset[i] = strength + blow.colour(octaves[i]);
            }
        }
    }

    /// Sets the filters. They do not follow the glide.
    #[inline(always)]
    pub fn tune(&mut self, patch: &NoisePatch, tuning: &Tuning) {
        for (g, filters) in self.filters.iter_mut().enumerate() {
            for i in 0..LANES {
                let octaves = patch.octaves[g][i];
                let stretch = tuning.transposition * exp2(tuning.shape.inharmonicity * octaves);
                let hz = patch.hz[g][i] * stretch;
                let width = TAU * patch.width_hz[g][i] * stretch * tuning.sample_s;
                let (lost, (sin, cos)) = (loss(limit(width, 1e-5, 1.0)), tuning.turn(hz));
                let radius = 1.0 - lost;
                filters.cos[i] = radius * cos;
                filters.sin_squared[i] = (radius * sin).powi(2);
                let scale = (32.0 * lost * lost * lost * radius.sqrt()).sqrt();
                // A band's lower skirt must not reach far below 20 Hz.
                let presence = tuning.presence(hz) * tuning.presence(0.7 * hz);
                filters.scale[i] = scale * presence * exp2(tuning.tilt(octaves));
                let faster = limit(tuning.damping_factor(octaves) - 1.0, 0.0, 1e4);
                filters.extra_per_s[i] = faster * patch.decay_per_s[g][i] * tuning.haste;
            }
        }
    }

    /// Moves the envelopes on by `elapsed_s`, and aims the gains at the end of the coming tick.
    /// The layer ends once it can no longer rise above `silence`.
    #[inline(always)]
    pub fn tick(&mut self, patch: &NoisePatch, tuning: &Tuning, elapsed_s: f32, silence: f32) {
        self.time_s += elapsed_s * tuning.haste;
        self.seed = self.seed.wrapping_add(1);
        let ahead_s = SPAN as f32 * tuning.sample_s;
        let levels = patch.levels(self.time_s + ahead_s * tuning.haste, &self.blow);
        let (mut powers, mut ceilings) = (Lanes::default(), Lanes::default());
        for (g, filters) in self.filters.iter_mut().enumerate() {
            for i in 0..LANES {
                let damping_per_s = filters.extra_per_s[i] + tuning.damping_per_s;
                filters.offset[i] -= LOG2_E * damping_per_s * elapsed_s;
                let fall = (damping_per_s + patch.decay_per_s[g][i] * tuning.haste) * elapsed_s;
                let leftover = filters.leftover[i] / (1.0 + 2.0 * fall);
                filters.leftover[i] = if leftover > 1e-20 { leftover } else { 0.0 };
                let offset = 2.0 * (filters.offset[i] - LOG2_E * damping_per_s * ahead_s);
                filters.power[i] = exp2(2.0 * levels[g][i] + offset) + filters.leftover[i];
                powers[i] += filters.power[i];
                ceilings[i] += exp2(offset) + filters.leftover[i];
                let gain = filters.power[i].sqrt() * filters.scale[i] * tuning.shape.noise;
                let spread = if i % 2 == 0 { tuning.shape.width } else { -tuning.shape.width };
                for (side, share) in [1.0 + spread, 1.0 - spread].into_iter().enumerate() {
                    let gap = gain * share * tuning.gains[side] - filters.gains[side][i];
                    filters.steps[side][i] = gap * (1.0 / SPAN as f32);
                }
            }
        }
        self.power = powers.sum() * tuning.shape.noise.powi(2);
        self.mute = tuning.shape.noise == 0.0;
        if self.mute {
            self.filters.iter_mut().for_each(|filters| filters.gains = Default::default());
        }
        let past_peak = self.time_s > patch.peak_s;
        self.running = ceilings.sum() > silence && !(past_peak && powers.sum() < silence);
        if !self.running {
            self.power = 0.0;
        }
    }

    /// Adds the layer to `out`, which starts `done` frames into the tick.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, done: usize, out: &mut [Frame]) {
        if !self.running || self.mute {
            return;
        }
        let source = white(self.seed, SPAN * MAX_NOISE_BANDS).as_chunks::<LANES>().0;
        let source = &source.as_chunks::<GROUPS>().0[done.min(SPAN)..];
        for part in 0..parts::<S>() {
            let [first, second] = &self.filters;
            let mut all = [Running::load(simd, first, part), Running::load(simd, second, part)];
            for (frame, source) in out.iter_mut().zip(source) {
                let mut sums = frame.get(simd);
                for (bands, source) in all.iter_mut().zip(source) {
                    bands.step(Vector::load(simd, source, part), &mut sums);
                }
                frame.set(sums);
            }
            for (bands, filters) in all.iter().zip(&mut self.filters) {
                bands.store(filters, part);
            }
        }
    }
}

/// One vector of bands, held in registers.
struct Running<S: Simd> {
    first: (Vector<S>, Vector<S>),
    second: (Vector<S>, Vector<S>),
    cos: Vector<S>,
    sin_squared: Vector<S>,
    gains: [Vector<S>; 2],
    steps: [Vector<S>; 2],
}

impl<S: Simd> Running<S> {
    #[inline(always)]
    fn load(simd: S, filters: &Filters, part: usize) -> Self {
        let Filters { states, gains, steps, .. } = filters;
        Self {
            first: (states[0].get(simd, part), states[1].get(simd, part)),
            second: (states[2].get(simd, part), states[3].get(simd, part)),
            cos: filters.cos.get(simd, part),
            sin_squared: filters.sin_squared.get(simd, part),
            gains: [gains[0].get(simd, part), gains[1].get(simd, part)],
            steps: [steps[0].get(simd, part), steps[1].get(simd, part)],
        }
    }

    #[inline(always)]
    fn step(&mut self, white: Vector<S>, sums: &mut [Vector<S>; 2]) {
        let (re, quad) = advance(self.first, self.cos, self.sin_squared);
        self.first = (re + white, quad);
        let (re, quad) = advance(self.second, self.cos, self.sin_squared);
        self.second = (re + self.first.0, quad);
        for side in 0..2 {
            sums[side] = sums[side].plus(self.gains[side], self.second.0);
            self.gains[side] = self.gains[side] + self.steps[side];
        }
    }

    #[inline(always)]
    fn store(&self, filters: &mut Filters, part: usize) {
        let states = [self.first.0, self.first.1, self.second.0, self.second.1];
        for (lanes, state) in filters.states.iter_mut().zip(states) {
            lanes.set(part, state);
        }
        filters.gains[0].set(part, self.gains[0]);
        filters.gains[1].set(part, self.gains[1]);
    }
}
