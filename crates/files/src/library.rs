//! The folder of the user's instruments, which any number of processes may use at once.

mod folder;
mod names;
mod watch;

pub use folder::{Deleted, Entry, Library};
pub use watch::Watch;
