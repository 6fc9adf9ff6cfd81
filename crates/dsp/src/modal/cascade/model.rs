//! What a file stores of a cascade.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::exchange::{Exchange, MAX_CASCADE_BANDS};
use crate::base::validate::{InvalidModel, check_all};
use crate::modal::model::ModalModel;

/// How energy moves between the bands of a model's modes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cascade {
    /// From the lowest up. Band `k` is heard through the model's noise bands `2k` and `2k + 1`.
    pub bands: Vec<CascadeBand>,
    /// Scattering and climbing grow with this power of the energy, within [`Self::EXPONENTS`].
    pub exponent: f32,
}

/// One band of a cascade. Its rates are shares of the energy, just after the hardest strike.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CascadeBand {
    /// How many modes are its lines. The bands take them in turn from the start of the model's
    /// list, and those that are left, such as the attack's, stay out of the cascade.
    pub modes: usize,
    /// From the lines to the wash. It grows with the energy.
    pub scatter_per_s: f32,
    /// From the wash to that of the next band. It grows with the energy.
    pub climb_per_s: f32,
    /// From the wash back to the lines, at any energy.
    pub settle_per_s: f32,
    /// How fast the wash's amplitude falls.
    pub decay_per_s: f32,
    /// The power in each of its two noise bands, for each unit of the wash's energy.
    pub wash_db: [f32; 2],
}

impl CascadeBand {
    /// The most that a rate may be.
    pub const MAX_RATE_PER_S: f32 = 10_000.0;
    /// The range of [`Self::wash_db`].
    pub const WASH_DB: [f32; 2] = [-100.0, 20.0];

    fn validate(&self, modes: usize) -> Result<(), InvalidModel> {
        InvalidModel::check("the number of modes", self.modes, 0..=modes)?;
        let rates = [self.scatter_per_s, self.climb_per_s, self.settle_per_s];
        check_all("a rate", &rates, 0.0, Self::MAX_RATE_PER_S)?;
        InvalidModel::check("decay_per_s", self.decay_per_s, 0.01..=Self::MAX_RATE_PER_S)?;
        check_all("wash_db", &self.wash_db, Self::WASH_DB[0], Self::WASH_DB[1])
    }
}

impl Cascade {
    /// The range of [`Self::exponent`]. Real cymbals are near ½.
    pub const EXPONENTS: [f32; 2] = [0.25, 2.0];

    /// A cascade of these bands.
    pub fn new(bands: Vec<CascadeBand>, exponent: f32) -> Self {
        Self { bands, exponent }
    }

    /// The indices of each band's lines among the model's modes.
    pub fn lines(&self) -> impl Iterator<Item = Range<usize>> {
        self.bands.iter().scan(0, |end, band| {
            *end += band.modes;
            Some(*end - band.modes..*end)
        })
    }

    /// How many modes are lines, in all.
    pub fn line_count(&self) -> usize {
        self.bands.iter().map(|band| band.modes).sum()
    }

    pub(super) fn exchange(&self) -> Exchange {
        let mut exchange = Exchange::default();
        for (b, band) in self.bands.iter().take(MAX_CASCADE_BANDS).enumerate() {
            exchange.scatter_per_s[b] = band.scatter_per_s;
            exchange.climb_per_s[b] = if b + 1 < self.bands.len() { band.climb_per_s } else { 0.0 };
            exchange.settle_per_s[b] = band.settle_per_s;
        }
        exchange
    }

    pub(in crate::modal) fn validate(&self, model: &ModalModel) -> Result<(), InvalidModel> {
        let (modes, most) = (model.modes.len(), model.noise.bands.len().div_ceil(2));
        InvalidModel::check("the number of bands", self.bands.len(), 1..=most)?;
        check_all("exponent", &[self.exponent], Self::EXPONENTS[0], Self::EXPONENTS[1])?;
        for (index, band) in self.bands.iter().enumerate() {
            band.validate(modes).map_err(|e| e.within(format_args!("band {index}")))?;
        }
        InvalidModel::check("the number of modes in all bands", self.line_count(), 1..=modes)
    }
}
