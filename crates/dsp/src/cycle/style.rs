//! How one note is played: its manner, and the player's habits that go with it.

use super::advisor::{Advisor, Curves, Manner, Vibrato, Wander};
use crate::base::math::lerp;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Style {
    pub manner: Manner,
    pub brightness_octaves_per_db: f32,
    pub noisiness_db_per_db: f32,
    pub wander: Wander,
}

impl Style {
    /// How `advisor` plays a note. `velocity` runs from 0 to 1.
    pub fn new(advisor: &Advisor, pitch_hz: f32, velocity: f32) -> Self {
        Self {
            manner: advisor.manner(pitch_hz, advisor.loudness_db(velocity)),
            brightness_octaves_per_db: advisor.brightness_octaves_per_db,
            noisiness_db_per_db: advisor.noisiness_db_per_db,
            wander: advisor.wander,
        }
    }

    /// `share` of the way to `other`, at its own pitch and loudness.
    pub fn towards(&self, other: &Self, share: f32) -> Self {
        let mix = |value: fn(&Self) -> f32| lerp(value(self), value(other), share);
        let curves = |of: fn(&Manner) -> &Curves| {
            let mut curves = Curves::default();
            curves.add(1.0 - share, of(&self.manner));
            curves.add(share, of(&other.manner));
            curves
        };
        let vibrato = Vibrato {
            rate_hz: mix(|style| style.manner.vibrato.rate_hz),
            depth_cents: mix(|style| style.manner.vibrato.depth_cents),
            onset_s: mix(|style| style.manner.vibrato.onset_s),
            loudness_db: mix(|style| style.manner.vibrato.loudness_db),
            brightness_octaves: mix(|style| style.manner.vibrato.brightness_octaves),
        };
        Self {
            manner: Manner {
                brightness_octaves: mix(|style| style.manner.brightness_octaves),
                noisiness_db: mix(|style| style.manner.noisiness_db),
                attack: curves(|manner| &manner.attack),
                release: curves(|manner| &manner.release),
                vibrato,
                ..self.manner
            },
            brightness_octaves_per_db: mix(|style| style.brightness_octaves_per_db),
            noisiness_db_per_db: mix(|style| style.noisiness_db_per_db),
            wander: Wander {
                pitch_cents: mix(|style| style.wander.pitch_cents),
                loudness_db: mix(|style| style.wander.loudness_db),
                brightness_octaves: mix(|style| style.wander.brightness_octaves),
            },
        }
    }
}
