//! The dynamics behind a time series (Métois 1996, chapters 4 to 6).
