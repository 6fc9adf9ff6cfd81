//! The instruments that are built in.
