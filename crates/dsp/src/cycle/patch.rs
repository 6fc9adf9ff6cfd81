//! A cycle model made ready to play, at any sample rate.

use super::advisor::{Advisor, Curves, END_DB, FADE_DB_PER_S, LAST_POINT_S};
use super::blend::Blender;
use super::habits::{Habits, Slur};
use super::model::{Cluster, CycleModel};
use super::repertoire::Repertoire;
use super::shape::Shape;
use super::space::{PITCH_HZ, SILENCE_DB, Space};
use crate::base::math::{self, limit};
use crate::gesture::Gesture;

/// All that the voices of one cycle instrument share.
#[derive(Clone, Debug)]
pub struct CyclePatch {
    pub(super) space: Space,
    pub(super) pitched: Option<Blender>,
    pub(super) unpitched: Option<Blender>,
    pub(super) advisor: Advisor,
    /// What keys play in place of the clusters.
    pub(super) repertoire: Option<Repertoire>,
    pub(super) slur: Slur,
    /// The pitch played for each hertz asked: 1 unless the user has moved the root.
    pub(super) tuning: f32,
    /// The standard deviation of the brightness that was heard.
    pub(super) brightness_spread_octaves: f32,
    views: Vec<ClusterView>,
}

/// A second instrument, and how far a voice has gone towards it, from 0 to 1.
#[derive(Clone, Copy)]
pub(crate) struct Morph<'a> {
    pub patch: &'a CyclePatch,
    pub share: f32,
}

/// A cluster with a pitch, as an editor draws it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClusterView {
    /// Its centre.
    pub gesture: Gesture,
    /// Its share of what was heard.
    pub weight: f32,
}

impl CyclePatch {
    /// Prepares a valid model. This allocates.
    pub fn new(model: &CycleModel, root_hz: f32) -> Self {
        Self::with_habits(model, root_hz, &Habits::default())
    }

    /// The same, with its player's valid `habits`.
    pub fn with_habits(model: &CycleModel, root_hz: f32, habits: &Habits) -> Self {
        let pitched = Blender::new(
            &model.pitched,
            habits.vowels.as_ref().map_or(&[], |vowels| &vowels.clusters),
        );
        let repertoire = |clusters| Repertoire::new(&habits.notes, clusters, &model.advisor);
        let (space, clusters) = (Space::of(model), &model.pitched.clusters);
        let mean = |value: &dyn Fn(f32) -> f32| {
            let total: f32 = clusters.iter().map(|c| c.weight).sum();
            clusters
                .iter()
                .map(|c| c.weight / total * value(c.centre[Space::BRIGHTNESS]))
                .sum::<f32>()
        };
        let middle = mean(&|octaves| octaves);
        let view =
            |c: &Cluster| ClusterView { gesture: space.gesture(&c.centre), weight: c.weight };
        Self {
            views: clusters.iter().map(view).collect(),
            space,
            repertoire: pitched.as_ref().and_then(repertoire),
            slur: habits.slur,
            pitched,
            unpitched: Blender::new(&model.unpitched, &[]),
            advisor: model.advisor.clone(),
            tuning: model.pitch_hz / root_hz,
            brightness_spread_octaves: mean(&|octaves| (octaves - middle).powi(2)).sqrt(),
        }
    }

    /// The clusters for a sound with or without a pitch.
    pub(super) fn blender(&self, pitched: bool) -> Option<&Blender> {
        self.unpitched.as_ref().filter(|_| !pitched).or(self.pitched.as_ref())
    }

    /// Whether it knows the vowels of its clusters.
    pub(crate) fn has_vowels(&self) -> bool {
        self.pitched.as_ref().is_some_and(Blender::has_vowels)
    }

    /// The RMS of a held note of velocity 100.
    pub fn loudness_rms(&self) -> f32 {
        math::amplitude(self.advisor.loud_db)
    }

    /// The pitch that is played for each hertz asked.
    pub(crate) fn tuning(&self) -> f32 {
        self.tuning
    }

    /// The longest that a note sounds after its release.
    pub fn release_seconds(&self, shape: &Shape) -> f32 {
        let last_db =
            self.advisor.manners.iter().map(|m| m.release.loudness_db[Curves::POINTS - 1]);
        shape.decay * (LAST_POINT_S + (last_db.fold(END_DB, f32::max) - END_DB) / FADE_DB_PER_S)
    }

    /// The gesture with which this player would hold a note of that pitch and loudness.
    pub fn usual(&self, pitch_hz: f32, loudness_db: f32) -> Gesture {
        let pitch_hz = limit(pitch_hz, PITCH_HZ.0, PITCH_HZ.1);
        let loudness_db = limit(loudness_db, SILENCE_DB, -SILENCE_DB);
        let manner = self.advisor.manner(pitch_hz, loudness_db);
        let (noisiness, brightness) = (manner.noisiness_db, manner.brightness_octaves);
        let point = [pitch_hz.log2(), loudness_db, noisiness, brightness, 0.0, 0.0];
        Gesture { pitch_hz, ..self.space.gesture(&point) }
    }

    /// The clusters that have a pitch.
    pub fn clusters(&self) -> &[ClusterView] {
        &self.views
    }
}
