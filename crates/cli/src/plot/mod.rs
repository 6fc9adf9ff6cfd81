//! Pictures: a canvas with axes and text.

mod canvas;
pub mod palette;
mod panel;

pub use canvas::{Align, Canvas, Point};
pub use palette::Colour;
pub use panel::{Axis, Panel};
