//! Makes all of `assets/` from the recipes and a folder of sample libraries, and checks the result.

mod check;
mod credits;
mod finish;
mod measure;
mod physics;
mod play;
mod recipe;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use eigentone_dsp::Preset;
use eigentone_files::factory::index::{self, Row};
use eigentone_files::{instrument, write_atomically};
use flate2::Compression;
use flate2::write::GzEncoder;
use rayon::prelude::*;

use recipe::{Book, Recipe, Source, slug};

const USAGE: &str = "\
usage: cargo xtask factory FOLDER [--keep-fits] [NAME]…

FOLDER holds a checkout of each library in assets/CREDITS.md, under its repository's name.
With names, only those sounds are made and checked. The index is always written whole.
--keep-fits takes each fit that an earlier run left in target/factory, and only finishes it.";

struct Workshop {
    book: Book,
    libraries: PathBuf,
    assets: PathBuf,
    /// Where fits are kept as they were learned.
    fits: PathBuf,
    keeps_fits: bool,
}

fn main() -> Result<()> {
    let (flags, words): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word.starts_with('-'));
    let Some((libraries, names)) = words.split_first() else { bail!(USAGE) };
    ensure!(flags.iter().all(|flag| flag == "--keep-fits"), USAGE);
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let shop = Workshop {
        book: Book::read(&here.join("recipes"))?,
        libraries: libraries.into(),
        assets: here.join("../../assets"),
        fits: here.join("../../target/factory"),
        keeps_fits: !flags.is_empty(),
    };
    let named = |name: &String| {
        let recipe = shop.book.recipes.iter().find(|recipe| slug(&recipe.name) == slug(name));
        recipe.with_context(|| format!("no recipe is called {name}; see crates/factory/recipes"))
    };
    let chosen: Vec<&Recipe> = match names {
        [] => shop.book.recipes.iter().collect(),
        _ => names.iter().map(named).collect::<Result<_>>()?,
    };
    for recipe in chosen.iter().filter(|recipe| recipe.source.is_own()) {
        shop.make(recipe).with_context(|| format!("{} was not made", recipe.name))?;
    }
    let passed: Vec<bool> = chosen.par_iter().map(|it| shop.check(it)).collect::<Result<_>>()?;
    shop.write_lists()?;
    let failed = passed.iter().filter(|&&passed| !passed).count();
    ensure!(failed == 0, "{failed} sounds have the faults above; mend their recipes");
    Ok(())
}

impl Workshop {
    /// Writes the file of a sound that has a model of its own.
    fn make(&self, recipe: &Recipe) -> Result<()> {
        let mut preset = self.fit(recipe)?;
        finish::finish(&mut preset, recipe);
        (preset.name, preset.credit) = (recipe.name.clone(), credits::line(&self.book, recipe)?);
        let mut packed = GzEncoder::new(Vec::new(), Compression::best());
        packed.write_all(&instrument::preset_to_bytes(&preset)?)?;
        fs::create_dir_all(self.assets.join("models"))?;
        Ok(write_atomically(&self.model_path(&slug(&recipe.name)), &packed.finish()?)?)
    }

    fn fit(&self, recipe: &Recipe) -> Result<Preset> {
        let Some((library, path)) = recipe.source.recordings() else {
            return physics::compute(&recipe.name).context("physics.rs has no such formula");
        };
        let kept = self.fits.join(slug(&recipe.name)).with_extension(instrument::EXTENSION);
        if self.keeps_fits && kept.exists() {
            return Ok(instrument::read_preset(&kept)?);
        }
        let repository = &self.book.library(library)?.repository;
        let folder = self.libraries.join(repository.rsplit('/').next().unwrap_or_default());
        let place = folder.display();
        ensure!(folder.is_dir(), "{place} is missing; clone github.com/{repository} there");
        eprintln!("Learning {}", recipe.name);
        let preset = measure::learn(&recipe.source, &folder.join(path))?;
        fs::create_dir_all(&self.fits)?;
        instrument::write_preset(&kept, &preset)?;
        Ok(preset)
    }

    fn model_path(&self, model: &str) -> PathBuf {
        self.assets.join(format!("models/{model}.eigentone.gz"))
    }

    /// A sound's row of the index, and the sound as the Synth will put it together.
    fn assemble(&self, recipe: &Recipe) -> Result<(Row, Preset)> {
        let (model, zone) = match &recipe.source {
            Source::Of(name) => (name, None),
            Source::Zone { of, key } => (of, Some(*key)),
            _ => (&recipe.name, None),
        };
        let mut row = Row {
            name: recipe.name.clone(),
            category: recipe.category.clone(),
            tags: recipe.tags.clone(),
            model: slug(model),
            zone,
            second: recipe.second.as_deref().map(slug),
            settings: recipe.settings.clone(),
            routes: self.book.routes(recipe)?,
            macros: recipe.macros.clone(),
            ..Row::default()
        };
        let preset = row.assemble(|model| index::unpack(&fs::read(self.model_path(model)).ok()?));
        let preset = preset.with_context(|| {
            format!("{} uses an instrument or a zone that is not made; make that first", row.name)
        })?;
        row.describe(&preset);
        Ok((row, preset))
    }

    fn check(&self, recipe: &Recipe) -> Result<bool> {
        let found = check::check(&self.assemble(recipe)?.1, &recipe.tags);
        println!("{:<22} {found}", recipe.name);
        Ok(found.faults.is_empty())
    }

    /// Writes the index and the credits.
    fn write_lists(&self) -> Result<()> {
        let mut recipes: Vec<&Recipe> = self.book.recipes.iter().collect();
        recipes.sort_by_key(|it| (it.is_designed, &it.category, &it.name));
        let rows = recipes.par_iter().map(|recipe| Ok(self.assemble(recipe)?.0));
        let rows: Vec<Row> = rows.collect::<Result<_>>()?;
        let lines: Vec<_> = rows.iter().map(serde_json::to_string).collect::<Result<_, _>>()?;
        let index = format!("[\n{}\n]\n", lines.join(",\n"));
        write_atomically(&self.assets.join("index.json"), index.as_bytes())?;
        Ok(write_atomically(
            &self.assets.join("CREDITS.md"),
            credits::page(&self.book)?.as_bytes(),
        )?)
    }
}
