//! How strongly a recording supports a nonlinear term.

use eigentone_dsp::modal::Nonlinearity;

/// A term that was found, and how much better it explains the recording than linear modes do.
pub struct Evidence<T> {
    pub term: T,
    pub e_delta_db: f64,
}

/// The two measures as a file keeps them, to a tenth of a dB.
pub fn nonlinearity(e_delta_db: f64, phi_db: f64) -> Nonlinearity {
    let [e_delta_db, phi_db] = [e_delta_db, phi_db].map(|db| (10.0 * db).round() as f32 / 10.0);
    Nonlinearity { e_delta_db, phi_db }
}

/// A ratio of powers in dB, within ±300.
pub fn decibels(power: f64, against: f64) -> f64 {
    10.0 * (power.max(0.0) / against.max(1e-300)).clamp(1e-30, 1e30).log10()
}
