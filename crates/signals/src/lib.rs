//! Sounds of known content, and measures of sound, for the tests of every crate. Nothing here
//! shares code with the engine or the learner, so it can judge them.

pub mod cymbal;
pub mod measure;
pub mod probes;
pub mod sources;
pub mod strikes;
pub mod tones;

use proptest::test_runner::{Config, RngSeed};

/// A property test of `cases` cases that are the same in every run.
pub fn seeded(cases: u32) -> Config {
    let rng_seed = RngSeed::Fixed(1);
    Config { cases, rng_seed, failure_persistence: None, max_shrink_iters: 0, ..Config::default() }
}
