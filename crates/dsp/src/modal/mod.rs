//! Modal instruments: ringing modes that trade energy, and a noise layer.

mod model;

pub use model::{MAX_MODES, ModalModel, Mode, Triad};
