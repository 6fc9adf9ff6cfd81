//! The recipes in `recipes/`, which say how every factory sound is made.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use eigentone_dsp::Route;
use serde::Deserialize;
use serde::de::DeserializeOwned;

/// All the recipes.
pub struct Book {
    pub libraries: BTreeMap<String, Library>,
    /// For each macro's name, how far it moves each control.
    macros: BTreeMap<String, BTreeMap<String, f32>>,
    /// The instruments that have a model of their own come first.
    pub recipes: Vec<Recipe>,
}

/// Recordings by one maker, under one licence.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Library {
    /// `owner/name` on GitHub. Its checkout is the folder `name`.
    pub repository: String,
    pub by: String,
    pub licence: String,
    /// Where the recordings were first published, if elsewhere.
    pub origin: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recipe {
    #[serde(skip)]
    pub name: String,
    /// Whether it is one of `presets.toml`.
    #[serde(skip)]
    pub is_designed: bool,
    pub category: String,
    pub tags: Vec<String>,
    pub source: Source,
    /// The instrument that `morph` goes to.
    pub second: Option<String>,
    #[serde(default)]
    pub settings: BTreeMap<String, f32>,
    /// For each source of modulation, how far it moves each control.
    #[serde(default)]
    routes: BTreeMap<String, BTreeMap<String, f32>>,
    pub macros: Vec<String>,
}

/// Where a sound's model comes from.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Source {
    /// A library of struck or plucked notes.
    Struck(Notes),
    /// A library of bowed, blown or sung notes.
    Held(Notes),
    /// A library of drums, with a folder of hits for each pad.
    Kit { library: String, path: String, pads: Vec<Pad> },
    /// One recording of a strike, heard in mono, and the pitch that it is to have.
    Strike { library: String, path: String, seconds: f64, root_hz: f32 },
    /// One recording of a player.
    Phrase { library: String, path: String },
    /// The formula that `physics` has under the sound's name.
    Physics,
    /// Another factory instrument.
    Of(String),
    /// One zone or pad of a factory instrument, spread over the keys.
    Zone { of: String, key: u8 },
}

/// Which samples of a library are learned.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Notes {
    pub library: String,
    /// An SFZ file or a folder, within the library.
    pub path: String,
    /// From the softest up, the part of a file's name that marks each strength. Other files are
    /// left out. Without it, the library's own velocities count.
    #[serde(default)]
    pub layers: Vec<String>,
    /// Files are left out if their name holds one of these, or their folder is called so.
    #[serde(default)]
    pub without: Vec<String>,
    /// The least semitones from one learned key to the next.
    #[serde(default)]
    pub spacing: u8,
    /// Whether each file's name is its pitch in Hz.
    #[serde(default)]
    pub named_in_hz: bool,
    /// The most that is heard of each sample.
    pub seconds: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pad {
    pub key: u8,
    pub name: String,
    /// Its files' names begin with a number, which rises with the strength.
    pub folder: String,
    /// How loud it is against the other pads.
    pub level_db: f32,
    #[serde(default)]
    pub choke: u8,
}

impl Book {
    pub fn read(folder: &Path) -> Result<Self> {
        let mut recipes = Vec::new();
        for (file, is_designed) in [("instruments.toml", false), ("presets.toml", true)] {
            let named: BTreeMap<String, Recipe> = read(&folder.join(file))?;
            recipes.extend(named.into_iter().map(|(name, recipe)| Recipe {
                name,
                is_designed,
                ..recipe
            }));
        }
        recipes.sort_by_key(|recipe| !recipe.source.is_own());
        let libraries = read(&folder.join("libraries.toml"))?;
        Ok(Self { libraries, macros: read(&folder.join("macros.toml"))?, recipes })
    }

    pub fn library(&self, name: &str) -> Result<&Library> {
        self.libraries.get(name).with_context(|| format!("add {name} to libraries.toml"))
    }

    /// A recipe's own routes, then those of its macros.
    pub fn routes(&self, recipe: &Recipe) -> Result<Vec<Route>> {
        let mut sources: Vec<_> = recipe.routes.iter().map(|(id, to)| (id.clone(), to)).collect();
        for (number, name) in (1..).zip(&recipe.macros) {
            let to = self.macros.get(name).with_context(|| format!("add {name} to macros.toml"))?;
            sources.push((format!("macro{number}"), to));
        }
        let routes = sources.iter().flat_map(|(source, to)| {
            to.iter().map(move |(control, &amount)| Route::new(source, control, amount))
        });
        Ok(routes.collect())
    }
}

impl Source {
    /// Whether the sound has a model, and so a file, of its own.
    pub fn is_own(&self) -> bool {
        !matches!(self, Self::Of(_) | Self::Zone { .. })
    }

    /// The name of its library, and its path there, if it is measured.
    pub fn recordings(&self) -> Option<(&str, &str)> {
        match self {
            Self::Struck(Notes { library, path, .. })
            | Self::Held(Notes { library, path, .. })
            | Self::Kit { library, path, .. }
            | Self::Strike { library, path, .. }
            | Self::Phrase { library, path } => Some((library, path)),
            Self::Physics | Self::Of(_) | Self::Zone { .. } => None,
        }
    }
}

/// `Tubular Bell` as `tubular-bell`.
pub fn slug(name: &str) -> String {
    name.to_lowercase().replace(' ', "-")
}

fn read<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let parsed = || anyhow::Ok(toml::from_str(&fs::read_to_string(path)?)?);
    parsed().with_context(|| path.display().to_string())
}
