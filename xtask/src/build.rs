//! Builds the plugins and bundles them.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::shell::{Run, built, cargo, remove, target};
use crate::{mend, system};

pub const PLUGINS: [&str; 3] = ["eigentone-analyzer", "eigentone-synth", "eigentone-resonator"];
const NAMES: [&str; 3] = ["Eigentone Analyzer", "Eigentone Synth", "Eigentone Resonator"];

/// The bundles of one format: `clap` or `vst3`.
pub fn bundles_of(format: &str) -> [PathBuf; 3] {
    NAMES.map(|name| target().join("bundled").join(format!("{name}.{format}")))
}

/// Builds the libraries and `targets`.
///
/// Always with the same packages and a test among the targets, as `cargo xtask test` has them. Cargo
/// then chooses the same features of every dependency, and compiles each only once.
pub fn workspace(targets: &[&str]) -> Result<()> {
    cargo("build").args(["--workspace", "--lib", "--test", "bundles"]).args(targets).run()
}

/// Builds the bundles, the command, the demo and the measures.
pub fn bundles() -> Result<()> {
    workspace(&["--bin", "eigentone", "--bin", "eigentone-demo", "--bin", "eigentone-hosts"])?;
    bundle(false)
}

/// Like [`bundles`], but on macOS the plugins and the command run on both kinds of processor.
pub fn for_others() -> Result<()> {
    if !cfg!(target_os = "macos") {
        return bundles();
    }
    let mut lipo = Command::new("lipo");
    for kind in ["aarch64-apple-darwin", "x86_64-apple-darwin"] {
        Command::new("rustup").args(["target", "add", kind]).run()?;
        cargo("build")
            .args(["--workspace", "--lib", "--bin", "eigentone", "--target", kind])
            .run()?;
        lipo.arg(target().join(kind).join("release/eigentone"));
    }
    lipo.args(["-create", "-output"]).arg(built("eigentone")).run()?;
    bundle(true)
}

fn bundle(is_universal: bool) -> Result<()> {
    // A host that has the old files loaded would crash if they were overwritten in place.
    ["clap", "vst3"].into_iter().flat_map(bundles_of).try_for_each(|old| remove(&old))?;
    let flags = ["--release".to_owned()];
    for package in PLUGINS {
        nice_plug_xtask::bundle(&target(), package, &flags, is_universal)?;
    }
    ["clap", "vst3"].into_iter().flat_map(bundles_of).try_for_each(|new| mend::bundle(&new))
}

/// Runs one of the chores that need the plugins in a host.
pub fn in_host(chore: &str, args: &[OsString]) -> Result<()> {
    let program =
        if matches!(chore, "soak" | "costs") { "eigentone-hosts" } else { "eigentone-demo" };
    workspace(&["--bin", program])?;
    bundle(false)?;
    let status = Command::new(built(program)).arg(chore).args(args).status()?;
    ensure!(status.success(), "the {chore} did not finish ({status})");
    Ok(())
}

pub fn standalone(plugin: &OsStr, flags: &[OsString]) -> Result<()> {
    let package = format!("eigentone-{}", plugin.display());
    ensure!(PLUGINS[..2].contains(&&*package), "only `analyzer` and `synth` run without a DAW");
    system::need(&[system::SOUND])?;
    cargo("run").args(["--package", &package, "--features", "standalone", "--"]).args(flags).run()
}
