//! Builds the plugins and bundles them.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::shell::{Run, built, cargo, remove, target};
use crate::{mend, system};

/// A plugin's package, and the name of its bundles.
#[derive(Clone, Copy)]
pub struct Plugin {
    pub package: &'static str,
    name: &'static str,
}

const ANALYZER: Plugin = Plugin { package: "eigentone-analyzer", name: "Eigentone Analyzer" };
const SYNTH: Plugin = Plugin { package: "eigentone-synth", name: "Eigentone Synth" };
const RESONATOR: Plugin = Plugin { package: "eigentone-resonator", name: "Eigentone Resonator" };
pub const PLUGINS: [Plugin; 3] = [ANALYZER, SYNTH, RESONATOR];

impl Plugin {
    fn bundle(self, format: &str) -> PathBuf {
        target().join("bundled").join(format!("{}.{format}", self.name))
    }
}

/// The bundles of one format: `clap` or `vst3`.
pub fn bundles_of(format: &str) -> [PathBuf; 3] {
    PLUGINS.map(|plugin| plugin.bundle(format))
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
    bundle(&PLUGINS, false)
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
    bundle(&PLUGINS, true)
}

fn bundle(plugins: &[Plugin], is_universal: bool) -> Result<()> {
    plugins.iter().try_for_each(|plugin| {
        let paths = ["clap", "vst3"].map(|format| plugin.bundle(format));
        // A host that has the old files loaded would crash if they were overwritten in place.
        paths.iter().try_for_each(|old| remove(old))?;
        let flags = ["--release".to_owned()];
        nice_plug_xtask::bundle(&target(), plugin.package, &flags, is_universal)?;
        paths.iter().try_for_each(|new| mend::bundle(new))
    })
}

/// Runs one of the chores that need the plugins in a host.
pub fn in_host(chore: &str, args: &[OsString]) -> Result<()> {
    let (program, plugins, flags): (_, &[Plugin], &[&str]) = match chore {
        "soak" | "costs" => ("eigentone-hosts", &PLUGINS, &[]),
        // The demo and the pictures do without the Resonator.
        _ => ("eigentone-demo", &[ANALYZER, SYNTH], &["--exclude", RESONATOR.package]),
    };
    workspace(&[&["--bin", program], flags].concat())?;
    bundle(plugins, false)?;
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
