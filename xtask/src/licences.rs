//! The licences of the crates that are compiled into the plugins and the command.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use serde_json::Value;
use spdx::{Expression, ParseMode};

use crate::bundle::PLUGINS;
use crate::shell::{Run, plain_cargo};

const PREFACE: &str = "Eigentone includes the Rust crates below, unchanged. The source of each is \
published under the same\nname and version; `cargo info NAME@VERSION` says where.\n";
/// What the names of licence files hold. The last two are those of egui's fonts.
const MARKS: [&str; 7] =
    ["licen", "copying", "copyright", "notice", "ofl", "ufl", "hack-regular.txt"];

/// A list of the crates, then each distinct licence text with the crates that it came with.
/// It fails if a crate would be left without a text.
pub fn third_party() -> Result<String> {
    let mut tree = plain_cargo();
    tree.args(["tree", "--locked", "--edges", "normal,no-proc-macro", "--prefix", "none"]);
    let packages = PLUGINS.map(|plugin| plugin.package).into_iter().chain(["eigentone"]);
    tree.args(packages.flat_map(|name| ["--package", name]));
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
        let notices = notices(package).with_context(|| format!("{name} has no licence text"))?;
        for text in notices {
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

/// The texts that must go with a crate: its licence files, and if it has none of its own, the
/// standard text of each licence that it names.
fn notices(package: &Value) -> Result<Vec<String>> {
    let manifest = Path::new(package["manifest_path"].as_str().unwrap_or_default());
    let folder = manifest.parent().unwrap_or(manifest);
    let own = licence_files(folder);
    let mut texts = Vec::new();
    for file in own.iter().chain(&licence_files(&folder.join("fonts"))) {
        texts.push(String::from_utf8_lossy(&std::fs::read(file)?).trim().to_owned());
    }
    if own.is_empty() {
        let named = package["license"].as_str().unwrap_or_default();
        let expression = Expression::parse_mode(named, ParseMode::LAX)
            .map_err(|_| anyhow!("it ships no licence file, and {named:?} is no SPDX name"))?;
        for requirement in expression.requirements() {
            let licence =
                requirement.req.license.id().context("its licence has no standard text")?;
            texts.push(with_holders(licence.text().trim(), &holders(package)));
        }
    }
    Ok(texts)
}

fn holders(package: &Value) -> String {
    let authors = package["authors"].as_array().into_iter().flatten().filter_map(Value::as_str);
    let names: Vec<_> = authors.filter_map(|it| Some(it.split('<').next()?.trim())).collect();
    if names.is_empty() {
        return format!("the authors of {}", package["name"].as_str().unwrap_or_default());
    }
    names.join(", ")
}

/// Fills in the copyright line of a standard text, where it has one.
fn with_holders(text: &str, holders: &str) -> String {
    text.replace("<year> <copyright holders>", holders).replace("<year> <owner>", holders)
}

fn licence_files(folder: &Path) -> Vec<PathBuf> {
    let children = folder.read_dir().into_iter().flatten().flatten().map(|it| it.path());
    let is_licence = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        path.is_file() && MARKS.iter().any(|mark| name.contains(mark))
    };
    children.filter(is_licence).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::notices;

    #[test]
    fn a_crate_without_a_file_gets_the_standard_text_or_is_refused() {
        let package = |licence: &str| {
            json!({
                "manifest_path": "no folder/Cargo.toml",
                "license": licence,
                "authors": ["The gong makers <>"],
            })
        };
        let texts = notices(&package("ISC OR MIT/Apache-2.0")).unwrap();
        assert_eq!(texts.len(), 3);
        assert!(texts[0].contains("Copyright The gong makers"), "{}", texts[0]);
        assert!(texts[1].contains("Copyright (c) The gong makers\n"), "{}", texts[1]);
        for unknown in ["", "Whatever-1.0", "LicenseRef-own"] {
            assert!(notices(&package(unknown)).is_err(), "{unknown}");
        }
    }
}
