//! Checks the sizes and values that a file gives to a model.

use std::ops::RangeInclusive;

/// The pitches that a root may have.
pub const ROOT_HZ: RangeInclusive<f32> = 8.0..=20_000.0;

/// A size or a value that no instrument may have.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidModel(pub(crate) String);

impl InvalidModel {
    /// Refuses a `value` outside `range`, and NaN.
    pub(crate) fn check<T: PartialOrd + std::fmt::Debug>(
        what: impl std::fmt::Display,
        value: T,
        range: RangeInclusive<T>,
    ) -> Result<(), Self> {
        if range.contains(&value) {
            return Ok(());
        }
        let (low, high) = range.into_inner();
        Err(Self(format!("{what} is {value:?}, but must lie from {low:?} to {high:?}")))
    }

    /// The same error, said to lie in `place`.
    pub(crate) fn within(self, place: impl std::fmt::Display) -> Self {
        Self(format!("in {place}, {self}"))
    }
}

/// Refuses the first of `values` that is not between `low` and `high`.
pub fn check_all(what: &str, values: &[f32], low: f32, high: f32) -> Result<(), InvalidModel> {
    values.iter().try_for_each(|&value| InvalidModel::check(what, value, low..=high))
}

/// Whether a file may leave `value` out.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
