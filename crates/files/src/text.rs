//! Text in the encodings that people save it in.
