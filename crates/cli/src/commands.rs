//! One module for each subcommand.

pub mod dynamics;
pub mod follow;
pub mod inspect;
pub mod learn;
pub mod list;
pub mod modes;
pub mod render;
pub mod scope;
