//! All that the Analyzer computes live.
