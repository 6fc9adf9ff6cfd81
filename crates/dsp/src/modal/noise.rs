//! The noise layer: white noise through two resonators for each band, under an envelope.

mod patch;

use std::f32::consts::{LOG2_E, TAU};

use pulp::Simd;

use super::bus::Frame;
use super::exciter::Blow;
use super::kernel::resonator::advance;
use super::model::MAX_NOISE_BANDS;
use super::settings::Settings;
use crate::base::TICK;
use crate::base::lanes::{LANES, Lanes, Part, Vector, parts};
use crate::base::random::{random, scramble};
use patch::GROUPS;
pub use patch::{NoiseBands, NoisePatch};

/// How many places in the table a tick can start from.
const STARTS: usize = 1 << 14;
const WHITE_LEN: usize = STARTS + TICK * MAX_NOISE_BANDS;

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
    &WHITE[scramble(seed) as usize % STARTS..][..count.min(TICK * MAX_NOISE_BANDS)]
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
    /// That with the present envelope's.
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
    /// Whether the envelopes or the wash have yet to end. They run on while the layer is turned off.
    pub running: bool,
    /// Whether this tick's gains are all zero.
    mute: bool,
}

/// What a noise layer is told at a tick.
pub struct NoiseTick<'a> {
    pub settings: &'a Settings,
    /// The strike that falls on this tick, and the seed of its noise.
    pub blow: Option<(Blow, u32)>,
    /// Whether the settings have changed.
    pub moved: bool,
    pub elapsed_s: f32,
    /// The power at which the layer ends.
    pub silence: f32,
    /// The power that a cascade adds to each band, and its sum.
    pub wash: NoiseBands,
    pub wash_power: f32,
}

impl Noise {
    /// Does one tick's work: a new `blow` with its seed, new filters if the controls have `moved`,
    /// and the envelopes.
    #[inline(always)]
    pub fn update<S: Simd>(&mut self, simd: S, patch: &NoisePatch, tick: &NoiseTick) {
        if let Some((blow, seed)) = &tick.blow {
            self.strike(simd, patch, blow, *seed);
        }
        // A bow or the sidechain raises a wash with no strike, and so with no envelopes.
        let wakes = !self.running && tick.wash_power > tick.silence;
        if wakes {
            self.filters =
                [Filters { offset: Lanes([-60.0; LANES]), ..Filters::default() }; GROUPS];
            self.running = true;
        }
        if self.running {
            if tick.moved || wakes {
                self.tune(simd, patch, tick.settings);
            }
            let elapsed_s = if tick.blow.is_some() { 0.0 } else { tick.elapsed_s };
            self.tick(simd, patch, tick, elapsed_s);
        }
    }

    /// Ends the layer at once.
    pub fn stop(&mut self) {
        (self.running, self.power) = (false, 0.0);
    }

    /// Starts the envelopes again. What was sounding dies away beneath them.
    #[inline(always)]
    fn strike<S: Simd>(&mut self, simd: S, patch: &NoisePatch, blow: &Blow, seed: u32) {
        if !self.running {
            self.filters = Default::default();
        }
        (self.blow, self.time_s, self.seed, self.running) = (*blow, 0.0, scramble(seed), true);
        let strength = blow.strength.log2();
        for (filters, octaves) in self.filters.iter_mut().zip(&patch.octaves) {
            filters.leftover = filters.power;
            for p in parts(simd) {
                p.set(&mut filters.offset, strength + blow.colour(p.get(octaves)));
            }
        }
    }

    /// Sets the filters. They do not follow the glide.
    #[inline(always)]
    fn tune<S: Simd>(&mut self, simd: S, patch: &NoisePatch, settings: &Settings) {
        for (g, filters) in self.filters.iter_mut().enumerate() {
            for p in parts(simd) {
                let octaves = p.get(&patch.octaves[g]);
                let stretch = settings.stretch(octaves);
                let hz = p.get(&patch.hz[g]) * stretch;
                let width = TAU * settings.sample_s * p.get(&patch.width_hz[g]) * stretch;
                let (lost, (sin, cos)) = (width.limit(1e-5, 1.0).loss(), settings.turn(hz));
                let radius = 1.0 - lost;
                p.set(&mut filters.cos, radius * cos);
                p.set(&mut filters.sin_squared, radius * sin * radius * sin);
                // The mirror pole raises each resonator's peak by half its loss.
                let mirror = 1.0 + 0.5 * lost;
                let scale = (32.0 * lost * lost * lost * radius.sqrt()).sqrt() / (mirror * mirror);
                // A band's lower skirt must not reach far below 20 Hz.
                let in_range = settings.in_range(hz) * settings.in_range(0.7 * hz);
                p.set(&mut filters.scale, scale * in_range * settings.tilt(octaves));
                let faster = (settings.damping_factor(octaves) - 1.0).limit(0.0, 1e4);
                p.set(
                    &mut filters.extra_per_s,
                    faster * p.get(&patch.decay_per_s[g]) * settings.decay_factor,
                );
            }
        }
    }

    /// Moves the envelopes on by `elapsed_s`, and aims the gains at the end of the coming tick.
    /// The layer ends once it can no longer rise above `silence`.
    #[inline(always)]
    fn tick<S: Simd>(&mut self, simd: S, patch: &NoisePatch, tick: &NoiseTick, elapsed_s: f32) {
        let NoiseTick { settings, silence, wash_power, .. } = *tick;
        self.time_s += elapsed_s * settings.decay_factor;
        self.seed = self.seed.wrapping_add(1);
        self.mute = settings.shape.noise == 0.0;
        let (ahead_s, zero) = (TICK as f32 * settings.sample_s, Vector::splat(simd, 0.0));
        let (mut powers, mut ceilings) = (zero, zero);
        if let Some(moment) = patch.moment(self.time_s + ahead_s * settings.decay_factor) {
            for (g, filters) in self.filters.iter_mut().enumerate() {
                if self.mute {
                    filters.gains = Default::default();
                }
                for p in parts(simd) {
                    let damping_per_s = p.get(&filters.extra_per_s) + settings.damping_per_s;
                    let offset = p.get(&filters.offset) - LOG2_E * elapsed_s * damping_per_s;
                    p.set(&mut filters.offset, offset);
                    let fall = (damping_per_s
                        + p.get(&patch.decay_per_s[g]) * settings.decay_factor)
                        * elapsed_s;
                    let leftover = p.get(&filters.leftover) / (1.0 + 2.0 * fall);
                    let leftover = leftover.above(zero.all(1e-20), leftover, zero);
                    p.set(&mut filters.leftover, leftover);
                    let offset = offset - LOG2_E * ahead_s * damping_per_s;
                    let power =
                        (2.0 * (moment.levels(g, p, &self.blow) + offset)).exp2() + leftover;
                    p.set(&mut filters.power, power);
                    let with_wash = power + p.get(&tick.wash[g]);
                    filters.aim(p, with_wash, patch.mid, p.get(&patch.sides[g]), settings);
                    (powers, ceilings) =
                        (powers + power, ceilings + (2.0 * offset).exp2() + leftover);
                }
            }
        }
        let (power, past_peak) = (powers.sum(), self.time_s > patch.peak_s);
        let has_ended = ceilings.sum() <= silence || (past_peak && power < silence);
        self.running = !has_ended || wash_power > silence;
        self.power =
            if self.running { (power + wash_power) * settings.shape.noise.powi(2) } else { 0.0 };
    }

    /// Adds the layer to `out`, which starts `done` frames into the tick.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, done: usize, out: &mut [Frame]) {
        if !self.running || self.mute {
            return;
        }
        let source = white(self.seed, TICK * MAX_NOISE_BANDS).as_chunks::<LANES>().0;
        let source = &source.as_chunks::<GROUPS>().0[done.min(TICK)..];
        let [low_filters, high_filters] = &mut self.filters;
        for p in parts(simd) {
            let (mut low, mut high) =
                (Running::load(p, low_filters), Running::load(p, high_filters));
            for (frame, [for_low, for_high]) in out.iter_mut().zip(source) {
                let sums = high.step(p.get(for_high), low.step(p.get(for_low), frame.get(simd)));
                frame.set(simd, sums);
            }
            low.store(p, low_filters);
            high.store(p, high_filters);
        }
    }
}

impl Filters {
    /// Aims the gains at `power`.
    #[inline(always)]
    fn aim<S: Simd>(
        &mut self,
        p: Part<S>,
        power: Vector<S>,
        mid: f32,
        side: Vector<S>,
        settings: &Settings,
    ) {
        let gain = power.sqrt() * p.get(&self.scale) * settings.shape.noise;
        let spread = settings.shape.width * side;
        let left = gain * (mid + spread) * settings.gains[0] - p.get(&self.gains[0]);
        let right = gain * (mid - spread) * settings.gains[1] - p.get(&self.gains[1]);
        p.set(&mut self.steps[0], left * (1.0 / TICK as f32));
        p.set(&mut self.steps[1], right * (1.0 / TICK as f32));
    }
}

type Pair<S> = (Vector<S>, Vector<S>);

/// One vector of bands, held in registers.
struct Running<S: Simd> {
    first: Pair<S>,
    second: Pair<S>,
    cos: Vector<S>,
    sin_squared: Vector<S>,
    gains: Pair<S>,
    steps: Pair<S>,
}

impl<S: Simd> Running<S> {
    #[inline(always)]
    fn load(p: Part<S>, filters: &Filters) -> Self {
        let Filters { states, gains, steps, .. } = filters;
        Self {
            first: (p.get(&states[0]), p.get(&states[1])),
            second: (p.get(&states[2]), p.get(&states[3])),
            cos: p.get(&filters.cos),
            sin_squared: p.get(&filters.sin_squared),
            gains: (p.get(&gains[0]), p.get(&gains[1])),
            steps: (p.get(&steps[0]), p.get(&steps[1])),
        }
    }

    /// Takes one sample of noise, and returns the sums with this one added.
    #[inline(always)]
    fn step(&mut self, white: Vector<S>, (left, right): Pair<S>) -> Pair<S> {
        let (re, quad) = advance(self.first, self.cos, self.sin_squared);
        self.first = (re + white, quad);
        let (re, quad) = advance(self.second, self.cos, self.sin_squared);
        self.second = (re + self.first.0, quad);
        let gains = self.gains;
        self.gains = (gains.0 + self.steps.0, gains.1 + self.steps.1);
        (left.plus(gains.0, self.second.0), right.plus(gains.1, self.second.0))
    }

    #[inline(always)]
    fn store(&self, p: Part<S>, filters: &mut Filters) {
        p.set(&mut filters.states[0], self.first.0);
        p.set(&mut filters.states[1], self.first.1);
        p.set(&mut filters.states[2], self.second.0);
        p.set(&mut filters.states[3], self.second.1);
        p.set(&mut filters.gains[0], self.gains.0);
        p.set(&mut filters.gains[1], self.gains.1);
    }
}
