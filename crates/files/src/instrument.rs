//! The instrument file format.
