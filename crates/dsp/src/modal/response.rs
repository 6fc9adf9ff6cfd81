//! How an object answers strengths other than that of its hardest take.

use serde::{Deserialize, Serialize};

use super::cascade::Cascade;
use super::model::ModalModel;
use crate::base::validate::{InvalidModel, check_all, is_default};
use crate::cycle::Packed;

/// The most layers that a response holds.
pub const MAX_LAYERS: usize = 7;

/// What was learned of other strengths, beyond each mode's softening. The default adds nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Response {
    /// The softer strikes, ever softer. Between two of them, and between the first and the model,
    /// gains are interpolated in dB. The model's softening acts only beyond their range.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub layers: Vec<Layer>,
    /// How energy moves between bands, if it does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cascade: Option<Cascade>,
    /// How well the nonlinear terms predicted sound that their fit had not used.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub prediction: Option<Prediction>,
}

/// How one softer take differs from the hardest blow, scaled down to that take's strength.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Layer {
    /// The take's level against the hardest's, from [`Self::MIN_STRENGTH`] to below 1.
    pub strength: f32,
    /// The gain of each of the model's modes.
    pub modes_db: Packed,
    /// The gain at each point of the model's first noise band, then of the next, and so on.
    pub noise_db: Packed,
    /// Whether it was fitted to the mean of the takes on either side, and is no take itself.
    #[serde(default, skip_serializing_if = "is_default")]
    pub interpolated: bool,
}

/// The mean gap in band level on held-out sound. Lower is closer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Prediction {
    /// With the nonlinear terms.
    pub nonlinear_db: f32,
    /// With a linear model that was fitted to the same sound.
    pub linear_db: f32,
}

impl Layer {
    /// The softest take that counts: −72 dB.
    pub const MIN_STRENGTH: f32 = 1.0 / 4096.0;

    /// Rounds the gains to what a file holds.
    pub fn new(strength: f32, modes_db: &[f32], noise_db: &[f32]) -> Self {
        Self {
            strength,
            modes_db: Packed::from_db(modes_db),
            noise_db: Packed::from_db(noise_db),
            interpolated: false,
        }
    }

    fn validate(&self, model: &ModalModel, harder: f32) -> Result<(), InvalidModel> {
        InvalidModel::check("strength", self.strength, Self::MIN_STRENGTH..=0.999 * harder)?;
        let (modes, noise) = (model.modes.len(), &model.noise);
        InvalidModel::check("the number of modes", self.modes_db.db().count(), modes..=modes)?;
        let points = noise.bands.len() * noise.times_s.len();
        let found = self.noise_db.db().count();
        InvalidModel::check("the number of noise points", found, points..=points)
    }
}

impl Prediction {
    /// Rounds both gaps to a hundredth of a dB.
    pub fn new(nonlinear_db: f64, linear_db: f64) -> Self {
        let rounded = |db: f64| (100.0 * db).round() as f32 / 100.0;
        Self { nonlinear_db: rounded(nonlinear_db), linear_db: rounded(linear_db) }
    }
}

impl Response {
    /// How many strengths were recorded, the hardest among them.
    pub fn take_count(&self) -> usize {
        1 + self.layers.iter().filter(|layer| !layer.interpolated).count()
    }

    /// Checks it against the model that it belongs to.
    pub(crate) fn validate(&self, model: &ModalModel) -> Result<(), InvalidModel> {
        InvalidModel::check("the number of layers", self.layers.len(), 0..=MAX_LAYERS)?;
        let mut harder = 1.0;
        for (index, layer) in self.layers.iter().enumerate() {
            layer.validate(model, harder).map_err(|e| e.within(format_args!("layer {index}")))?;
            harder = layer.strength;
        }
        if let Some(Prediction { nonlinear_db, linear_db }) = self.prediction {
            check_all("a prediction's gap", &[nonlinear_db, linear_db], 0.0, 200.0)?;
        }
        let cascade = self.cascade.iter().try_for_each(|cascade| cascade.validate(model));
        cascade.map_err(|e| e.within("the cascade"))
    }
}
