//! Builds the plugins and bundles them.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::bundle::{ANALYZER, PLUGINS, Plugin, RESONATOR, SYNTH};
use crate::shell::{Run, built, cargo, target};
use crate::system;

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
    bundle(&PLUGINS)
}

/// Like [`bundles`], but on macOS the plugins and the command run on both kinds of processor.
pub fn for_others() -> Result<()> {
    if !cfg!(target_os = "macos") {
        return bundles();
    }
    let kinds = ["aarch64-apple-darwin", "x86_64-apple-darwin"];
    for kind in kinds {
        Command::new("rustup").args(["target", "add", kind]).run()?;
        cargo("build")
            .args(["--workspace", "--lib", "--bin", "eigentone", "--target", kind])
            .run()?;
    }
    let join = |name: &str, joined: &Path| {
        let halves = kinds.map(|kind| target().join(kind).join("release").join(name));
        Command::new("lipo").args(halves).args(["-create", "-output"]).arg(joined).run()
    };
    join("eigentone", &built("eigentone"))?;
    PLUGINS.iter().try_for_each(|plugin| {
        let joined = target().join(plugin.library_name());
        join(&plugin.library_name(), &joined)?;
        plugin.bundle(&joined)
    })
}

fn bundle(plugins: &[Plugin]) -> Result<()> {
    let folder = target().join("release");
    plugins.iter().try_for_each(|plugin| plugin.bundle(&folder.join(plugin.library_name())))
}

/// Runs one of the chores that need the plugins in a host.
pub fn in_host(chore: &str, args: &[OsString]) -> Result<()> {
    let (program, plugins, flags): (_, &[Plugin], &[&str]) = match chore {
        "soak" | "costs" => ("eigentone-hosts", &PLUGINS, &[]),
        // The demo and the pictures do without the Resonator.
        _ => ("eigentone-demo", &[ANALYZER, SYNTH], &["--exclude", RESONATOR.package]),
    };
    workspace(&[&["--bin", program], flags].concat())?;
    bundle(plugins)?;
    let status = Command::new(built(program)).arg(chore).args(args).status()?;
    ensure!(status.success(), "the {chore} did not finish ({status})");
    Ok(())
}

pub fn standalone(plugin: &OsStr, flags: &[OsString]) -> Result<()> {
    let package = format!("eigentone-{}", plugin.display());
    let runs_alone = [ANALYZER.package, SYNTH.package].contains(&&*package);
    ensure!(runs_alone, "only `analyzer` and `synth` run without a DAW");
    system::need(&[system::SOUND])?;
    cargo("run").args(["--package", &package, "--features", "standalone", "--"]).args(flags).run()
}
