//! The audio and MIDI devices that the user has chosen, kept in the library folder.

use std::path::Path;

use eigentone_files::{Error, write_atomically};
use serde::{Deserialize, Serialize};

/// One value for each kind of device.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Devices<T> {
    pub input: T,
    pub output: T,
    pub midi: T,
}

/// The names of the chosen devices. `None` is the system's own.
pub(super) type Choice = Devices<Option<String>>;
/// The names of the devices that are there.
pub(super) type Present = Devices<Vec<String>>;

impl<T> Devices<T> {
    pub fn each(&self) -> [&T; 3] {
        [&self.input, &self.output, &self.midi]
    }

    pub fn each_mut(&mut self) -> [&mut T; 3] {
        [&mut self.input, &mut self.output, &mut self.midi]
    }
}

impl Choice {
    /// A file that is missing or damaged is no choice.
    pub fn read(path: &Path) -> Self {
        let bytes = std::fs::read(path).unwrap_or_default();
        serde_json::from_slice(&bytes).unwrap_or_default()
    }

    pub fn write(&self, path: &Path) -> Result<(), Error> {
        let folder = path.parent().unwrap_or(path);
        std::fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, cause))?;
        let text = serde_json::to_vec_pretty(self).map_err(|cause| Error::new(path, cause))?;
        write_atomically(path, &text)
    }
}
