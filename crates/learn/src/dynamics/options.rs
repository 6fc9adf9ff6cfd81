//! The limits of an analysis, and what a caller may choose.

/// The fewest values that are analysed.
pub const MIN_SAMPLES: usize = 200;
/// The most. Of a longer series, the first so many are used.
pub const MAX_SAMPLES: usize = 50_000;
/// The largest dimension that is tried.
pub const MAX_DIMENSION: usize = 8;

/// Choices that are otherwise estimated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// The lag in samples.
    pub lag: Option<usize>,
    /// The number of lags, up to [`MAX_DIMENSION`].
    pub dimension: Option<usize>,
    /// The polynomial's order. It is lowered until there are at most 210 terms.
    pub order: Option<usize>,
    /// The number of clusters. It is lowered until each has enough samples.
    pub clusters: Option<usize>,
}
