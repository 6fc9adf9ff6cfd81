//! The control advisor that Métois (1996, chapter 7) wishes for: how one player began, held and
//! ended notes, at each pitch and loudness.

use serde::{Deserialize, Serialize};

use crate::base::math::{lerp, limit};
use crate::base::slices::add_scaled;
use crate::base::validate::{InvalidModel, ROOT_HZ, check_all};

/// The time of the last point of an attack or a release.
pub(super) const LAST_POINT_S: f32 = Curves::TIMES_S[Curves::POINTS - 1];
/// After the release's last point, the note fades at this rate.
pub(super) const FADE_DB_PER_S: f32 = 80.0;
/// A released note ends this far below its held loudness.
pub(super) const END_DB: f32 = -90.0;

/// A player's habits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Advisor {
    /// The loudness of a loud held note, which velocity 100 plays.
    pub loud_db: f32,
    /// How much brighter a note is for each dB that it is louder.
    pub brightness_octaves_per_db: f32,
    /// How much noisier a note is for each dB that it is louder.
    pub noisiness_db_per_db: f32,
    /// How a held note drifts.
    pub wander: Wander,
    /// Notes as they were played. A new note is a blend of the nearest.
    pub manners: Vec<Manner>,
}

/// The standard deviations of a held note's slow drift.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Wander {
    /// Of its pitch, up to 20.
    pub pitch_cents: f32,
    /// Of its loudness, up to 6.
    pub loudness_db: f32,
    /// Of its brightness, up to 1.
    pub brightness_octaves: f32,
}

/// How a note of one pitch and loudness is played.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Manner {
    /// Its pitch.
    pub pitch_hz: f32,
    /// Its loudness while held.
    pub loudness_db: f32,
    /// Its brightness while held, as [`Space::BRIGHTNESS`](super::Space::BRIGHTNESS) counts it.
    pub brightness_octaves: f32,
    /// Its noisiness while held, as [`Space::NOISINESS`](super::Space::NOISINESS) counts it.
    pub noisiness_db: f32,
    /// From the key's fall. After the last point, each curve returns to 0.
    pub attack: Curves,
    /// From the key's rise. After the last point, the note fades on.
    pub release: Curves,
    /// Its vibrato.
    pub vibrato: Vibrato,
}

/// Departures from the held note, at each of [`Curves::TIMES_S`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Curves {
    /// Within ±1200.
    pub pitch_cents: [f32; Curves::POINTS],
    /// From −120 to 24.
    pub loudness_db: [f32; Curves::POINTS],
    /// Within ±60.
    pub noisiness_db: [f32; Curves::POINTS],
    /// Within ±6.
    pub brightness_octaves: [f32; Curves::POINTS],
}

/// A vibrato, and what moves with it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Vibrato {
    /// Its speed, up to 20.
    pub rate_hz: f32,
    /// How far the pitch swings each way, up to 200.
    pub depth_cents: f32,
    /// When it has reached its depth, up to 10.
    pub onset_s: f32,
    /// How much louder the top of the swing is than its middle, within ±12.
    pub loudness_db: f32,
    /// How much brighter the top of the swing is, within ±2.
    pub brightness_octaves: f32,
}

impl Curves {
    /// The number of points in a curve.
    pub const POINTS: usize = 12;
    /// The time of each point.
    pub const TIMES_S: [f32; Self::POINTS] =
        [0.0, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.22, 0.32, 0.48, 0.7];

    /// The four curves, in the order of [`Space`](super::Space)'s axes.
    pub fn all(&self) -> [&[f32; Self::POINTS]; 4] {
        [&self.pitch_cents, &self.loudness_db, &self.noisiness_db, &self.brightness_octaves]
    }

    /// The same, to change.
    pub fn all_mut(&mut self) -> [&mut [f32; Self::POINTS]; 4] {
        let Self { pitch_cents, loudness_db, noisiness_db, brightness_octaves } = self;
        [pitch_cents, loudness_db, noisiness_db, brightness_octaves]
    }

    /// The four values at `time_s`, or at the last point after it.
    pub(super) fn at(&self, time_s: f32) -> [f32; 4] {
        let after = Self::TIMES_S.partition_point(|&t| t <= time_s).clamp(1, Self::POINTS - 1);
        let (from, to) = (Self::TIMES_S[after - 1], Self::TIMES_S[after]);
        let t = ((time_s - from) / (to - from)).min(1.0);
        self.all().map(|curve| lerp(curve[after - 1], curve[after], t))
    }

    pub(super) fn add(&mut self, weight: f32, other: &Self) {
        for (sum, curve) in self.all_mut().into_iter().zip(other.all()) {
            add_scaled(sum, weight, curve);
        }
    }

    fn validate(&self) -> Result<(), InvalidModel> {
        check_all("a curve's pitch_cents", &self.pitch_cents, -1200.0, 1200.0)?;
        check_all("a curve's loudness_db", &self.loudness_db, -120.0, 24.0)?;
        check_all("a curve's noisiness_db", &self.noisiness_db, -60.0, 60.0)?;
        check_all("a curve's brightness_octaves", &self.brightness_octaves, -6.0, 6.0)
    }
}

impl Manner {
    /// The squared distance to a note. A major third counts as much as 6 dB.
    fn distance(&self, pitch_hz: f32, loudness_db: f32) -> f32 {
        (3.0 * (pitch_hz / self.pitch_hz).log2()).powi(2)
            + ((loudness_db - self.loudness_db) / 6.0).powi(2)
    }

    fn validate(&self) -> Result<(), InvalidModel> {
        InvalidModel::check("a manner's pitch_hz", self.pitch_hz, ROOT_HZ)?;
        InvalidModel::check("a manner's loudness_db", self.loudness_db, -200.0..=60.0)?;
        InvalidModel::check(
            "a manner's brightness_octaves",
            self.brightness_octaves,
            -30.0..=30.0,
        )?;
        InvalidModel::check("a manner's noisiness_db", self.noisiness_db, -200.0..=200.0)?;
        let Vibrato { rate_hz, depth_cents, onset_s, loudness_db, brightness_octaves } =
            self.vibrato;
        InvalidModel::check("a vibrato's rate_hz", rate_hz, 0.0..=20.0)?;
        InvalidModel::check("a vibrato's depth_cents", depth_cents, 0.0..=200.0)?;
        InvalidModel::check("a vibrato's onset_s", onset_s, 0.0..=10.0)?;
        InvalidModel::check("a vibrato's loudness_db", loudness_db, -12.0..=12.0)?;
        InvalidModel::check("a vibrato's brightness_octaves", brightness_octaves, -2.0..=2.0)?;
        self.attack.validate()?;
        self.release.validate()
    }
}

impl Advisor {
    /// The most manners that an advisor has.
    pub const MAX_MANNERS: usize = 24;
    /// The velocity, from 0 to 1, that plays [`loud_db`](Self::loud_db).
    const LOUD_VELOCITY: f32 = 100.0 / 127.0;
    /// Velocity 10 is 30 dB below velocity 100.
    const DB_PER_DECADE: f32 = 30.0;
    /// Manners nearer than this are the same note.
    const SAME_NOTE: f32 = 0.02;

    /// The loudness of a held note of `velocity`, from 0 to 1.
    pub fn loudness_db(&self, velocity: f32) -> f32 {
        let velocity = limit(velocity, 1e-3, 1.0);
        self.loud_db + Self::DB_PER_DECADE * (velocity / Self::LOUD_VELOCITY).log10()
    }

    /// The velocity that plays `softer_db` below a loud note.
    pub fn velocity(&self, softer_db: f32) -> f32 {
        Self::LOUD_VELOCITY * 10f32.powf(-softer_db / Self::DB_PER_DECADE)
    }

    /// How this player would play a note. It does not allocate.
    pub fn manner(&self, pitch_hz: f32, loudness_db: f32) -> Manner {
        let weight = |manner: &Manner| (manner.distance(pitch_hz, loudness_db) + 1e-3).powi(-2);
        let total: f32 = self.manners.iter().map(weight).sum();
        let mut blend = Manner { pitch_hz, loudness_db, ..Manner::default() };
        for manner in &self.manners {
            let (weight, louder_db) = (weight(manner) / total, loudness_db - manner.loudness_db);
            let brightness = manner.brightness_octaves + self.brightness_octaves_per_db * louder_db;
            blend.brightness_octaves += weight * brightness;
            blend.noisiness_db +=
                weight * (manner.noisiness_db + self.noisiness_db_per_db * louder_db);
            blend.attack.add(weight, &manner.attack);
            blend.release.add(weight, &manner.release);
            blend.vibrato.rate_hz += weight * manner.vibrato.rate_hz;
            blend.vibrato.depth_cents += weight * manner.vibrato.depth_cents;
            blend.vibrato.onset_s += weight * manner.vibrato.onset_s;
            blend.vibrato.loudness_db += weight * manner.vibrato.loudness_db;
            blend.vibrato.brightness_octaves += weight * manner.vibrato.brightness_octaves;
        }
        blend
    }

    /// Keeps a reshaped [`manner`](Self::manner), so that its note is played so from now on. It
    /// replaces the nearest one if that is the same note, or if there is no room.
    pub fn reshape(&mut self, manner: Manner) {
        let distance = |other: &Manner| other.distance(manner.pitch_hz, manner.loudness_db);
        let full = self.manners.len() >= Self::MAX_MANNERS;
        match self.manners.iter_mut().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            Some(nearest) if full || distance(nearest) < Self::SAME_NOTE => *nearest = manner,
            _ => self.manners.push(manner),
        }
    }

    pub(super) fn validate(&self) -> Result<(), InvalidModel> {
        InvalidModel::check("loud_db", self.loud_db, -110.0..=40.0)?;
        InvalidModel::check(
            "brightness_octaves_per_db",
            self.brightness_octaves_per_db,
            -0.2..=0.2,
        )?;
        InvalidModel::check("noisiness_db_per_db", self.noisiness_db_per_db, -1.0..=1.0)?;
        InvalidModel::check("the wander's pitch_cents", self.wander.pitch_cents, 0.0..=20.0)?;
        InvalidModel::check("the wander's loudness_db", self.wander.loudness_db, 0.0..=6.0)?;
        let brightness = self.wander.brightness_octaves;
        InvalidModel::check("the wander's brightness_octaves", brightness, 0.0..=1.0)?;
        InvalidModel::check("the number of manners", self.manners.len(), 1..=Self::MAX_MANNERS)?;
        self.manners.iter().try_for_each(Manner::validate)
    }
}
