//! The project's chores. `cargo xtask help` lists them.

mod build;
mod bundle;
mod check;
mod imports;
mod install;
mod licences;
mod package;
mod shell;
mod system;

use std::ffi::OsString;
use std::process::{Command, ExitCode};

use anyhow::{Result, bail};

use shell::{Run, built};

const HELP: &str = "\
cargo xtask demo [RECORDING]      Capture a recording in a host, and play a tune on the result
cargo xtask test                  Run every check
cargo xtask bundle-all            Build the plugins into target/bundled, and the command
cargo xtask install               Build them, and copy the plugins to your plugin folders
cargo xtask standalone PLUGIN …   Run `analyzer` or `synth` without a DAW; `--help` lists the options
cargo xtask package               Make an archive to give to others, in target/package
cargo xtask bench …               Measure speed and memory against their targets
cargo xtask soak [MINUTES [SEED]] Torture the plugins with an hour of audio
cargo xtask validate              Run clap-validator on the plugins
cargo xtask imports               Look for files of a crate that import each other in a circle
cargo xtask pictures              Remake the pictures of the editors, and the sound clips
cargo xtask factory FOLDER …      Remake the factory sounds from the sample libraries in FOLDER
cargo xtask promise               Record this version's ids, states and files for later ones to honour";

fn main() -> ExitCode {
    let mut args = std::env::args_os().skip(1);
    let chore = args.next().unwrap_or("help".into());
    match run(&chore.to_string_lossy(), args.collect()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(chore: &str, mut args: Vec<OsString>) -> Result<()> {
    if let ("demo", [recording]) = (chore, &mut args[..]) {
        // Before the working folder changes, and before a long build.
        *recording = std::path::absolute(&recording)?.into();
        if let Err(cause) = std::fs::metadata(&recording) {
            bail!("{}: {cause}; check the name and the folder", recording.display());
        }
    }
    if let ("factory", [folder, ..]) = (chore, &mut args[..]) {
        *folder = std::path::absolute(&folder)?.into();
    }
    std::env::set_current_dir(shell::root())?;
    match (chore, &args[..]) {
        ("help" | "--help" | "-h", _) => println!("{HELP}"),
        ("demo", [] | [_]) | ("soak", [] | [_] | [_, _]) => build::in_host(chore, &args)?,
        ("test", []) => check::everything()?,
        // The framework's own command takes `--release`; here there is no other profile.
        ("bundle-all", flags) if flags.iter().all(|flag| flag == "--release") => build::bundles()?,
        ("install", []) => install::plugins()?,
        ("standalone", [plugin, flags @ ..]) => build::standalone(plugin, flags)?,
        ("package", []) => drop(build::for_others().and_then(|()| package::archive())?),
        ("bench", flags) => bench(flags)?,
        ("imports", []) => imports::check()?,
        ("validate", []) => check::validate()?,
        ("pictures", []) => {
            system::need(&[system::SCREEN, system::JUDGES])?;
            build::in_host(chore, &[])?;
            clips()?;
        }
        ("factory", [_, ..]) => {
            build::workspace(&["--bin", "eigentone-factory"])?;
            Command::new(built("eigentone-factory")).args(&args).run()?;
        }
        ("promise", []) => check::promise()?,
        _ => bail!("that is not one of the chores, which are:\n{HELP}"),
    }
    Ok(())
}

/// Puts what the demo plays among the docs.
fn clips() -> Result<()> {
    build::in_host("demo", &[])?;
    std::fs::create_dir_all("docs/sounds")?;
    ["keys", "roll", "morph"].into_iter().try_for_each(|name| {
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg
            .args(["-v", "error", "-y", "-i"])
            .arg(shell::target().join(format!("demo/{name}.wav")));
        ffmpeg.args(["-q:a", "4", "-bitexact"]).arg(format!("docs/sounds/{name}.mp3")).run()
    })
}

/// Runs every benchmark, also after one has missed a target, or else only the groups named.
fn bench(groups: &[OsString]) -> Result<()> {
    system::need(&[system::PEERS])?;
    build::workspace(&["--bin", "eigentone-bench", "--examples"])?;
    let mut results = vec![Command::new(built("eigentone-bench")).args(groups).run()];
    if groups.is_empty() {
        results.push(build::in_host("costs", &[]));
        for editor in ["examples/analyzer-frame", "examples/synth-frame"] {
            results.push(Command::new(built(editor)).run());
        }
    }
    results.into_iter().collect()
}
