//! What the tests of the built bundles and the soak share: the hosts, sounds and a torture.

mod presets;
mod process;
pub mod signals;
pub mod torture;

#[doc(hidden)]
pub use eigentone_host::Output as Heard;
pub use eigentone_host::*;
pub use presets::large_preset;
pub use process::process_figure;
