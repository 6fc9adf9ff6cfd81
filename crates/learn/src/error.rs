//! Why nothing was learned.

/// Each message gives the cause and the way out. The caller names the file.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The caller asked to stop.
    #[error("the fit was cancelled")]
    Cancelled,
    /// There is no sound in the input.
    #[error("the recording is silent; check the input and its level, and record again")]
    Silent,
    /// There is sound, but too little of it.
    #[error(
        "the sound lasts only {:.0} ms, and at least {:.0} ms are needed; let it ring or hold it longer",
        1e3 * .seconds, 1e3 * .needed_s
    )]
    TooShort {
        /// How long the sound is.
        seconds: f64,
        /// How long it must be.
        needed_s: f64,
    },
    /// The sound does not suit the method. The text says what was found and what to do instead.
    #[error("{0}")]
    Unsuitable(String),
}
