//! What a plugin and its host tell each other that the framework does not carry, or carries wrongly.
//!
//! The `clap` and `vst3` adapters stand between the host and the framework. They read the host's
//! events themselves, and share a [`HostLink`] with the plugin.

pub(crate) mod buffers;
pub(crate) mod events;
pub(crate) mod link;
