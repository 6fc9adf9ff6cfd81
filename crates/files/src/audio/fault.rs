//! Errors in opening and decoding an audio file.

use std::io;
use std::path::Path;

use crate::Error;

const FORMATS: &str = "WAV, AIFF, CAF, FLAC, MP3, M4A or Ogg Vorbis";

#[derive(Debug)]
pub(super) enum Fault {
    Io(io::Error),
    Damaged(String),
    Unsupported(String),
    NotAudio,
}

impl Fault {
    pub(super) fn damaged(cause: impl ToString) -> Self {
        Self::Damaged(cause.to_string())
    }

    pub(super) fn in_file(self, path: &Path) -> Error {
        let problem = match self {
            Self::Io(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => {
                "it ends before its sound begins; copy or export it again".into()
            }
            Self::Io(cause) => return Error::reading(path, cause),
            Self::Damaged(cause) => format!("it is damaged ({cause}); copy or export it again"),
            Self::Unsupported(what) => format!("{what} cannot be read; convert it to {FORMATS}"),
            Self::NotAudio => format!("this is not an audio file of a known kind; use {FORMATS}"),
        };
        Error::new(path, problem)
    }
}

impl From<io::Error> for Fault {
    fn from(cause: io::Error) -> Self {
        Self::Io(cause)
    }
}
