//! The theme and the widgets that Eigentone's two editors share.
//!
//! An editor calls [`theme::install`] once, cuts its window into rectangles with [`layout`], and
//! fills them with widgets and [`paint`]. This crate serves the two plugins alone, and promises
//! nothing to other callers.

mod buttons;
mod chrome;
mod icon;
mod knob;
pub mod layout;
mod meters;
pub mod paint;
pub mod theme;

pub use buttons::{Button, segmented, toggle};
pub use chrome::{dialog, header, notice, resize_corner, text_field};
pub use icon::Icon;
pub use knob::{Knob, Turn};
pub use meters::{meter, progress};
