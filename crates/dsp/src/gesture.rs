//! The four measures by which a sound is followed and a cycle instrument is played.

/// What a player is doing at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gesture {
    /// The fundamental, or 0 where there is no pitch.
    pub pitch_hz: f32,
    /// RMS in dBFS, unweighted and without DC. Never below [`Gesture::SILENCE_DB`].
    pub loudness_db: f32,
    /// The share of the power that is not periodic, from 0 to 1.
    pub noisiness: f32,
    /// The amplitude-weighted mean harmonic number, so 1 for a sine. Without a pitch, the spectral
    /// centroid over the last pitch heard.
    pub brightness: f32,
}

impl Gesture {
    /// The loudness of silence.
    pub const SILENCE_DB: f32 = -120.0;
    /// No sound at all.
    pub const SILENT: Self =
        Self { pitch_hz: 0.0, loudness_db: Self::SILENCE_DB, noisiness: 1.0, brightness: 1.0 };
}

impl Default for Gesture {
    fn default() -> Self {
        Self::SILENT
    }
}
