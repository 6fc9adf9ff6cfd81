//! The sounds that are built in. `cargo xtask factory` makes them, in `assets/`.

#[doc(hidden)]
pub mod index;

use std::path::Path;
use std::sync::LazyLock;

use eigentone_dsp::{Instrument, Preset};

use crate::Error;
use index::Row;

/// Each model's name, and its packed file.
const MODELS: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/models.rs"));
/// The name of the sound that the Synth starts with. It has no settings, since a new Synth's
/// controls stand at their defaults.
pub const DEFAULT: &str = "Marimba";

static INDEX: LazyLock<Vec<Row>> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../../assets/index.json")).expect("the tests read it")
});

/// A built-in sound. Only loading it unpacks its model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// The instrument's name.
    pub name: String,
    /// Its family, such as `Bells`.
    pub category: String,
    /// Words to find it by, such as `metal` or `bowed`.
    pub tags: Vec<String>,
    row: usize,
}

impl Entry {
    /// The instrument itself.
    pub fn load_preset(&self) -> Result<Preset, Error> {
        let load = |name: &str| index::unpack(MODELS.iter().find(|model| model.0 == name)?.1);
        INDEX[self.row].assemble(load).ok_or_else(|| {
            Error::new(
                Path::new(&self.name),
                "its built-in model is damaged; install Eigentone again",
            )
        })
    }

    /// Its middle zone.
    pub fn load(&self) -> Result<Instrument, Error> {
        self.load_preset().map(|preset| preset.to_instrument())
    }

    /// Whether it is a modal instrument, and not a cycle one.
    pub fn is_modal(&self) -> bool {
        INDEX[self.row].is_modal
    }

    /// The root of its middle zone.
    pub fn root_hz(&self) -> f32 {
        INDEX[self.row].root_hz
    }
}

/// Every built-in sound: the instruments and then the designed presets, by category and name.
pub fn all() -> &'static [Entry] {
    static ALL: LazyLock<Vec<Entry>> = LazyLock::new(|| {
        let entry = |(row, Row { name, category, tags, .. })| Entry { name, category, tags, row };
        INDEX.iter().cloned().enumerate().map(entry).collect()
    });
    &ALL
}

/// The built-in sound of this name. Case, spaces and punctuation do not count.
pub fn find(name: &str) -> Option<&'static Entry> {
    let plain = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let wanted = plain(name);
    all().iter().find(|entry| plain(&entry.name) == wanted)
}

/// The sound that the Synth starts with.
pub fn default_preset() -> Preset {
    find(DEFAULT).and_then(|entry| entry.load_preset().ok()).expect("the tests load it")
}

/// The middle zone of [`default_preset`].
pub fn default_instrument() -> Instrument {
    default_preset().to_instrument()
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIRST_RELEASE: &str = "Bassoon, Carnatic Voice, Cello, China, Church Bell, Crash, \
        Dulcimer, Flute, Frame Drum, Glass, Glockenspiel, High Voice, Kalimba, Marimba, \
        Nylon Guitar, Oboe, Plucked Bass, Ride Bell, Saxophone, Singing Bowl, Small Bell, \
        Solo Cello, Steelpan, Tam-Tam, Timpani, Tom, Trumpet, Tuba, Tubular Bell, Tuned Gong, \
        Upright Piano, Vibraphone, Violin";

    #[test]
    fn every_sound_is_valid_credited_tagged_and_listed_as_it_is() {
        for (entry, row) in all().iter().zip(INDEX.iter()) {
            let (preset, name) = (entry.load_preset().unwrap(), &entry.name);
            preset.validate().unwrap();
            assert!(!preset.credit.is_empty() && !entry.tags.is_empty(), "{name}");
            assert!(find(&name.to_uppercase().replace(' ', "-")) == Some(entry), "two are {name}");
            let mut described = row.clone();
            described.describe(&preset);
            assert_eq!(&described, row);
        }
    }

    #[test]
    fn released_names_are_still_found() {
        for name in FIRST_RELEASE.split(", ") {
            assert_eq!(find(name).map(|entry| entry.name.as_str()), Some(name));
        }
        assert_eq!(
            (default_instrument().name.as_str(), default_preset().settings.len()),
            (DEFAULT, 0)
        );
    }

    #[test]
    fn every_model_is_used_and_together_they_fit_the_synth() {
        for (name, _) in MODELS {
            assert!(INDEX.iter().any(|row| row.model == *name), "remove the model {name}");
        }
        assert!(MODELS.iter().map(|model| model.1.len()).sum::<usize>() < 14_000_000);
    }
}
