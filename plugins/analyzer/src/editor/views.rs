//! The large pictures, of which one is on the stage at a time.

mod figure;
mod gestures;
mod harmony;
mod result;
mod scope;
mod spectrum;
mod tuner;

pub use gestures::gestures;
pub use harmony::harmony;
pub use result::ResultView;
pub use scope::ScopeView;
pub use spectrum::spectrum;
pub use tuner::tuner;
