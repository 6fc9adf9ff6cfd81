//! The theme and the widgets that Eigentone's editors share.
//!
//! An editor calls [`theme::install`] once, cuts its window into rectangles with [`layout`], and
//! fills them with widgets and [`paint`]. This crate serves the plugins alone, and promises
//! nothing to other callers.

mod buttons;
mod chrome;
mod dropping;
pub mod focus;
mod fonts;
mod icon;
mod knob;
pub mod layout;
mod list;
mod meters;
pub mod paint;
pub mod theme;

pub use buttons::{Button, segmented, toggle};
pub use chrome::{dialog, dialog_footer, header, notice, resize_corner, text_field};
pub use dropping::dropped_files;
pub use icon::Icon;
pub use knob::{Knob, Turn};
pub use list::{list_line, text_line};
pub use meters::{meter, progress};
