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
/// Always as the whole workspace and with a small test among the targets. Cargo then chooses the same
/// features of every dependency as for `cargo xtask test`, and compiles each only once.
pub fn workspace(targets: &[&str]) -> Result<()> {
    cargo("build").args(["--workspace", "--lib", "--test", "importing"]).args(targets).run()
}

/// Builds the bundles, the command, the demo and the measures.
pub fn bundles() -> Result<()> {
    workspace(&["--bin", "eigentone", "--bin", "eigentone-demo", "--bin", "eigentone-hosts"])?;
    bundle(PLUGINS.len(), false)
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
    bundle(PLUGINS.len(), true)
}

/// Bundles the first `count` of the [`PLUGINS`].
fn bundle(count: usize, is_universal: bool) -> Result<()> {
    let paths =
        || ["clap", "vst3"].into_iter().flat_map(|it| bundles_of(it).into_iter().take(count));
    // A host that has the old files loaded would crash if they were overwritten in place.
    paths().try_for_each(|old| remove(&old))?;
    let flags = ["--release".to_owned()];
    for package in &PLUGINS[..count] {
        nice_plug_xtask::bundle(&target(), package, &flags, is_universal)?;
    }
    paths().try_for_each(|new| mend::bundle(&new))
}

/// Runs one of the chores that need the plugins in a host.
pub fn in_host(chore: &str, args: &[OsString]) -> Result<()> {
    // The demo and the pictures do without the Resonator.
    let (program, count) = match chore {
        "soak" | "costs" => ("eigentone-hosts", PLUGINS.len()),
        _ => ("eigentone-demo", 2),
    };
    let unused = PLUGINS[count..].iter().flat_map(|&package| ["--exclude", package]);
    workspace(&["--bin", program].into_iter().chain(unused).collect::<Vec<_>>())?;
    bundle(count, false)?;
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
