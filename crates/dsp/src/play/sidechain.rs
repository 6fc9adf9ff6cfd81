//! The sidechain: it drives a modal instrument as a resonator, and plays a cycle instrument through
//! the gesture follower.

use super::context::Context;
use super::controls::{Control, Controls, InputMode};
use super::note::Source;
use super::part::Patch;
use super::sound::Breath;
use super::voices::Voices;
use crate::base::TICK;
use crate::base::math::{gain_of_db, limit_or_zero};
use crate::base::smoothing::SmoothedGain;
use crate::cycle::{CyclePatch, Transfer};
use crate::follow::{Follower, FormantFollower, Formants, HOP_S, PitchRange};
use crate::gesture::Gesture;

/// Input is clipped at +6 dBFS, so that a burst cannot keep the limiter down for long.
const MAX_INPUT: f32 = 2.0;
/// Input past +30 dBFS, or NaN, is a fault further up. It is muted until this long after it has
/// ended, since a resonator would ring with it for seconds.
const WILD_INPUT: f32 = 32.0;
const MUTE_S: f32 = 0.02;
/// Input below this, −160 dBFS, is silence.
const MIN_INPUT: f32 = 1e-8;
/// After this much silence, the voice that the input plays freely is let go.
const REST_S: f32 = 0.3;

impl Breath {
    const NONE: Self = Self { breath: 0.0, timbre: 0.5, formants: [0.0; 3] };

    /// Full breath is 6 dB above a loud note and follows 40·log10; CC 74 spans three octaves.
    fn of(patch: &CyclePatch, gesture: Gesture, last: Self) -> Self {
        let above_loud = gain_of_db(gesture.loudness_db) / patch.loudness_rms();
        let brighter =
            || gesture.brightness / patch.usual(gesture.pitch_hz, gesture.loudness_db).brightness;
        let timbre =
            if gesture.pitch_hz > 0.0 { 0.5 + brighter().log2() / 3.0 } else { last.timbre };
        Self {
            breath: limit_or_zero((0.5 * above_loud).sqrt(), 0.0, 1.0),
            timbre: limit_or_zero(timbre, 0.0, 1.0),
            ..last
        }
    }
}

pub(super) struct Sidechain {
    mode: InputMode,
    gain: SmoothedGain,
    /// The present span: each side as it came, and their mean after the gain.
    dry: [[f32; TICK]; 2],
    drive: [f32; TICK],
    frames: usize,
    /// How long the input has been silent, counted up to `rest_frames`.
    silent_frames: usize,
    rest_frames: usize,
    /// How much longer the input is muted, counted down from `mute_frames`.
    muted_frames: usize,
    mute_frames: usize,
    follower: Follower,
    /// The latest frame, until a tick passes it on.
    followed: Option<Gesture>,
    formant_follower: FormantFollower,
    /// Its last three frames.
    formants: [Formants; 3],
    transfer: Transfer,
    breath: Breath,
    /// The highest input since the meters were read.
    pub peak: f32,
}

impl Sidechain {
    pub fn new(rate_hz: f32) -> Self {
        let rest_frames = (REST_S * rate_hz) as usize;
        Self {
            mode: InputMode::Off,
            gain: SmoothedGain::new(rate_hz, 0.0),
            dry: [[0.0; TICK]; 2],
            drive: [0.0; TICK],
            frames: 0,
            silent_frames: rest_frames,
            rest_frames,
            muted_frames: 0,
            mute_frames: (MUTE_S * rate_hz) as usize,
            follower: Follower::new(rate_hz.into(), PitchRange::FULL),
            followed: None,
            formant_follower: FormantFollower::new(rate_hz.into()),
            formants: Default::default(),
            transfer: Transfer::default(),
            breath: Breath::NONE,
            peak: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.arrive();
        self.follower.reset();
        self.formant_follower.reset();
        self.formants = Default::default();
        (self.silent_frames, self.muted_frames, self.followed) = (self.rest_frames, 0, None);
        (self.transfer, self.breath) = (Transfer::default(), Breath::NONE);
    }

    pub fn set_controls(&mut self, controls: &Controls) {
        self.mode = controls.input_mode();
        let is_on = self.mode != InputMode::Off;
        self.gain.aim(if is_on { gain_of_db(controls[Control::InputGain]) } else { 0.0 });
    }

    /// Skips the glide to the controls.
    pub fn arrive(&mut self) {
        self.gain.arrive();
    }

    /// Whether it is switched off and has faded out.
    pub fn is_at_rest(&self) -> bool {
        self.gain.is_zero()
    }

    pub fn meter(&mut self, input: [&[f32]; 2]) {
        // Floats without their sign order as their bits do, and integers compare in SIMD.
        let highest = |side: &[f32]| side.iter().map(|x| x.abs().to_bits()).max().unwrap_or(0);
        let peak = f32::from_bits(highest(input[0]).max(highest(input[1])));
        self.peak = self.peak.max(peak.min(MAX_INPUT));
    }

    /// Takes in the next span, of at most `frames`, and gives its length. A span ends where a
    /// silence does, so that a resonator is there for the very first sample.
    pub fn listen(
        &mut self,
        input: [&[f32]; 2],
        frames: usize,
        context: &Context,
        voices: &mut Voices,
    ) -> usize {
        self.frames = frames;
        if self.is_at_rest() {
            self.dry = [[0.0; TICK]; 2];
            return frames;
        }
        let muted_before = self.muted_frames;
        self.take_in(input, frames);
        let is_sound = |n: &usize| self.dry[0][*n] != 0.0 || self.dry[1][*n] != 0.0;
        match (0..frames).find(is_sound) {
            Some(0) => {
                let last = (0..frames).rfind(is_sound).unwrap_or(0);
                self.silent_frames = frames - 1 - last;
                if self.mode == InputMode::Free && context.instrument.rings() {
                    voices.hold(context, Source::Input);
                }
            }
            first => {
                if let Some(first) = first {
                    (self.frames, self.muted_frames) = (first, muted_before);
                    self.take_in(input, first);
                }
                self.silent_frames = (self.silent_frames + self.frames).min(self.rest_frames);
            }
        }
        let [left, right] = &self.dry;
        for ((drive, left), right) in self.drive[..self.frames].iter_mut().zip(left).zip(right) {
            *drive = 0.5 * self.gain.next() * (left + right);
        }
        if !context.instrument.rings() {
            let followed = &mut self.followed;
            self.follower
                .process(&self.drive[..self.frames], |_, frame| *followed = Some(frame.gesture));
            self.follow_vowel(context);
        }
        self.frames
    }

    /// Each formant is the median of three frames, which drops one that was missed or made up.
    fn follow_vowel(&mut self, context: &Context) {
        let middle = &context.instrument.parts[context.instrument.middle_zone];
        if !matches!(&middle.patch, Patch::Cycle(patch) if patch.has_vowels()) {
            return;
        }
        self.formant_follower.process(&self.drive[..self.frames], |_, formants| {
            self.formants = [self.formants[1], self.formants[2], formants];
            let [a, b, c] = self.formants;
            self.breath.formants =
                std::array::from_fn(|n| a[n].min(b[n]).max(a[n].max(b[n]).min(c[n])));
        });
    }

    /// Fills `dry` with what is fit to be played.
    fn take_in(&mut self, input: [&[f32]; 2], frames: usize) {
        for n in 0..frames {
            let frame = input.map(|side| side.get(n).copied().unwrap_or(0.0));
            let is_sane = frame.iter().all(|x| x.abs() < WILD_INPUT);
            self.muted_frames =
                if is_sane { self.muted_frames.saturating_sub(1) } else { self.mute_frames };
            for (dry, x) in self.dry.iter_mut().zip(frame) {
                let is_heard = self.muted_frames == 0 && x.abs() > MIN_INPUT;
                dry[n] = if is_heard { x.clamp(-MAX_INPUT, MAX_INPUT) } else { 0.0 };
            }
        }
    }

    /// Passes on what the follower followed, and lets the free voice go when nothing plays it.
    pub fn tick(&mut self, context: &Context, voices: &mut Voices) {
        let is_free = self.mode == InputMode::Free && self.silent_frames < self.rest_frames;
        let controls = &context.controls;
        let middle = &context.instrument.parts[context.instrument.middle_zone];
        let semitones = controls[Control::Transpose] + controls[Control::Tune] / 100.0;
        let octaves = controls[Control::InputOctave] + semitones / 12.0;
        if let (Some(followed), Patch::Cycle(patch)) = (self.followed.take(), &middle.patch) {
            let gesture = self.transfer.map(patch, followed, HOP_S as f32, octaves);
            if is_free {
                voices.point(context, Source::Input, gesture);
            } else if self.mode == InputMode::Keys {
                self.breath = Breath::of(patch, gesture, self.breath);
            }
        }
        if !is_free {
            voices.let_go(Source::Input);
        }
    }

    pub fn dry(&self) -> [&[f32]; 2] {
        self.dry.each_ref().map(|side| &side[..self.frames])
    }

    /// What drives a resonator in this span, unless the sidechain is off.
    pub fn drive(&self) -> Option<&[f32]> {
        (!self.is_at_rest()).then(|| &self.drive[..self.frames])
    }

    pub fn breath(&self) -> Breath {
        self.breath
    }
}
