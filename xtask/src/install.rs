//! Copies the plugins to the folders where hosts look for a user's own.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::build::bundles;
use crate::bundle::bundles_of;
use crate::shell::{built, copy, remove};

pub fn plugins() -> Result<()> {
    bundles()?;
    for format in ["clap", "vst3"] {
        let folder = folder_for(format).context("your home folder is unknown; set HOME")?;
        std::fs::create_dir_all(&folder)
            .with_context(|| format!("{} cannot be made", folder.display()))?;
        for bundle in bundles_of(format) {
            // The old plugin goes only once the new one is whole, and is never written into.
            let place = folder.join(bundle.file_name().unwrap_or_default());
            let draft = place.with_extension("part");
            remove(&draft)?;
            copy(&bundle, &draft)?;
            remove(&place)?;
            std::fs::rename(&draft, &place)?;
            println!("Installed {}", place.display());
        }
    }
    println!("Rescan the plugins in your DAW. The command is {}", built("eigentone").display());
    Ok(())
}

fn folder_for(format: &str) -> Option<PathBuf> {
    let upper = format.to_uppercase();
    Some(if cfg!(windows) {
        PathBuf::from(std::env::var_os("LOCALAPPDATA")?).join("Programs").join("Common").join(upper)
    } else if cfg!(target_os = "macos") {
        std::env::home_dir()?.join("Library/Audio/Plug-Ins").join(upper)
    } else {
        std::env::home_dir()?.join(format!(".{format}"))
    })
}
