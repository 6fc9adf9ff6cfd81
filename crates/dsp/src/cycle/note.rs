//! One note as the advisor plays it: a key and a few controllers in, a stream of gestures out.

use std::f32::consts::TAU;

use super::advisor::{END_DB, FADE_DB_PER_S, LAST_POINT_S};
use super::habits::Slur;
use super::patch::{CyclePatch, Morph};
use super::repertoire::Course;
use super::shape::Shape;
use super::space::{PITCH_HZ, SILENCE_DB, Space};
use super::style::Style;
use crate::base::math::{lerp, limit};
use crate::base::random::Random;
use crate::base::smoothing::settled_share;
use crate::expression::Expression;
use crate::gesture::Gesture;

/// After its last point, the attack gives way to the held note over this time.
const SETTLE_S: f32 = 0.5;
/// Smooths the steps of a 7-bit controller.
const CONTROLLER_S: f32 = 0.012;
/// Smooths the change from one legato note's manner to the next.
const SLUR_S: f32 = 0.03;
/// Even with no glide, a finger or a larynx takes this long between notes.
const SHORTEST_GLIDE_S: f32 = 0.012;
/// The time over which a held note's drift changes.
const WANDER_S: f32 = 0.35;
/// Full pressure or breath is this much louder than a loud note.
const SWELL_DB: f32 = 6.0;
/// Half breath is 12 dB below full, as the MIDI volume curve has it.
const BREATH_DB_PER_DECADE: f32 = 40.0;
/// The vibrato of a mod wheel at its top, unless the player's own is deeper.
const WHEEL_CENTS: f32 = 60.0;
/// The ends of CC 74 are this much duller and brighter than its middle.
const TIMBRE_OCTAVES: f32 = 1.5;
/// The standard deviations of a vibrato's rate and depth, as shares of them.
const VIBRATO_UNEVENNESS: (f32, f32) = (0.04, 0.12);

/// What a held note is heading for. Each value is smoothed.
#[derive(Clone, Copy, Debug, Default)]
struct Held {
    loudness_db: f32,
    noisiness_db: f32,
    brightness_octaves: f32,
    vibrato_cents: f32,
    /// For the notes that were heard: how far below a loud one it should sound, and what CC 74 adds.
    softer_db: f32,
    timbre_octaves: f32,
    /// How much of the advisor's own pitch and loudness is left, as the user takes them over.
    own_pitch: f32,
    own_loudness: f32,
}

/// Smooth noise with a variance of 1: two one-pole filters in a row.
#[derive(Clone, Copy, Debug, Default)]
struct Drift(f32, f32);

impl Drift {
    fn advance(&mut self, share: f32, random: &mut Random) -> f32 {
        self.0 += 2.0 * share.sqrt() * random.unit() - share * self.0;
        self.1 = lerp(self.1, self.0, share);
        self.1.clamp(-3.0, 3.0)
    }
}

/// The advisor's state for one voice.
#[derive(Clone, Debug, Default)]
pub(super) struct Note {
    /// The style that it is played in, and those at the two ends of the morph.
    style: Style,
    own: Style,
    other: Option<Style>,
    velocity: f32,
    held: Option<Held>,
    /// Time along the attack's curves, along the release's, and since the vibrato began to grow.
    attack_s: f32,
    release_s: f32,
    vibrato_s: f32,
    vibrato_turns: f32,
    /// The time that a slur still takes.
    slur_s: f32,
    pub course: Course,
    /// The release's curves now, which ease back to 0 if the note is taken up again.
    released: [f32; 4],
    /// The key's pitch at the last tick, glide included, in octaves.
    sounding: f32,
    /// How far from its key a glide began, in octaves, and how much of it is left.
    glide: (f32, f32),
    drifts: [Drift; 5],
    random: Random,
}

impl Note {
    pub fn new(patch: &CyclePatch, expression: &Expression, velocity: f32, random: Random) -> Self {
        let pitch_hz = key_hz(patch, expression);
        let style = Style::new(&patch.advisor, pitch_hz, velocity);
        Self { style, own: style, velocity, sounding: pitch_hz.log2(), random, ..Self::default() }
    }

    /// Moves on to another key with no new attack.
    pub fn slur(&mut self, patch: &CyclePatch, expression: &Expression, velocity: f32) {
        let mut next = Self::new(patch, expression, velocity, self.random);
        next.style.manner.attack = self.style.manner.attack;
        (self.style, self.own, self.other, self.velocity) =
            (next.style, next.style, None, velocity);
        self.glide = (self.sounding - next.sounding, 1.0);
        self.slur_s = self.slur_left(patch);
        self.vibrato_s = self.vibrato_s.min(0.5 * self.style.manner.vibrato.onset_s);
    }

    /// A slur that interrupts another one begins at the depth which that has reached.
    fn slur_left(&self, patch: &CyclePatch) -> f32 {
        self.slur_s.max(patch.slur.seconds - self.slur_s)
    }

    /// Plays on in a style between its own player's and another's.
    pub fn morph(&mut self, Morph { patch, share }: Morph) {
        let (pitch_hz, velocity) = (self.own.manner.pitch_hz, self.velocity);
        let other =
            self.other.get_or_insert_with(|| Style::new(&patch.advisor, pitch_hz, velocity));
        self.style = self.own.towards(other, share);
    }

    /// Whether its release has run out.
    pub fn is_over(&self) -> bool {
        self.released[Space::LOUDNESS] <= END_DB
    }

    /// The gesture `elapsed_s` later.
    pub fn advance(
        &mut self,
        patch: &CyclePatch,
        shape: &Shape,
        expression: &Expression,
        elapsed_s: f32,
    ) -> Gesture {
        let held = self.follow_controllers(patch, shape, expression, elapsed_s);
        let attack = self.advance_attack(elapsed_s / shape.attack);
        self.advance_release(expression.held, elapsed_s / shape.decay);
        let (life, vibrato_cents) = self.advance_life(shape, &held, elapsed_s);
        let slur = self.advance_slur(patch, elapsed_s);
        let [cents, loudness_db, noisiness_db, brightness] = std::array::from_fn(|axis| {
            let own = if axis == Space::LOUDNESS { held.own_loudness } else { 1.0 };
            own * (attack[axis] + slur[axis]) + self.released[axis] + life[axis]
        });

        self.glide.1 = (self.glide.1 - elapsed_s / shape.glide_s.max(SHORTEST_GLIDE_S)).max(0.0);
        let eased = self.glide.1 * self.glide.1 * (3.0 - 2.0 * self.glide.1);
        self.sounding = key_hz(patch, expression).log2() + self.glide.0 * eased;
        let scoop_cents = (held.own_pitch - 1.0) * attack[Space::PITCH];
        let curves = |axis: usize| attack[axis] + slur[axis] + self.released[axis];
        self.course = Course {
            octaves: self.sounding,
            softer_db: held.softer_db,
            time_s: (self.course.time_s + elapsed_s / shape.attack).min(60.0),
            brighter_octaves: held.timbre_octaves + curves(Space::BRIGHTNESS),
            noisier_db: curves(Space::NOISINESS),
            vibrato_cents,
            depth: shape.variation.sqrt(),
            own_pitch: held.own_pitch,
            own_loudness: held.own_loudness,
        };
        patch.space.gesture(&[
            self.sounding + (cents + scoop_cents) / 1200.0,
            if self.is_over() { SILENCE_DB } else { held.loudness_db + loudness_db },
            held.noisiness_db + noisiness_db,
            held.brightness_octaves + brightness,
            0.0,
            0.0,
        ])
    }

    fn follow_controllers(
        &mut self,
        patch: &CyclePatch,
        shape: &Shape,
        expression: &Expression,
        elapsed_s: f32,
    ) -> Held {
        let (advisor, manner) = (&patch.advisor, &self.style.manner);
        let sent = |value: Option<f32>| value.map(|value| limit(value, 0.0, 1.0));
        let top_db = advisor.loud_db + SWELL_DB;
        let loudness_db = match (sent(expression.breath), sent(expression.pressure)) {
            (Some(breath), _) => top_db + BREATH_DB_PER_DECADE * breath.max(1e-4).log10(),
            (None, Some(pressure)) => {
                lerp(manner.loudness_db, top_db.max(manner.loudness_db + SWELL_DB), pressure)
            }
            (None, None) => manner.loudness_db,
        };
        let louder_db = shape.softening * (loudness_db - advisor.loud_db).max(-40.0);
        // The manner already holds the whole change from a loud note to its own loudness.
        let colour_db = louder_db - (manner.loudness_db - advisor.loud_db);
        let timbre =
            sent(expression.timbre).map_or(0.0, |timbre| (2.0 * timbre - 1.0) * TIMBRE_OCTAVES);
        let own_cents = shape.vibrato * manner.vibrato.depth_cents;
        let grown = (self.vibrato_s / manner.vibrato.onset_s.max(0.05)).min(1.0);
        let target = Held {
            loudness_db,
            noisiness_db: manner.noisiness_db + self.style.noisiness_db_per_db * colour_db,
            brightness_octaves: manner.brightness_octaves
                + self.style.brightness_octaves_per_db * colour_db
                + timbre,
            vibrato_cents: lerp(
                if expression.bent { 0.0 } else { own_cents * grown * grown * (3.0 - 2.0 * grown) },
                WHEEL_CENTS.max(own_cents),
                sent(expression.mod_wheel).unwrap_or(0.0),
            ),
            softer_db: -louder_db,
            timbre_octaves: timbre,
            own_pitch: if expression.bent { 0.0 } else { 1.0 },
            own_loudness: if expression.breath.is_some() { 0.0 } else { 1.0 },
        };
        let (quick, slow) =
            (settled_share(elapsed_s, CONTROLLER_S), settled_share(elapsed_s, SLUR_S));
        let from = self.held.unwrap_or(target);
        *self.held.insert(Held {
            loudness_db: lerp(from.loudness_db, target.loudness_db, quick),
            noisiness_db: lerp(from.noisiness_db, target.noisiness_db, slow),
            brightness_octaves: lerp(from.brightness_octaves, target.brightness_octaves, quick),
            vibrato_cents: lerp(from.vibrato_cents, target.vibrato_cents, slow),
            softer_db: lerp(from.softer_db, target.softer_db, quick),
            timbre_octaves: lerp(from.timbre_octaves, target.timbre_octaves, quick),
            own_pitch: lerp(from.own_pitch, target.own_pitch, slow),
            own_loudness: lerp(from.own_loudness, target.own_loudness, slow),
        })
    }

    fn advance_attack(&mut self, elapsed_s: f32) -> [f32; 4] {
        self.attack_s = (self.attack_s + elapsed_s).min(LAST_POINT_S + SETTLE_S);
        let left = 1.0 - (self.attack_s - LAST_POINT_S).max(0.0) / SETTLE_S;
        self.style.manner.attack.at(self.attack_s).map(|value| left * value)
    }

    fn advance_release(&mut self, held: bool, elapsed_s: f32) {
        if held {
            let left = 1.0 - settled_share(elapsed_s, CONTROLLER_S);
            self.released =
                self.released.map(|value| if value.abs() < 1e-3 { 0.0 } else { left * value });
            self.release_s = 0.0;
        } else {
            self.release_s += elapsed_s;
            self.released = self.style.manner.release.at(self.release_s);
            self.released[Space::LOUDNESS] -=
                FADE_DB_PER_S * (self.release_s - LAST_POINT_S).max(0.0);
        }
    }

    fn advance_slur(&mut self, patch: &CyclePatch, elapsed_s: f32) -> [f32; 4] {
        self.slur_s = (self.slur_s - elapsed_s).max(0.0);
        if self.slur_s == 0.0 {
            return [0.0; 4];
        }
        let Slur { seconds, loudness_db } = patch.slur;
        let depth = 0.5 - 0.5 * (TAU * self.slur_s / seconds).cos();
        let Style { noisiness_db_per_db, brightness_octaves_per_db, .. } = self.style;
        [0.0, 1.0, noisiness_db_per_db, brightness_octaves_per_db]
            .map(|per_db| per_db * depth * loudness_db)
    }

    /// Vibrato and drift, and the vibrato's pitch alone.
    fn advance_life(&mut self, shape: &Shape, held: &Held, elapsed_s: f32) -> ([f32; 4], f32) {
        let (vibrato, wander) = (&self.style.manner.vibrato, &self.style.wander);
        let share = settled_share(elapsed_s, WANDER_S);
        let [pitch, loudness, brightness, rate, depth] = self
            .drifts
            .each_mut()
            .map(|drift| shape.variation * drift.advance(share, &mut self.random));
        self.vibrato_s = (self.vibrato_s + elapsed_s).min(60.0);
        let rate_hz = vibrato.rate_hz * (1.0 + VIBRATO_UNEVENNESS.0 * rate);
        self.vibrato_turns = (self.vibrato_turns + rate_hz * elapsed_s).fract();
        let depth_cents = held.vibrato_cents * (1.0 + VIBRATO_UNEVENNESS.1 * depth).max(0.0);
        let cents = depth_cents * (TAU * self.vibrato_turns).sin();
        // What moves with the player's vibrato grows no further than to twice its own size.
        let swing = cents / vibrato.depth_cents.max(0.5 * depth_cents).max(1.0);
        let drift_db = held.own_loudness * wander.loudness_db * loudness;
        let life = [
            cents + held.own_pitch * wander.pitch_cents * pitch,
            swing * vibrato.loudness_db + drift_db,
            0.0,
            swing * vibrato.brightness_octaves
                + wander.brightness_octaves * brightness
                + self.style.brightness_octaves_per_db * drift_db,
        ];
        (life, cents)
    }
}

fn key_hz(patch: &CyclePatch, expression: &Expression) -> f32 {
    limit(expression.pitch_hz * patch.tuning, PITCH_HZ.0, PITCH_HZ.1)
}
