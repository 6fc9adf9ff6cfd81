//! The licences of the crates that are compiled into the plugins and the command.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::Value;

use crate::build::PLUGINS;
use crate::shell::{Run, plain_cargo};

const PREFACE: &str = "Eigentone includes the Rust crates below, unchanged. The source of each is \
published under the same\nname and version; `cargo info NAME@VERSION` says where.\n";
/// What the names of licence files hold. The last two are those of egui's fonts.
const MARKS: [&str; 7] =
    ["licen", "copying", "copyright", "notice", "ofl", "ufl", "hack-regular.txt"];

/// A list of the crates, then each distinct licence text with the crates that it came with.
pub fn third_party() -> Result<String> {
    let mut tree = plain_cargo();
    tree.args(["tree", "--locked", "--edges", "normal,no-proc-macro", "--prefix", "none"]);
    tree.args(PLUGINS.into_iter().chain(["eigentone"]).flat_map(|name| ["--package", name]));
    let tree = tree.read()?;
    let shipped: BTreeSet<_> = tree.lines().map(|line| line.trim_end_matches(" (*)")).collect();
    let metadata = plain_cargo().args(["metadata", "--locked", "--format-version", "1"]).read()?;
    let metadata: Value = serde_json::from_str(&metadata)?;

    let (mut out, mut texts) =
        (format!("{PREFACE}\n"), BTreeMap::<String, BTreeSet<String>>::new());
    for package in metadata["packages"].as_array().context("cargo listed no packages")? {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if package["source"].is_null() || !shipped.contains(&*name) {
            continue;
        }
        writeln!(out, "{name}: {} {}", field("license"), field("repository"))?;
        for file in
            Path::new(field("manifest_path")).parent().map(licence_files).unwrap_or_default()
        {
            let text = String::from_utf8_lossy(&std::fs::read(file)?).trim().to_owned();
            texts.entry(text).or_default().insert(name.clone());
        }
    }
    for (text, names) in texts {
        writeln!(
            out,
            "\n{}\nFrom {}:\n\n{text}",
            "=".repeat(80),
            Vec::from_iter(names).join(", ")
        )?;
    }
    Ok(out)
}

fn licence_files(folder: &Path) -> Vec<PathBuf> {
    let children =
        |folder: &Path| folder.read_dir().into_iter().flatten().flatten().map(|it| it.path());
    let is_licence = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        path.is_file() && MARKS.iter().any(|mark| name.contains(mark))
    };
    children(folder).chain(children(&folder.join("fonts"))).filter(is_licence).collect()
}
