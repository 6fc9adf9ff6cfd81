//! The folder of the user's instruments.
