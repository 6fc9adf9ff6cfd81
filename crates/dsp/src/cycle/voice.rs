//! One voice of a cycle instrument: its clock, its source of gestures, and its gain and place.

use std::f32::consts::{FRAC_PI_4, SQRT_2};

use super::input::Input;
use super::note::Note;
use super::oscillator::{Oscillator, STEPS_PER_SPAN};
use super::palette::Request;
use super::patch::{CyclePatch, Morph};
use super::shape::Shape;
use super::space::{SILENCE_DB, sanitised};
use super::vowel::Vowel;
use crate::base::math::{self, lerp, limit};
use crate::base::random::Random;
use crate::base::slices::add_scaled;
use crate::base::smoothing::settled_share;
use crate::expression::Expression;
use crate::gesture::Gesture;

/// The gain is read once a span, and gestures once a tick.
const SPANS_PER_TICK: usize = 4;
/// Smooths the controls.
const SHAPE_S: f32 = 0.015;
/// Smooths gain and pan.
const GAIN_S: f32 = 0.004;
/// Damping ends a note at −100 dB.
const DAMPED_OUT: f32 = 1e-5;
/// Width is the sound itself, this much later, added on one side and taken from the other.
const WIDTH_DELAY_S: f32 = 0.0071;
const WIDEST: f32 = 0.7;

/// Plays one note, or one stream of gestures. Only [`new`](Self::new) allocates.
///
/// It keeps its own clock from its first sample, so its output does not depend on how many frames
/// are asked for at a time. Calls between one start and the next must pass the same patch.
#[derive(Clone)]
pub struct CycleVoice {
    arch: pulp::Arch,
    span_s: f32,
    oscillator: Oscillator,
    note: Note,
    shape: Shape,
    /// The smoothed share of the second instrument.
    morph: f32,
    /// The smoothed vowel control.
    vowel: f32,
    gesture: Gesture,
    /// Whether no span has been made since the start.
    fresh: bool,
    ended: bool,
    /// The spans made of this tick, the spans that it has, and those of the next.
    spans_made: usize,
    spans: usize,
    next_spans: usize,
    /// What damping has left of the note.
    left_over: f32,
    /// The smoothed gain on each side, and the same with damping as the last span ended.
    gains: [f32; 2],
    applied: [f32; 2],
    side: f32,
    /// The delay for the width, followed by the present span.
    mono: Vec<f32>,
    stereo: [Vec<f32>; 2],
    played: usize,
}

impl CycleVoice {
    /// A silent voice.
    pub fn new(rate_hz: f32) -> Self {
        let oscillator = Oscillator::new(rate_hz);
        let span = oscillator.step * STEPS_PER_SPAN;
        let mut voice = Self {
            arch: crate::Kernel::chosen().arch(),
            span_s: span as f32 / rate_hz,
            oscillator,
            note: Note::default(),
            shape: Shape::default(),
            morph: 0.0,
            vowel: 0.0,
            gesture: Gesture::SILENT,
            fresh: true,
            ended: false,
            spans_made: 0,
            spans: 0,
            next_spans: 0,
            left_over: 1.0,
            gains: [0.0; 2],
            applied: [0.0; 2],
            side: 0.0,
            mono: vec![0.0; span + (WIDTH_DELAY_S * rate_hz) as usize],
            stereo: [vec![0.0; span], vec![0.0; span]],
            played: span,
        };
        voice.reset(0);
        voice
    }

    /// Falls silent at once, ready for [`render_gesture`](Self::render_gesture).
    pub fn reset(&mut self, seed: u64) {
        self.oscillator.reset(&mut Random(seed));
        self.mono.fill(0.0);
        (self.gesture, self.fresh, self.ended, self.left_over) =
            (Gesture::SILENT, true, false, 1.0);
        (self.spans_made, self.spans, self.next_spans) = (0, 0, SPANS_PER_TICK);
        self.played = self.stereo[0].len();
    }

    /// Begins a note. `velocity` runs from 0 to 1, and the `seed` decides its noise and its drift.
    pub fn start(&mut self, patch: &CyclePatch, expression: &Expression, velocity: f32, seed: u64) {
        self.reset(seed);
        let mut random = Random(!seed);
        // First ticks differ in length, so that the voices of a chord blend in different blocks.
        self.next_spans = 1 + random.bits() as usize % SPANS_PER_TICK;
        self.note = Note::new(patch, expression, velocity, random);
        // Until its first sample it counts as loud as it will be, and so is not the first stolen.
        self.gesture.loudness_db = patch.advisor.loudness_db(velocity);
        self.applied = [expression.gain; 2];
    }

    /// Glides to the pitch of `expression` with no new attack.
    pub fn legato(&mut self, patch: &CyclePatch, expression: &Expression, velocity: f32) {
        self.note.slur(patch, expression, velocity);
        // What damping has taken comes back as smoothly as any change of gain.
        (self.gains, self.left_over) = (self.gains.map(|gain| gain * self.left_over), 1.0);
        self.ended = false;
    }

    /// Adds the note to `left` and `right`. The advisor gives the gestures that `expression` does not.
    pub fn render(
        &mut self,
        patch: &CyclePatch,
        shape: &Shape,
        expression: &Expression,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        self.add(&Input::new(patch, shape, expression, None), left, right);
    }

    /// Adds the sound of `gesture`, at the loudness that it states. Of `expression`, only the gain,
    /// the pan and the damping count.
    pub fn render_gesture(
        &mut self,
        patch: &CyclePatch,
        shape: &Shape,
        expression: &Expression,
        gesture: Gesture,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        self.add(&Input::new(patch, shape, expression, Some(gesture)), left, right);
    }

    /// After a [`reset`](Self::reset), a gesture is read every so many frames, and reached at the
    /// next reading.
    pub fn lag_frames(&self) -> usize {
        self.stereo[0].len() * SPANS_PER_TICK
    }

    /// The RMS of its output now.
    pub fn level(&self) -> f32 {
        let rms = match self.fresh {
            true if self.gesture.loudness_db > SILENCE_DB => {
                math::amplitude(self.gesture.loudness_db)
            }
            _ => self.oscillator.rms(),
        };
        if self.ended { 0.0 } else { rms * self.applied[0].max(self.applied[1]) }
    }

    /// Whether its release or its damping has run out, so that it would add only zeros.
    pub fn is_silent(&self) -> bool {
        (self.ended || self.fresh && self.gesture == Gesture::SILENT)
            && self.played == self.stereo[0].len()
    }

    /// The gesture that it is playing.
    pub fn gesture(&self) -> Gesture {
        self.gesture
    }

    /// Fills `out` with one period of the present cycle, at an RMS of 1, or of 0 with no pitch.
    pub fn cycle(&self, out: &mut [f32]) {
        let (points, scale) = (out.len() as u64, 1.0 / self.oscillator.rms().max(1e-12));
        for (n, value) in out.iter_mut().enumerate() {
            *value = scale * self.oscillator.tone((((n as u64) << 32) / points) as u32);
        }
    }

    /// Adds its sound for any `input`.
    pub(crate) fn add(&mut self, input: &Input, left: &mut [f32], right: &mut [f32]) {
        let (frames, mut done) = (left.len().min(right.len()), 0);
        while done < frames {
            if self.played == self.stereo[0].len() {
                if self.ended {
                    return;
                }
                self.arch.dispatch(Span { voice: self, input });
            }
            let count = (frames - done).min(self.stereo[0].len() - self.played);
            for (out, span) in [&mut *left, &mut *right].into_iter().zip(&self.stereo) {
                add_scaled(&mut out[done..done + count], 1.0, &span[self.played..]);
            }
            (done, self.played) = (done + count, self.played + count);
        }
    }

    #[inline(always)]
    fn make_span(&mut self, input: &Input) {
        if self.spans_made == self.spans {
            self.tick(input);
        }
        let span = self.stereo[0].len();
        let delay = self.mono.len() - span;
        self.mono.copy_within(span.., 0);
        let share = |spans: usize| spans as f32 / self.spans as f32;
        self.oscillator.fill(
            share(self.spans_made),
            share(self.spans_made + 1),
            &mut self.mono[delay..],
        );
        self.spans_made += 1;
        self.place(input.expression);
        let over = input.gesture.is_none() && self.note.is_over() && self.oscillator.is_still();
        (self.ended, self.fresh, self.played) = (over || self.left_over == 0.0, false, 0);
    }

    #[inline(always)]
    fn tick(&mut self, input: &Input) {
        let &Input { patch, shape, expression, gesture, morph, stated, .. } = input;
        (self.spans_made, self.spans, self.next_spans) = (0, self.next_spans, SPANS_PER_TICK);
        let tick_s = self.span_s * self.spans as f32;
        if self.fresh {
            self.shape = Shape::default();
        }
        let share = if self.fresh { 1.0 } else { settled_share(tick_s, SHAPE_S) };
        self.shape.follow(shape, share);
        let vowel = limit(input.vowel, 0.0, Vowel::LAST);
        self.vowel =
            if (self.vowel - vowel).abs() < 1e-3 { vowel } else { lerp(self.vowel, vowel, share) };
        let morph = morph.map(|morph| {
            self.morph = lerp(self.morph, morph.share, share);
            Morph { share: self.morph, ..morph }
        });
        morph.filter(|_| gesture.is_none()).into_iter().for_each(|morph| self.note.morph(morph));
        let advised = || self.note.advance(patch, &self.shape, expression, tick_s);
        self.gesture = sanitised(gesture.unwrap_or_else(advised));
        let request = Request {
            shape: &self.shape,
            gesture: self.gesture,
            course: gesture.is_none().then_some(&self.note.course),
            stated,
            chosen: Vowel::of_control(self.vowel),
        };
        self.oscillator.tick((patch, morph), &request, tick_s);
    }

    /// Turns the mono span into two sides.
    #[inline(always)]
    fn place(&mut self, expression: &Expression) {
        let pan = if expression.pan.is_nan() { 0.0 } else { expression.pan.clamp(-1.0, 1.0) };
        let (sin, cos) = (FRAC_PI_4 * (1.0 + pan)).sin_cos();
        let wanted = [cos, sin].map(|side| SQRT_2 * side * limit(expression.gain, 0.0, 1e6));
        let sides = (self.side, WIDEST * self.shape.width);
        if self.fresh {
            (self.gains, self.applied) = (wanted, wanted);
        }
        self.left_over *= (-limit(expression.damping_per_s, 0.0, 1e6) * self.span_s).exp();
        if self.left_over < DAMPED_OUT {
            self.left_over = 0.0;
        }
        let (span, share) = (self.stereo[0].len(), settled_share(self.span_s, GAIN_S));
        let (delayed, now) = (&self.mono[..span], &self.mono[self.mono.len() - span..]);
        for (channel, sign) in [1.0, -1.0].into_iter().enumerate() {
            let gain = lerp(self.gains[channel], wanted[channel], share);
            self.gains[channel] = if gain < 1e-12 { 0.0 } else { gain };
            let (from, to) = (self.applied[channel], self.gains[channel] * self.left_over);
            for (n, ((out, now), delayed)) in
                self.stereo[channel].iter_mut().zip(now).zip(delayed).enumerate()
            {
                let t = (n + 1) as i32 as f32 * (1.0 / span as f32);
                *out = lerp(from, to, t) * (now + sign * lerp(sides.0, sides.1, t) * delayed);
            }
            self.applied[channel] = to;
        }
        self.side = sides.1;
    }
}

/// The making of one span, compiled for each instruction set.
struct Span<'a> {
    voice: &'a mut CycleVoice,
    input: &'a Input<'a>,
}

impl pulp::WithSimd for Span<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        self.voice.make_span(self.input);
    }
}
