//! Tables of numbers: gesture tables and time series, read as people and spreadsheets save them.

mod gestures;
mod number;
mod series;
mod sheet;

pub use gestures::{GestureRow, GestureWriter, read_gestures, read_gestures_and_formants};
pub use series::{Series, read_series};
