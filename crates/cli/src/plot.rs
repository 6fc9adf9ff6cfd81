//! Pictures: a canvas with axes and text, and the views of a sound that are drawn on it.

mod beam;
mod canvas;
mod gestures;
pub mod palette;
mod panel;
mod scope;
mod spectrogram;
mod thinned;

pub use canvas::Canvas;
pub use gestures::GesturePlot;
pub use panel::{Axis, Panel};
pub use scope::ScopePicture;
pub use spectrogram::Spectrogram;
