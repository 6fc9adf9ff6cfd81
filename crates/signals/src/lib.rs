//! Sounds of known content, and measures of sound, for the tests of every crate. Nothing here
//! shares code with the engine or the learner, so it can judge them.

pub mod cymbal;
pub mod measure;
pub mod probes;
pub mod sources;
pub mod strikes;
pub mod tones;

/// The settings of a property test of `$cases` cases that are the same in every run.
///
/// It is a macro so that `proptest` is compiled only for the tests, and not for the demo.
#[macro_export]
macro_rules! seeded {
    ($cases:expr) => {
        proptest::test_runner::Config {
            cases: $cases,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            max_shrink_iters: 0,
            ..Default::default()
        }
    };
}
