//! Gestures in, sound out: the synthesis engine of Métois 1996, figure 7.9.
//!
//! It runs on three clocks. Each tick blends a new table, which fades in until the next. Each step
//! reads the lag state. Each sample reads the tables and adds the noise.

use super::lag_state::{CYCLE, Feedback, LagState};
use super::layout::VARIANCES;
use super::noise::Noise;
use super::palette::{Palette, Request};
use super::patch::{CyclePatch, Morph};
use super::table::{BATCH, Table, TableMaker, fraction};
use super::timbre::Phases;
use crate::base::math::lerp;
use crate::base::random::Random;
use crate::base::slices::NARROW;

/// Steps a second: eight to the period at 750 Hz.
const STEP_HZ: f32 = 6000.0;
/// Sound is made a span at a time, about 1.3 ms.
pub(super) const STEPS_PER_SPAN: usize = 8;
/// After a change of pitch by this ratio within one tick, the lag state belongs to another note.
const LEAP: f32 = 1.06;

/// A value that moves in a straight line over one tick.
#[derive(Clone, Copy, Debug, Default)]
struct Ramp(f32, f32);

impl Ramp {
    fn head_for(&mut self, target: f32) {
        *self = Self(self.1, target);
    }

    #[inline(always)]
    fn at(self, share: f32) -> f32 {
        lerp(self.0, self.1, share)
    }
}

/// For each sample of a span, the phase in each table and the cycle's size.
#[derive(Clone)]
struct Path {
    phases: [Vec<u32>; 2],
    sizes: Vec<f32>,
}

/// One voice's sound, before its gain and place.
#[derive(Clone)]
pub(super) struct Oscillator {
    rate_hz: f32,
    /// Samples in a step.
    pub step: usize,
    palette: Palette,
    maker: TableMaker,
    /// The table that fades out and the one that fades in, and the phase of each. The phases part
    /// only in a leap, where one of the two could not follow the pitch without aliasing.
    tables: [Table; 2],
    phases: [u32; 2],
    path: Path,
    lag_state: LagState,
    feedback: Feedback,
    noise: Noise,
    /// Cycles a sample.
    speed: Ramp,
    tone_rms: Ramp,
    noise_rms: Ramp,
    /// The noise's amplitude around the cycle, with its first point again at the end.
    deviation: [f32; VARIANCES + 1],
    /// The last sample, at the scale of the tables.
    latest: f32,
}

impl Oscillator {
    pub fn new(rate_hz: f32) -> Self {
        let step = (rate_hz / STEP_HZ).round().max(1.0) as usize;
        let room = (step * STEPS_PER_SPAN + NARROW).next_multiple_of(BATCH);
        Self {
            rate_hz,
            step,
            path: Path { phases: [vec![0; room], vec![0; room]], sizes: vec![0.0; room] },
            palette: Palette::new(),
            maker: TableMaker::new(),
            tables: Default::default(),
            phases: [0; 2],
            lag_state: LagState::default(),
            feedback: Feedback::default(),
            noise: Noise::new(rate_hz),
            speed: Ramp::default(),
            tone_rms: Ramp::default(),
            noise_rms: Ramp::default(),
            deviation: [1.0; _],
            latest: 0.0,
        }
    }

    /// Falls silent and forgets the past.
    pub fn reset(&mut self, random: &mut Random) {
        self.phases = [random.bits() as u32; 2];
        (self.tone_rms, self.noise_rms) = Default::default();
        self.lag_state.reset(Random(random.bits()));
        self.noise.reset(Random(random.bits()));
        self.palette.reset(Random(random.bits()));
    }

    /// The RMS that it is heading for.
    pub fn rms(&self) -> f32 {
        self.tone_rms.1.hypot(self.noise_rms.1)
    }

    /// Whether this tick holds only zeros.
    pub fn is_still(&self) -> bool {
        [self.tone_rms.0, self.tone_rms.1, self.noise_rms.0, self.noise_rms.1] == [0.0; 4]
    }

    /// The tone at `phase`, as it is heading to be.
    pub fn tone(&self, phase: u32) -> f32 {
        self.tone_rms.1 * self.tables[1].value(phase)
    }

    /// Heads for a sanitised gesture, to reach it after `tick_s`.
    #[inline(always)]
    pub fn tick(&mut self, patches: (&CyclePatch, Option<Morph>), request: &Request, tick_s: f32) {
        if self.noise_rms.0 + self.noise_rms.1 == 0.0 && request.is_audible() {
            self.noise.resume();
        }
        let sounding = self.tone_rms.1 > 0.0;
        let (tone_rms, noise_rms, tone) =
            self.palette.mix(patches, request, &mut self.noise, sounding, tick_s);
        self.noise_rms.head_for(noise_rms);
        let Some(tone) = tone else {
            if request.is_audible() {
                self.deviation = [1.0; _];
            }
            return self.fade_tone();
        };
        self.make_table(tone.phases, tone.pitch_hz, tick_s);
        self.tone_rms.head_for(tone_rms);
        (self.deviation, self.feedback) = (tone.deviation, tone.feedback);
    }

    fn fade_tone(&mut self) {
        self.tone_rms.head_for(0.0);
        self.speed.0 = self.speed.1;
        self.swap_tables();
    }

    fn swap_tables(&mut self) {
        self.tables.swap(0, 1);
        self.phases[0] = self.phases[1];
    }

    #[inline(always)]
    fn make_table(&mut self, phases: &Phases, pitch_hz: f32, tick_s: f32) {
        self.speed.head_for((pitch_hz / self.rate_hz).min(0.5));
        if self.tone_rms.1 > 0.0 {
            self.maker.turn_to(phases, pitch_hz * tick_s);
            if self.speed.0.max(self.speed.1) > LEAP * self.speed.0.min(self.speed.1) {
                self.lag_state.skip((tick_s * self.rate_hz) as usize / self.step + 1);
            }
        } else {
            self.maker.jump_to(phases);
            self.speed.0 = self.speed.1;
            self.lag_state.forget();
        }
        self.swap_tables();
        self.maker.make(self.palette.amplitudes(), pitch_hz, self.rate_hz, &mut self.tables[1]);
    }

    /// Fills `out`, one span, with the stretch of this tick between two shares of it.
    #[inline(always)]
    pub fn fill(&mut self, from: f32, to: f32, out: &mut [f32]) {
        if self.noise_rms.0 + self.noise_rms.1 > 0.0 {
            self.noise.fill(out);
        } else {
            out.fill(0.0);
        }
        let per_sample = (to - from) / out.len() as f32;
        if self.tone_rms.0 + self.tone_rms.1 == 0.0 {
            for (n, sample) in out.iter_mut().enumerate() {
                *sample *= self.noise_rms.at(from + per_sample * n as i32 as f32);
            }
            return;
        }
        for (n, noise) in out.chunks(self.step).enumerate() {
            self.take_step(n * self.step, from, per_sample, noise[noise.len() - 1]);
        }
        let [old, new] = self.path.phases.each_ref().map(|phases| phases.as_chunks().0);
        let sizes = self.path.sizes.as_chunks::<BATCH>().0;
        for (batch, out) in out.chunks_mut(BATCH).enumerate() {
            let tones = [self.tables[0].values(&old[batch]), self.tables[1].values(&new[batch])];
            let mut deviations = [0.0; BATCH];
            deviations
                .iter_mut()
                .zip(new[batch])
                .for_each(|(x, phase)| *x = self.deviation_at(phase));
            for (n, sample) in out.iter_mut().enumerate().take(BATCH) {
                let share = from + per_sample * (batch * BATCH + n + 1) as i32 as f32;
                *sample = self.mix(
                    share,
                    [tones[0][n], tones[1][n]],
                    sizes[batch][n],
                    *sample * deviations[n],
                );
            }
        }
    }

    /// Moves the voice along its cycle for the step that begins at sample `first` of the span. Only
    /// the step's last sample is made here, from `noise`, for the lag state.
    #[inline(always)]
    fn take_step(&mut self, first: usize, span_from: f32, per_sample: f32, noise: f32) {
        let (samples, from) = (self.step as f32, span_from + per_sample * first as f32);
        let (speed, size) = (self.speed.at(from + 0.5 * per_sample * samples), self.lag_state.size);
        // The lag state is compared with the table that is heard more.
        let louder = usize::from(self.tone_rms.1 * from >= self.tone_rms.0 * (1.0 - from));
        let (table, phase) = (&self.tables[louder], self.phases[louder]);
        let advance =
            self.lag_state.step(table, &self.feedback, phase, self.latest, speed * samples);

        let mut tones = [0.0; 2];
        for (side, table) in self.tables.iter().enumerate() {
            let stride = ((speed.min(table.fastest) + advance / samples) * CYCLE) as u32;
            let start = self.phases[side];
            lay(&mut self.path.phases[side][first..], self.step, |n| {
                start.wrapping_add(stride.wrapping_mul(n))
            });
            self.phases[side] = start.wrapping_add(stride.wrapping_mul(self.step as u32));
            tones[side] = table.value(self.phases[side]);
        }
        let growth = (self.lag_state.size - size) / samples;
        lay(&mut self.path.sizes[first..], self.step, |n| size + growth * n as i32 as f32);

        let share = from + per_sample * samples;
        let power = self.tone_rms.at(share).powi(2) + self.noise_rms.at(share).powi(2);
        let last =
            self.mix(share, tones, self.lag_state.size, noise * self.deviation_at(self.phases[1]));
        self.latest = last / power.sqrt().max(1e-12);
    }

    /// One sample, `share` of the way through the tick.
    #[inline(always)]
    fn mix(&self, share: f32, [old, new]: [f32; 2], size: f32, noise: f32) -> f32 {
        size * lerp(self.tone_rms.0 * old, self.tone_rms.1 * new, share)
            + self.noise_rms.at(share) * noise
    }

    #[inline(always)]
    fn deviation_at(&self, phase: u32) -> f32 {
        const BITS: u32 = VARIANCES.ilog2();
        let at = (phase >> (32 - BITS)) as usize;
        lerp(self.deviation[at], self.deviation[at + 1], fraction(phase, BITS))
    }
}

/// Sets the first `count` of `out` to the values at 1, 2, 3 and on, in whole vectors. What is written
/// past them belongs to the next step, which writes over it.
#[inline(always)]
fn lay<T>(out: &mut [T], count: usize, value: impl Fn(u32) -> T) {
    let vectors = out.as_chunks_mut::<NARROW>().0.iter_mut().take(count.div_ceil(NARROW));
    for (vector, out) in vectors.enumerate() {
        for (lane, out) in out.iter_mut().enumerate() {
            *out = value((vector * NARROW + lane + 1) as u32);
        }
    }
}
