//! A stereo reverb: sixteen delays that feed each other, behind a diffuser (Jot and Chaigne 1991).
//!
//! Without its losses the network would ring for ever at a steady level. Every delay, in the
//! diffuser too, loses the same number of decibels for each sample of its length, so the whole
//! response falls at exactly the stated rate, and no resonance outlasts the others. Pairs of lines
//! are slowly turned into each other, which keeps their energy and keeps the resonances moving, so
//! that none stands out (after Schlecht and Habets 2015).

mod delay;

use std::f32::consts::{FRAC_PI_2, TAU};

use num_complex::Complex32;

use crate::base::TICK;
use crate::base::math::FALL_60_DB;
use crate::base::random::random;
use crate::base::simd::{arch, vectorised};
use crate::base::smoothing::{SmoothedGain, approach, settled_share};
use delay::Delay;

const LINES: usize = 16;
/// The longest delay of each stage of the diffuser. Each multiplies the echoes by sixteen.
const DIFFUSER_S: [f32; 3] = [0.007, 0.016, 0.035];
/// The shortest and the longest delay of the loop. Their sum is the resonances in each hertz.
const LOOP_S: (f32, f32) = (0.035, 0.13);
/// The turns a second of the slowest and the fastest pair of lines.
const TURNING_HZ: (f32, f32) = (0.15, 0.6);
/// At full damping, the highs at this frequency die so many times sooner.
const DAMPED: (f32, f32) = (8000.0, 8.0);
/// The time constant with which the time and the damping follow their controls.
const SMOOTHING_S: f32 = 0.03;
/// The room rests once all that is in it is below this, −140 dBFS.
const SILENT: f32 = 1e-7;

/// One span of samples for each line.
type Block = [[f32; TICK]; LINES];

pub struct Room {
    rate_hz: f32,
    diffuser: [[Delay; LINES]; DIFFUSER_S.len()],
    lines: [Delay; LINES],
    /// Each line's low-pass filter: its pole, and its last output.
    poles: [f32; LINES],
    filtered: [f32; LINES],
    /// The angle of each pair of lines, and what each sample adds to it, as unit vectors.
    angles: [Complex32; LINES / 2],
    turning: [Complex32; LINES / 2],
    /// The time and the damping: as they are asked for, and as they are.
    wanted: [f32; 2],
    settings: [f32; 2],
    /// Fades the input in when the room is switched on, as a step would echo as a click.
    send: SmoothedGain,
    dry: SmoothedGain,
    wet: SmoothedGain,
    /// Brings the response's energy to that of its input.
    scale: SmoothedGain,
    /// The frames for which sound may still be in the delays, and the most that it can be.
    awake_frames: usize,
    longest_frames: usize,
    /// Whether any sound has gone in or round since the last tick.
    has_sound: bool,
}

impl Room {
    pub fn new(rate_hz: f32) -> Self {
        arch();
        // Each line's length lies at random within its own share of the range.
        let place =
            |line: usize, seed: u32| (line as f32 + 0.5 + 0.4 * random(seed)) / LINES as f32;
        let stage = |stage: usize| {
            std::array::from_fn(|line| {
                let seed = (LINES * (stage + 1) + line) as u32;
                // The order differs from stage to stage, so that equal sums of delays are rare.
                let rank = line * (2 * stage + 3) % LINES;
                Delay::new(TICK as f32 + DIFFUSER_S[stage] * rate_hz * place(rank, seed), seed)
            })
        };
        let line = |line: usize| {
            let seconds = LOOP_S.0 * (LOOP_S.1 / LOOP_S.0).powf(place(line, line as u32));
            Delay::new(seconds * rate_hz, line as u32)
        };
        Self {
            rate_hz,
            diffuser: std::array::from_fn(stage),
            lines: std::array::from_fn(line),
            poles: [0.0; LINES],
            filtered: [0.0; LINES],
            angles: [Complex32::ONE; LINES / 2],
            turning: std::array::from_fn(|pair| {
                let hz =
                    TURNING_HZ.0 + (TURNING_HZ.1 - TURNING_HZ.0) * place(2 * pair, pair as u32);
                Complex32::cis(TAU * hz / rate_hz)
            }),
            send: SmoothedGain::new(rate_hz, 0.0),
            wanted: [1.0, 0.0],
            settings: [0.0; 2],
            dry: SmoothedGain::new(rate_hz, 1.0),
            wet: SmoothedGain::new(rate_hz, 0.0),
            scale: SmoothedGain::new(rate_hz, 0.0),
            awake_frames: 0,
            longest_frames: ((LOOP_S.1 + DIFFUSER_S.iter().sum::<f32>()) * rate_hz) as usize
                + 5 * TICK,
            has_sound: false,
        }
    }

    /// Heads for a `share` from 0 (dry) to 1, a time to fall by 60 dB, and a `damping` from 0 to 1.
    pub fn set(&mut self, share: f32, time_s: f32, damping: f32) {
        self.send.aim(f32::from(share > 0.0));
        self.wet.aim((FRAC_PI_2 * share).sin());
        self.dry.aim((FRAC_PI_2 * (1.0 - share)).sin());
        self.wanted = [time_s, damping];
        if self.is_silent() && self.settings != self.wanted {
            self.settings = self.wanted;
            self.tune();
            self.scale.arrive();
        }
    }

    /// Skips the glide to the share.
    pub fn arrive(&mut self) {
        self.send.arrive();
        self.wet.arrive();
        self.dry.arrive();
    }

    /// Empties it.
    pub fn clear(&mut self) {
        if !self.is_silent() {
            let delays = self.diffuser.iter_mut().flatten().chain(&mut self.lines);
            delays.for_each(|delay| delay.samples.fill(0.0));
        }
        self.angles.fill(Complex32::ONE);
        (self.filtered, self.awake_frames, self.has_sound) = ([0.0; LINES], 0, false);
    }

    pub fn is_silent(&self) -> bool {
        self.awake_frames == 0 && !self.has_sound
    }

    /// Whether silence would pass through and change nothing here.
    pub fn is_at_rest(&self) -> bool {
        self.is_silent() && !self.wet.is_moving() && !self.dry.is_moving() && !self.send.is_moving()
    }

    /// Follows the controls, and goes to rest when nothing is left to hear.
    pub fn tick(&mut self) {
        if self.wet.is_zero() || (1..=TICK).contains(&self.awake_frames) && !self.has_sound {
            self.clear();
        }
        let left = self.awake_frames.saturating_sub(TICK);
        self.awake_frames =
            if std::mem::take(&mut self.has_sound) { self.longest_frames } else { left };
        self.angles = self.angles.map(|angle| angle / angle.norm_sqr().sqrt());
        if self.settings != self.wanted {
            let share = settled_share(TICK as f32 / self.rate_hz, SMOOTHING_S);
            self.settings = [0, 1].map(|k| approach(self.settings[k], self.wanted[k], share));
            self.tune();
        }
    }

    fn tune(&mut self) {
        let [time_s, damping] = self.settings;
        let loss =
            |delay: &Delay| FALL_60_DB * delay.samples.len() as f32 / (time_s * self.rate_hz);
        let mean_power = |delays: &[Delay; LINES]| {
            delays.iter().map(|d| d.gain * d.gain).sum::<f32>() / LINES as f32
        };
        for delay in self.diffuser.iter_mut().flatten().chain(&mut self.lines) {
            delay.gain = delay.sign * (-loss(delay)).exp();
        }
        let bend = 1.0 - (TAU * (DAMPED.0 / self.rate_hz).min(0.45)).cos();
        for (pole, line) in self.poles.iter_mut().zip(&self.lines) {
            // The one-pole filter that is this much further down at the damped frequency.
            let excess =
                (2.0 * loss(line) * (DAMPED.1.powf(damping) - 1.0)).min(6.0).exp_m1() / bend;
            *pole = excess / (1.0 + excess + (1.0 + 2.0 * excess).sqrt());
        }
        let diffused: f32 = self.diffuser.iter().map(mean_power).product();
        self.scale.aim(((1.0 - mean_power(&self.lines)) / diffused).sqrt());
    }

    /// Turns the dry sound into the mix, for at most a tick.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        if self.wet.is_zero() && self.send.is_zero() && !self.dry.is_moving() {
            return;
        }
        let wet = vectorised(
            #[inline(always)]
            || self.reverberate([&*left, &*right]),
        );
        for (n, (left, right)) in left.iter_mut().zip(right).enumerate().take(TICK) {
            let (dry, gain) = (self.dry.next(), self.wet.next() * self.scale.next());
            (*left, *right) = (dry * *left + gain * wet[0][n], dry * *right + gain * wet[1][n]);
        }
    }

    #[inline(always)]
    fn reverberate(&mut self, input: [&[f32]; 2]) -> [[f32; TICK]; 2] {
        let frames = input[0].len().min(TICK);
        let (mut block, mut delayed): (Block, Block) = ([[0.0; TICK]; LINES], [[0.0; TICK]; LINES]);
        // What is too faint to keep the room awake is left out, and so cannot turn denormal.
        for n in 0..frames {
            let send = self.send.next();
            [block[0][n], block[1][n]] =
                input.map(|side| send * side[n]).map(|x| if x.abs() > SILENT { x } else { 0.0 });
        }
        for line in 2..LINES {
            block[line] = block[line % 2];
        }
        self.has_sound |= is_audible(&block[..2], frames);
        for stage in &mut self.diffuser {
            for ((delay, samples), out) in stage.iter_mut().zip(&block).zip(&mut delayed) {
                delay.read(&mut out[..frames]);
                delay.write(&samples[..frames]);
            }
            block = delayed;
            hadamard(&mut block);
        }
        self.lines
            .iter_mut()
            .zip(&mut delayed)
            .for_each(|(line, out)| line.read(&mut out[..frames]));
        self.has_sound |= is_audible(&delayed, frames);
        for n in 0..frames {
            for ((samples, last), pole) in
                delayed.iter_mut().zip(&mut self.filtered).zip(self.poles)
            {
                *last = samples[n] + pole * (*last - samples[n]) + 1e-20;
            }
            for (pair, angle) in self.angles.iter_mut().enumerate() {
                let turned =
                    *angle * Complex32::new(self.filtered[pair], self.filtered[pair + LINES / 2]);
                (delayed[pair][n], delayed[pair + LINES / 2][n]) = (turned.re, turned.im);
                // They stand still in an empty room, so that a note sounds the same whenever it comes.
                if self.awake_frames > 0 {
                    *angle *= self.turning[pair];
                }
            }
        }
        hadamard(&mut delayed);
        for ((line, samples), delayed) in self.lines.iter_mut().zip(&mut block).zip(&delayed) {
            samples.iter_mut().zip(delayed).for_each(|(sample, x)| *sample += x);
            line.write(&samples[..frames]);
        }
        [block[0], block[1]]
    }
}

#[inline(always)]
fn is_audible(lines: &[[f32; TICK]], frames: usize) -> bool {
    lines
        .iter()
        .any(|samples| samples[..frames].iter().fold(false, |any, x| any | (x.abs() > SILENT)))
}

/// Mixes every line into every other, and keeps their energy.
#[inline(always)]
fn hadamard(block: &mut Block) {
    for half in [1, 2, 4, 8] {
        let scale = if half == 1 { 0.25 } else { 1.0 };
        for lines in block.chunks_exact_mut(2 * half) {
            let (low, high) = lines.split_at_mut(half);
            for (a, b) in low.as_flattened_mut().iter_mut().zip(high.as_flattened_mut()) {
                (*a, *b) = (scale * (*a + *b), scale * (*a - *b));
            }
        }
    }
}
