//! Events in, audio out: controls, voices, expression and tuning.
