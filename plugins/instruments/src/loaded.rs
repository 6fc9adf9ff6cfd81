//! An instrument that is ready to play and to be saved.

use std::path::PathBuf;
use std::sync::{Arc, Weak};

use eigentone_dsp::play::{Prepared, Routes};
use eigentone_dsp::{Instrument, Preset};
use eigentone_files::factory;
use eigentone_files::instrument::{self, FormatError};
use eigentone_plugin::Lock;

/// Where an instrument came from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// It is built in, under this name.
    Factory(String),
    /// An instrument file.
    File(PathBuf),
    /// A host's project or preset, or a fit that could not be stored.
    Memory,
}

/// An instrument in all the forms that a plugin needs. Each is made once, off the audio thread and
/// before any host asks for it.
pub struct Loaded {
    /// The instrument, with the user's edits.
    pub preset: Arc<Preset>,
    /// What the engine plays.
    pub prepared: Arc<Prepared>,
    /// Where it came from.
    pub origin: Origin,
    /// Whether it was edited since then.
    pub is_edited: bool,
    /// The middle zone alone.
    #[doc(hidden)]
    pub instrument: Instrument,
    /// As an instrument file holds it.
    pub(crate) text: String,
}

fn text_of(preset: &Preset) -> Result<String, FormatError> {
    Ok(String::from_utf8_lossy(&instrument::preset_to_bytes(preset)?).into_owned())
}

impl Loaded {
    pub(crate) fn new(preset: impl Into<Arc<Preset>>, origin: Origin) -> Result<Self, FormatError> {
        let preset = preset.into();
        let text = text_of(&preset)?;
        Ok(Self::with_text(preset, text, origin))
    }

    /// The instrument that a new plugin plays. It is large, so all instances share one copy for as
    /// long as any of them holds it.
    pub(crate) fn first() -> Arc<Self> {
        static SHARED: Lock<Weak<Loaded>> = Lock::new(Weak::new());
        let mut shared = SHARED.lock();
        shared.upgrade().unwrap_or_else(|| {
            let loaded =
                Self::new(factory::default_preset(), Origin::Factory(factory::DEFAULT.into()));
            let loaded = Arc::new(loaded.expect("the factory's tests load every instrument"));
            *shared = Arc::downgrade(&loaded);
            loaded
        })
    }

    /// An edit of it. If the edit leaves the zones alone, the engine keeps what it has, so notes
    /// that ring hear a new route at once.
    pub(crate) fn edited(&self, preset: Arc<Preset>) -> Result<Self, FormatError> {
        let (text, origin, instrument) =
            (text_of(&preset)?, self.origin.clone(), preset.to_instrument());
        let prepared =
            match (&preset.zones, &preset.second) == (&self.preset.zones, &self.preset.second) {
                true => self.prepared.clone(),
                false => Arc::new(Prepared::of_preset(&preset)),
            };
        Ok(Self { preset, prepared, origin, is_edited: true, instrument, text })
    }

    /// The routes that act.
    pub fn routes(&self) -> Routes {
        Routes::new(&self.preset.routes).0
    }

    /// `preset` must have been read from `text`.
    pub(crate) fn with_text(preset: Arc<Preset>, text: String, origin: Origin) -> Self {
        let (prepared, instrument) =
            (Arc::new(Prepared::of_preset(&preset)), preset.to_instrument());
        Self { preset, prepared, origin, is_edited: false, instrument, text }
    }

    /// The size of its file, as a measure of the memory that it takes.
    pub fn file_bytes(&self) -> usize {
        self.text.len()
    }

    /// Whether it is the instrument of this origin. One from a project is known only by its name.
    pub(crate) fn is(&self, origin: &Origin, name: &str) -> bool {
        match &self.origin {
            Origin::Memory => self.preset.name == name,
            own => own == origin,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn new_plugins_share_their_first_instrument() {
        let (one, other) = (Loaded::first(), Loaded::first());
        assert!(Arc::ptr_eq(&one, &other) && one.preset.name == factory::DEFAULT);
    }
}
