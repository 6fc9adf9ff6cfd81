//! Reads and writes audio files. The content decides the format, never the extension.

mod aiff;
mod chunks;
mod coded;
mod excerpt;
mod fault;
mod limits;
mod mp4;
mod names;
mod opus;
mod pcm;
mod reader;
mod spliced;
mod untagged;
mod wav;
mod write;

pub use excerpt::{Excerpt, read_excerpt};
pub use limits::{MAX_CHANNELS, RATE_HZ};
pub use names::has_audio_name;
pub use reader::{Reader, read};
pub use write::{WavWriter, write_wav};
