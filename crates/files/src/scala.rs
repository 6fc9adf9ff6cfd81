//! Scala scales and keyboard maps.
