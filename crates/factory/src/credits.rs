//! Says whose recordings each instrument was measured from.

use anyhow::Result;

use crate::recipe::{Book, Recipe};

const HEAD: &str = "\
# Sources of the factory instruments

<!-- Written by `cargo xtask factory` from crates/factory/recipes. -->

Each instrument below holds parameters that were measured from these recordings, and no audio. It
was then tuned and levelled. A designed preset carries the credit of the instruments that it uses,
and any instrument that is not listed is computed from physics. The licences are
[CC0](https://creativecommons.org/publicdomain/zero/1.0/), the [Unlicense](https://unlicense.org),
[CC BY 3.0](https://creativecommons.org/licenses/by/3.0/) and
[CC BY 4.0](https://creativecommons.org/licenses/by/4.0/).

| Instrument | Recordings | By | Licence |
|---|---|---|---|
";

/// The line that an instrument carries with it.
pub fn line(book: &Book, recipe: &Recipe) -> Result<String> {
    let Some((name, _)) = recipe.source.recordings() else {
        return Ok("Computed from physics by the Eigentone project (MIT OR Apache-2.0)".into());
    };
    let library = book.library(name)?;
    let (by, licence, repository) = (&library.by, &library.licence, &library.repository);
    Ok(format!("Measured from recordings by {by}; {licence}; github.com/{repository}"))
}

/// The text of `assets/CREDITS.md`.
pub fn page(book: &Book) -> Result<String> {
    let mut page = String::from(HEAD);
    for recipe in &book.recipes {
        let Some((name, path)) = recipe.source.recordings() else { continue };
        let library = book.library(name)?;
        let (name, repository, licence) = (&recipe.name, &library.repository, &library.licence);
        let by = match &library.origin {
            Some(origin) => format!("[{}]({origin})", library.by),
            None => library.by.clone(),
        };
        let link = format!("[{repository}](https://github.com/{repository})");
        page += &format!("| {name} | `{path}` in {link} | {by} | {licence} |\n");
    }
    Ok(page)
}
