//! Gesture tables and time series as CSV.
