//! What a modal instrument stores.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::base::validate::{InvalidModel, check_all, is_default};

/// The most modes that an instrument has.
pub const MAX_MODES: usize = 512;
/// The most triads that an instrument has. A dense tensor over four modes takes this many.
pub const MAX_TRIADS: usize = 112;
/// The most modes that take part in triads.
pub const MAX_COUPLED_MODES: usize = 16;
/// The most bands in a noise layer.
pub const MAX_NOISE_BANDS: usize = 32;
const MAX_NOISE_POINTS: usize = 16;

/// An object's answer to its hardest recorded strike, and how that changes with the strength.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ModalModel {
    /// The modes, in any order.
    pub modes: Vec<Mode>,
    /// Exchanges of energy between single modes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub triads: Vec<Triad>,
    /// The modes run `1 + glide · energy` times as fast, where each one's energy counts by its
    /// [`Mode::tension`] and the hardest strike starts at 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub glide: f32,
    /// How strongly each band of modes drives the one above, on the scale of [`Shape::bloom`].
    ///
    /// [`Shape::bloom`]: super::Shape::bloom
    #[serde(default, skip_serializing_if = "is_default")]
    pub bloom: f32,
    /// What the modes leave unexplained.
    #[serde(default, skip_serializing_if = "is_default")]
    pub noise: NoiseLayer,
    /// What the nonlinear fit measured, if it kept any term.
    #[serde(default, skip_serializing_if = "is_default")]
    pub nonlinearity: Option<Nonlinearity>,
}

/// `amplitude · exp(−decay_per_s · t) · cos(2π · hz · t + phase)`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mode {
    /// Its frequency.
    pub hz: f64,
    /// How fast its amplitude falls.
    pub decay_per_s: f32,
    /// Its amplitude at the hardest strike; 1 is full scale.
    pub amplitude: f32,
    /// Its phase at the hardest strike, in radians.
    pub phase: f32,
    /// A strike of strength `s` gives it `amplitude · s^(1 + softening)`, but at most 15 dB more
    /// than `amplitude · s`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub softening: f32,
    /// What is heard of it for each unit of its state, whose square is its energy.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub pickup: f32,
    /// How much its energy counts towards the glide.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub tension: f32,
    /// A muted mode rings and trades energy, but is not heard.
    #[serde(default, skip_serializing_if = "is_default")]
    pub muted: bool,
}

impl Default for Mode {
    fn default() -> Self {
        Self {
            hz: 440.0,
            decay_per_s: 1.0,
            amplitude: 0.0,
            phase: 0.0,
            softening: 0.0,
            pickup: 1.0,
            tension: 1.0,
            muted: false,
        }
    }
}

/// Mode `c` turns the plane of modes `a` and `b`: one entry of Mariglio's tensor (2018, eq. 2.31).
///
/// With `a = b` it advances that mode's phase, which is the self term of eq. 2.33.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Triad {
    /// The index of the mode that gains `angle · b`.
    pub a: usize,
    /// The index of the mode that loses `angle · a`.
    pub b: usize,
    /// The index of the mode whose value sets the angle.
    pub c: usize,
    /// Radians a second for each unit of `c`'s state.
    pub rate_per_s: f32,
    /// The direction in the complex state of `a`, `b` and `c` that takes part; 0 is the heard one.
    /// With `a = b`, the first is taken as a quarter turn ahead of the second.
    #[serde(default, skip_serializing_if = "is_default")]
    pub phases: [f32; 3],
}

/// Bands of noise, each with an envelope of a few points.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct NoiseLayer {
    /// When the envelopes' points fall, rising from 0.
    pub times_s: Vec<f32>,
    /// The bands.
    pub bands: Vec<NoiseBand>,
}

/// White noise through two equal resonators.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NoiseBand {
    /// The resonators' frequency.
    pub hz: f32,
    /// How far from `hz` the band has fallen by 6 dB.
    pub width_hz: f32,
    /// The RMS level in dBFS at each point, with straight lines between them.
    pub levels_db: Vec<f32>,
    /// As [`Mode::softening`], at each point.
    pub softening: Vec<f32>,
    /// How fast the amplitude falls after the last point.
    pub decay_per_s: f32,
}

/// Mariglio's two measures (2018, eqs. 3.62 and 3.63), as 10·log10 of their power ratios.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Nonlinearity {
    /// `e_Δ`: how much smaller the error is with the nonlinear terms than without.
    pub e_delta_db: f32,
    /// `Φ`: the power of one sample's nonlinear step, against that of the sound.
    pub phi_db: f32,
}

impl ModalModel {
    /// Whether the model has no nonlinear term.
    pub fn is_linear(&self) -> bool {
        self.triads.is_empty() && self.glide == 0.0 && self.bloom == 0.0
    }

    /// The indices of the modes that take part in triads.
    pub(crate) fn coupled_modes(&self) -> BTreeSet<usize> {
        self.triads.iter().flat_map(|triad| [triad.a, triad.b, triad.c]).collect()
    }

    pub(crate) fn validate(&self) -> Result<(), InvalidModel> {
        InvalidModel::check("the number of modes", self.modes.len(), 1..=MAX_MODES)?;
        InvalidModel::check("the number of triads", self.triads.len(), 0..=MAX_TRIADS)?;
        let coupled = self.coupled_modes().len();
        InvalidModel::check("the number of modes in triads", coupled, 0..=MAX_COUPLED_MODES)?;
        InvalidModel::check("glide", self.glide, -0.5..=1.0)?;
        InvalidModel::check("bloom", self.bloom, 0.0..=1.0)?;
        if let Some(Nonlinearity { e_delta_db, phi_db }) = self.nonlinearity {
            check_all("nonlinearity", &[e_delta_db, phi_db], -400.0, 400.0)?;
        }
        for (i, mode) in self.modes.iter().enumerate() {
            mode.validate().map_err(|e| e.within(format_args!("mode {i}")))?;
        }
        for (i, triad) in self.triads.iter().enumerate() {
            let checked = triad.validate(self.modes.len());
            checked.map_err(|e| e.within(format_args!("triad {i}")))?;
        }
        self.noise.validate().map_err(|e| e.within("the noise layer"))
    }
}

impl Mode {
    fn validate(&self) -> Result<(), InvalidModel> {
        InvalidModel::check("hz", self.hz, 1.0..=100_000.0)?;
        InvalidModel::check("decay_per_s", self.decay_per_s, 0.0..=100_000.0)?;
        InvalidModel::check("amplitude", self.amplitude, 0.0..=1000.0)?;
        InvalidModel::check("phase", self.phase, -1000.0..=1000.0)?;
        InvalidModel::check("softening", self.softening, -8.0..=8.0)?;
        InvalidModel::check("tension", self.tension, 0.0..=1000.0)?;
        InvalidModel::check("pickup", self.pickup, 0.001..=1000.0)
    }
}

impl Triad {
    fn validate(&self, modes: usize) -> Result<(), InvalidModel> {
        InvalidModel::check("a mode's index", self.a.max(self.b).max(self.c), 0..=modes - 1)?;
        InvalidModel::check("rate_per_s", self.rate_per_s, -1e12..=1e12)?;
        check_all("a phase", &self.phases, -1000.0, 1000.0)
    }
}

impl NoiseLayer {
    pub(super) fn validate(&self) -> Result<(), InvalidModel> {
        InvalidModel::check("the number of bands", self.bands.len(), 0..=MAX_NOISE_BANDS)?;
        let (points, least) = (self.times_s.len(), self.bands.len().min(1));
        InvalidModel::check("the number of times", points, least..=MAX_NOISE_POINTS)?;
        InvalidModel::check("the first time", *self.times_s.first().unwrap_or(&0.0), 0.0..=0.0)?;
        for pair in self.times_s.windows(2) {
            InvalidModel::check("a time", pair[1], pair[0] + 1e-4..=600.0)?;
        }
        for band in &self.bands {
            InvalidModel::check("hz", band.hz, 1.0..=100_000.0)?;
            InvalidModel::check("width_hz", band.width_hz, 1.0..=20_000.0)?;
            InvalidModel::check("decay_per_s", band.decay_per_s, 0.01..=100_000.0)?;
            for count in [band.levels_db.len(), band.softening.len()] {
                InvalidModel::check("a band's number of points", count, points..=points)?;
            }
            check_all("a level", &band.levels_db, -300.0, 60.0)?;
            check_all("softening", &band.softening, -8.0, 8.0)?;
        }
        Ok(())
    }
}

fn one() -> f32 {
    1.0
}

fn is_one(value: &f32) -> bool {
    *value == 1.0
}
