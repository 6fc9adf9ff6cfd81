mod demo;
mod measures;
#[cfg(target_os = "linux")]
mod pictures;

pub use demo::demo;
pub use measures::{costs, soak};
#[cfg(target_os = "linux")]
pub use pictures::pictures;
