//! Follows the gestures in a sound (Métois 1996, chapter 3).
