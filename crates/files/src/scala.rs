//! Scala scales (`.scl`) and keyboard maps (`.kbm`).

mod lines;
mod map;
mod scale;

use std::path::Path;

use eigentone_dsp::play::Tuning;
use serde::{Deserialize, Serialize};

use crate::{Error, text};
use map::Map;
use scale::Scale;

/// Far above the largest file in the Scala archive.
const MAX_BYTES: usize = 256 * 1024;

/// A scale and a keyboard map, each kept whole so that plugin state needs no file.
///
/// Without a scale it is equal temperament. Without a map, degree 0 lies on middle C at its usual
/// pitch, and each key is the next degree.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scala {
    /// The `.scl` file.
    #[serde(default)]
    pub scale: Option<Source>,
    /// The `.kbm` file.
    #[serde(default)]
    pub map: Option<Source>,
}

/// A file as it was loaded.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    /// Its name without the folder.
    pub name: String,
    /// Its contents.
    pub text: String,
}

impl Scala {
    /// Takes on the scale in `path`, or stays as it is.
    pub fn load_scale(&mut self, path: &Path) -> Result<(), Error> {
        let source = Source::read(path, "a Scala scale")?;
        Scale::parse(&source.text).map_err(|problem| Error::new(path, problem))?;
        self.scale = Some(source);
        Ok(())
    }

    /// Takes on the keyboard map in `path`, or stays as it is.
    pub fn load_map(&mut self, path: &Path) -> Result<(), Error> {
        let source = Source::read(path, "a keyboard map")?;
        Map::parse(&source.text).map_err(|problem| Error::new(path, problem))?;
        self.map = Some(source);
        Ok(())
    }

    /// The pitch of every key. It fails only for a text that did not come through a `load`.
    pub fn tuning(&self) -> Result<Tuning, Error> {
        let scale = Source::parse_or_default(self.scale.as_ref(), Scale::parse)?;
        let map = Source::parse_or_default(self.map.as_ref(), Map::parse)?;
        Ok(Tuning::from_fn(|key| map.pitch_hz(&scale, key)))
    }
}

impl Source {
    fn read(path: &Path, kind: &str) -> Result<Self, Error> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { name, text: text::read(path, MAX_BYTES, kind)? })
    }

    fn parse_or_default<T: Default>(
        source: Option<&Self>,
        parse: fn(&str) -> Result<T, String>,
    ) -> Result<T, Error> {
        let Some(Self { name, text }) = source else { return Ok(T::default()) };
        parse(text).map_err(|problem| Error::new(Path::new(name), problem))
    }
}

#[cfg(test)]
mod tests;
