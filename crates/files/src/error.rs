//! What went wrong with a file.

use std::io;
use std::path::{Path, PathBuf};

/// A file, what is wrong with it and the way out.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct Error {
    path: PathBuf,
    problem: String,
}

impl Error {
    /// `problem` gives the cause, then after a semicolon the way out.
    pub fn new(path: &Path, problem: impl ToString) -> Self {
        Self { path: path.to_owned(), problem: problem.to_string() }
    }

    /// A failure to read `path`.
    pub fn reading(path: &Path, cause: io::Error) -> Self {
        let problem = match cause.kind() {
            io::ErrorKind::NotFound => {
                "there is no such file; check the name and the folder".into()
            }
            io::ErrorKind::IsADirectory => "this is a folder; name a file inside it".into(),
            _ => format!("it cannot be read ({cause}); check its permissions and its disk"),
        };
        Self::new(path, problem)
    }

    /// A failure to write `path`.
    pub fn writing(path: &Path, cause: io::Error) -> Self {
        let problem = match cause.kind() {
            io::ErrorKind::NotFound => {
                "its folder does not exist; create it or choose another".into()
            }
            io::ErrorKind::IsADirectory => "this is a folder; name a file inside it".into(),
            io::ErrorKind::StorageFull => {
                "the disk is full; free some space or save elsewhere".into()
            }
            _ => format!("it cannot be written ({cause}); save it somewhere else"),
        };
        Self::new(path, problem)
    }

    /// The file in question.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The cause and the way out, without the file's name.
    pub fn problem(&self) -> &str {
        &self.problem
    }
}
