//! Damped sinusoids from a recording (Badeau).
