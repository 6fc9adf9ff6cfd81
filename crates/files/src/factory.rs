//! The instruments that are built in: every file below `assets/`, and the default.

mod dulcimer;

use std::path::Path;
use std::sync::LazyLock;

use eigentone_dsp::{Instrument, Preset};
use serde::Deserialize;

use crate::{Error, instrument};

/// Each file's path below `assets/`, and its contents.
const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/factory.rs"));

/// A built-in instrument.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// The instrument's name.
    pub name: String,
    /// Its family, such as `Bells`.
    pub category: String,
    /// `None` for the default, which is computed.
    bytes: Option<&'static [u8]>,
}

impl Entry {
    /// The instrument itself.
    pub fn load_preset(&self) -> Result<Preset, Error> {
        let Some(bytes) = self.bytes else { return Ok(default_instrument().into()) };
        let named = |problem| Error::new(Path::new(&self.name), problem);
        let mut preset = instrument::preset_from_bytes(bytes).map_err(named)?;
        preset.name.clone_from(&self.name);
        Ok(preset)
    }

    /// Its middle zone.
    pub fn load(&self) -> Result<Instrument, Error> {
        self.load_preset().map(|preset| preset.to_instrument())
    }

    fn of_file(&(path, bytes): &(&str, &'static [u8])) -> Self {
        #[derive(Deserialize)]
        struct Named {
            name: String,
        }
        let mut parts = path.trim_end_matches(".eigentone").rsplit('/').map(title);
        let (stem, category) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
        let name = serde_json::from_slice(bytes).ok().map(|Named { name }| name);
        Self {
            name: name.filter(|name| !name.is_empty()).unwrap_or(stem),
            category,
            bytes: Some(bytes),
        }
    }
}

/// Every built-in instrument, by category and then by name.
pub fn all() -> &'static [Entry] {
    static ALL: LazyLock<Vec<Entry>> = LazyLock::new(|| {
        let default =
            Entry { name: dulcimer::NAME.into(), category: "Strings".into(), bytes: None };
        let mut all: Vec<_> = FILES.iter().map(Entry::of_file).chain([default]).collect();
        all.sort_by(|a, b| (&a.category, &a.name).cmp(&(&b.category, &b.name)));
        all
    });
    &ALL
}

/// The built-in instrument of this name. Case, spaces and punctuation do not count.
pub fn find(name: &str) -> Option<&'static Entry> {
    let plain = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    all().iter().find(|entry| plain(&entry.name) == plain(name))
}

/// The instrument that the Synth starts with.
pub fn default_instrument() -> Instrument {
    dulcimer::instrument()
}

/// `tubular-bell` as `Tubular Bell`.
fn title(slug: &str) -> String {
    let capital = |word: &str| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    slug.split(['-', '_']).map(capital).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use eigentone_dsp::play::Control;

    use super::*;

    #[test]
    fn every_instrument_is_valid_credited_and_found_by_its_own_name() {
        for entry in all() {
            let (instrument, name) = (entry.load().unwrap(), &entry.name);
            instrument::to_bytes(&instrument).unwrap();
            assert!(!instrument.credit.is_empty(), "{name} has no credit");
            assert!(find(&name.to_uppercase().replace(' ', "-")) == Some(entry), "two are {name}");
            for (id, &value) in &instrument.settings {
                let control = Control::from_id(id).filter(|control| control.is_preset());
                assert_eq!(control.map(|c| c.info().clamp(value)), Some(value), "{name}: {id}");
            }
        }
    }
}
