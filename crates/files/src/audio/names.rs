//! Tells a recording from other files without opening it.

use std::path::Path;

#[rustfmt::skip]
const EXTENSIONS: [&str; 21] = [
    "aac", "aif", "aifc", "aiff", "caf", "flac", "m4a", "mka", "mkv", "mov", "mp2", "mp3", "mp4",
    "oga", "ogg", "opus", "rf64", "w64", "wav", "wave", "webm",
];

/// Whether its extension is that of a format that can be read.
pub fn has_audio_name(path: &Path) -> bool {
    path.extension().is_some_and(|found| EXTENSIONS.iter().any(|it| found.eq_ignore_ascii_case(it)))
}
