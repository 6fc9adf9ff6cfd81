//! The test signals and measures that the host tests use.

pub use eigentone_signals::probes::{cents_from, roughness};
pub use eigentone_signals::sources::{BAR, framed, phrase, plate, sine, sound, strike};

/// The pitch of a MIDI key in equal temperament.
pub fn key_hz(key: u8) -> f64 {
    eigentone_signals::tones::hz(key.into())
}

/// The greatest magnitude, or NaN if there is one.
pub fn peak(sound: &[f32]) -> f32 {
    sound.iter().map(|sample| sample.abs()).max_by(f32::total_cmp).unwrap_or(0.0)
}

/// The RMS level in dBFS.
pub fn level_db(sound: &[f32]) -> f64 {
    eigentone_signals::measure::rms_db(sound)
}
