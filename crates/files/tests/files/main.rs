//! Audio files, the library, and every parser against damaged input.

mod audio;
mod fuzz;
mod library;
