//! The notes that were heard, and the blend of them that a key plays.
//!
//! A key that was heard gets its own note back. Further away, the fine peaks and dips that belonged
//! to that note alone give way to what is typical near it. Levels are blended in dB, since a blend
//! of amplitudes would sound like the brighter note.

use super::advisor::Advisor;
use super::blend::Blender;
use super::habits::{Habits, HeardNote, Jitter, Motion, Stage};
use super::layout::{DETAIL, DETAILS, ENVELOPE, LEVELS, NOISE};
use super::sway::Sway;
use super::timbre::{Phases, Timbre};
use crate::base::math::{filled, lerp};
use crate::base::slices::add_scaled;

/// A note with less than this share of the largest weight is left out.
const NEGLIGIBLE: f32 = 0.05;
/// At this distance in pitch, in octaves, a key counts as half remote from a note.
const REMOTE_OCTAVES: f32 = 0.12;
/// How much of a note's fine shape holds at a remote pitch.
const CARRIED: f32 = 0.6;
/// From this time on, the stages are one take's phrasing, which is carried like its fine shape.
const PHRASING_S: f32 = 0.3;
/// The broad shape is the mean over this many bands to either side, in the envelope and in the
/// noise.
const BROAD_BANDS: (usize, usize) = (5, 1);
/// After its last stage a note returns to its held sound over this time, and its slow motion
/// becomes random.
const RETURN_S: f32 = 2.0;

/// Where a key's note is, as the advisor plays it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Course {
    /// The key's pitch with its glide, in octaves.
    pub octaves: f32,
    /// How far below a loud note it should sound.
    pub softer_db: f32,
    /// The time along its stages.
    pub time_s: f32,
    /// What the curves and the controllers add.
    pub brighter_octaves: f32,
    pub noisier_db: f32,
    pub vibrato_cents: f32,
    /// Multiplies the random motion.
    pub depth: f32,
    /// How much of the player's own pitch and loudness is left, as the user takes them over.
    pub own_pitch: f32,
    pub own_loudness: f32,
}

/// What a blend of notes adds to its [`Timbre`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Life {
    pub harmonics_db: [f32; DETAILS],
    pub pitch_cents: f32,
    pub loudness_db: f32,
    pub brighter_octaves: f32,
    pub noisier_db: f32,
    pub jitter: Jitter,
}

#[derive(Clone, Debug)]
struct Sound {
    loudness_db: f32,
    levels: [f32; LEVELS],
}

/// A note at one time.
#[derive(Clone, Debug)]
struct Moment {
    time_s: f32,
    /// At its own pitch, and at a remote one.
    sounds: [Sound; 2],
}

#[derive(Clone, Debug)]
struct Entry {
    octaves: f32,
    softer_db: f32,
    /// Its stages, and last its held sound.
    moments: Vec<Moment>,
    motion: Vec<Motion>,
    swing_db_per_cent: [f32; DETAILS],
    jitter: Jitter,
    /// The rest comes from the clusters at its pitch.
    timbre: Timbre,
    phases: Phases,
}

/// One or more notes, laid out for blending.
#[derive(Clone, Debug)]
pub(super) struct Repertoire {
    entries: Vec<Entry>,
    brightness_octaves_per_db: f32,
    noisiness_db_per_db: f32,
}

impl Repertoire {
    /// `None` if there are no notes.
    pub fn new(notes: &[HeardNote], clusters: &Blender, advisor: &Advisor) -> Option<Self> {
        let entries = notes.iter().take(Habits::MAX_NOTES);
        (!notes.is_empty()).then(|| Self {
            entries: entries.map(|note| Entry::new(note, clusters, advisor)).collect(),
            brightness_octaves_per_db: advisor.brightness_octaves_per_db,
            noisiness_db_per_db: advisor.noisiness_db_per_db,
        })
    }

    /// The sound at one point of a note's `course`, with the phases of the nearest note.
    #[inline(always)]
    pub fn blend(&self, course: &Course, sway: &Sway) -> (Timbre, &Phases, Life) {
        let (mut timbre, mut life, mut nearest) = (Timbre::ZERO, Life::default(), (0, 0.0));
        let (mut louder_db, mut swing) = (-course.softer_db, [0.0; DETAILS]);
        let weights = self.weights(course);
        for (index, (entry, &weight)) in self.entries.iter().zip(&weights).enumerate() {
            if weight == 0.0 {
                continue;
            }
            let apart = ((course.octaves - entry.octaves) / REMOTE_OCTAVES).powi(2);
            let remote = apart / (1.0 + apart);
            let (moments, returned) = entry.moments_at(course.time_s);
            for (moment, share) in moments {
                for (sound, part) in moment.sounds.iter().zip([1.0 - remote, remote]) {
                    add_scaled(&mut timbre.levels, weight * share * part, &sound.levels);
                    life.loudness_db +=
                        weight * share * part * course.own_loudness * sound.loudness_db;
                }
            }
            for (speed, motion) in entry.motion.iter().enumerate() {
                // The stages are the slow motion, for as long and as far as they hold.
                let depth = weight
                    * course.depth
                    * if speed == 0 { returned.max((1.0 - CARRIED) * remote) } else { 1.0 };
                life.pitch_cents +=
                    course.own_pitch * sway.add(speed, motion, depth, &mut life.harmonics_db);
            }
            add_scaled(&mut swing, weight, &entry.swing_db_per_cent);
            add_scaled(&mut timbre.deviation, weight, &entry.timbre.deviation);
            add_scaled(&mut timbre.vowel, weight, &entry.timbre.vowel);
            timbre.alpha += weight * entry.timbre.alpha;
            timbre.noise_pitch += weight * entry.octaves;
            life.jitter.timing += weight * course.depth * entry.jitter.timing;
            life.jitter.size += weight * course.depth * entry.jitter.size;
            louder_db += weight * entry.softer_db;
            if weight > nearest.1 {
                nearest = (index, weight);
            }
        }
        add_scaled(&mut life.harmonics_db, course.vibrato_cents + life.pitch_cents, &swing);
        life.brighter_octaves =
            course.brighter_octaves + self.brightness_octaves_per_db * louder_db;
        life.noisier_db = course.noisier_db + self.noisiness_db_per_db * louder_db;
        (timbre, &self.entries[nearest.0].phases, life)
    }

    /// Weights that add up to 1, and fall with the square of the distance.
    #[inline(always)]
    fn weights(&self, course: &Course) -> [f32; Habits::MAX_NOTES] {
        let mut all = [0.0; _];
        let weights = &mut all[..self.entries.len()];
        for (weight, entry) in weights.iter_mut().zip(&self.entries) {
            let (octaves, db) =
                (course.octaves - entry.octaves, course.softer_db - entry.softer_db);
            *weight = 1.0 / (1e-4 + HeardNote::squared_distance(octaves, db));
        }
        // Subtracting the threshold lets a note enter and leave without a step.
        let threshold = NEGLIGIBLE * weights.iter().copied().fold(0.0, f32::max);
        weights.iter_mut().for_each(|weight| *weight = (*weight - threshold).max(0.0));
        let scale = 1.0 / weights.iter().sum::<f32>();
        weights.iter_mut().for_each(|weight| *weight *= scale);
        all
    }
}

impl Entry {
    fn new(note: &HeardNote, clusters: &Blender, advisor: &Advisor) -> Self {
        let (held, octaves): ([f32; LEVELS], _) = (filled(note.levels.db()), note.pitch_hz.log2());
        let mut typical = smoothed(&held);
        typical.iter_mut().zip(note.typical.db()).for_each(|(level, db)| *level = db);
        let moment = |time_s: f32, loudness_db: f32, levels: [f32; LEVELS]| {
            let carried = if time_s < PHRASING_S { 1.0 } else { CARRIED };
            let mut remote = Sound { loudness_db: carried * loudness_db, levels: typical };
            let departures = smoothed(&std::array::from_fn(|n| levels[n] - held[n]));
            add_scaled(&mut remote.levels, carried, &departures);
            Moment { time_s, sounds: [Sound { loudness_db, levels }, remote] }
        };
        let stage = |(stage, time_s): (&Stage, f32)| {
            let levels = filled(stage.levels.db().zip(held).map(|(db, held)| db + held));
            moment(time_s, stage.loudness_db, levels)
        };
        let mut moments: Vec<_> = note.stages.iter().zip(Stage::TIMES_S).map(stage).collect();
        moments.push(moment(moments.last().map_or(0.0, |last| last.time_s + RETURN_S), 0.0, held));

        let manner = advisor.manner(note.pitch_hz, advisor.loud_db - note.softer_db);
        let (noisiness, brightness) = (manner.noisiness_db, manner.brightness_octaves);
        let (timbre, phases) = clusters.blend(
            &[octaves, manner.loudness_db, noisiness, brightness, 0.0, 0.0],
            1.0,
            None,
        );
        Self {
            octaves,
            softer_db: note.softer_db,
            moments,
            motion: note.motion.iter().take(Motion::SPEEDS_HZ.len()).cloned().collect(),
            swing_db_per_cent: filled(note.swing.db().map(|db| db / 100.0)),
            jitter: note.jitter,
            timbre,
            phases: phases.clone(),
        }
    }

    /// The moments on either side of `time_s` with their shares, and how far the note has returned
    /// from its stages to its held sound.
    #[inline(always)]
    fn moments_at(&self, time_s: f32) -> ([(&Moment, f32); 2], f32) {
        let last = self.moments.len() - 1;
        let after = self.moments[..last].partition_point(|moment| moment.time_s <= time_s);
        let (from, to) = (&self.moments[after.saturating_sub(1)], &self.moments[after]);
        let share = if time_s < to.time_s {
            (time_s - from.time_s) / (to.time_s - from.time_s)
        } else {
            1.0
        };
        ([(from, 1.0 - share), (to, share)], if after == last { share } else { 0.0 })
    }
}

/// The levels with their fine shape cut to [`CARRIED`].
fn smoothed(levels: &[f32; LEVELS]) -> [f32; LEVELS] {
    let mut remote = *levels;
    remote[DETAIL].iter_mut().for_each(|db| *db *= CARRIED);
    for (part, reach) in [(ENVELOPE, BROAD_BANDS.0), (NOISE, BROAD_BANDS.1)] {
        let fine = &levels[part.clone()];
        for (band, db) in remote[part].iter_mut().enumerate() {
            let near = &fine[band.saturating_sub(reach)..fine.len().min(band + reach + 1)];
            *db = lerp(near.iter().sum::<f32>() / near.len() as f32, *db, CARRIED);
        }
    }
    remote
}
