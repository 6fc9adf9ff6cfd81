//! Installs the system and Python packages that a chore needs, or names them where it may not.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::shell::{Run, is_on_path, plain_cargo, target};

/// A Debian package, with the program that shows its presence on any system. A package without one
/// is a library, which only Linux needs.
type Package = (&'static str, Option<&'static str>);

/// For the standalone programs.
pub const SOUND: &[Package] =
    &[("pkg-config", None), ("libasound2-dev", None), ("libjack-jackd2-dev", None)];
/// For opening the editors without a screen.
pub const SCREEN: &[Package] = &[
    ("xvfb", Some("Xvfb")),
    ("xdotool", Some("xdotool")),
    ("imagemagick", Some("import")),
    ("fonts-dejavu-core", None),
    ("fonts-droid-fallback", None),
    ("libgl1", None),
    ("libgl1-mesa-dri", None),
    ("libegl1", None),
    ("libx11-xcb1", None),
    ("libxcursor1", None),
    ("libxkbcommon-x11-0", None),
];
/// Programs that the tests use as outside judges, and to make files.
pub const JUDGES: &[Package] =
    &[("ardour", Some("ardour")), ("ffmpeg", Some("ffmpeg")), ("python3-venv", Some("python3"))];
/// What the benchmarks compare with.
pub const PEERS: &[Package] =
    &[("faust", Some("faust")), ("g++", Some("g++")), ("aubio-tools", Some("aubiopitch"))];

const REQUIREMENTS: &str = "tests/requirements.txt";

pub fn need(groups: &[&[Package]]) -> Result<()> {
    let has_apt = is_on_path("apt-get");
    let is_missing = |(package, program): &&Package| match program {
        Some(program) => !is_on_path(program),
        None => has_apt && !is_installed(package),
    };
    let missing: Vec<_> =
        groups.iter().copied().flatten().filter(is_missing).map(|it| it.0).collect();
    if missing.is_empty() { Ok(()) } else { install(&missing) }
}

fn is_installed(package: &str) -> bool {
    // Either JACK will do, and installing one removes the other.
    let other = (package == "libjack-jackd2-dev").then_some("libjack-dev");
    [package].into_iter().chain(other).any(|name| {
        let status =
            Command::new("dpkg-query").args(["--show", "--showformat=${Status}", name]).read();
        status.is_ok_and(|status| status.contains("ok installed"))
    })
}

fn install(packages: &[&str]) -> Result<()> {
    let names = packages.join(" ");
    if !is_on_path("apt-get") {
        bail!("install these first (the names are Debian's): {names}");
    }
    let is_root = Command::new("id").arg("-u").read().is_ok_and(|id| id.trim() == "0");
    if !is_root && Command::new("sudo").args(["--non-interactive", "true"]).read().is_err() {
        bail!("some packages are missing; install them with `sudo apt-get install {names}`");
    }
    eprintln!("Installing {names}");
    let apt = || {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet=2"]);
        command
    };
    // One unreachable source need not stop the rest; if it matters, the next step says so.
    let _ = apt().arg("update").run();
    apt()
        .args(["install", "--yes", "--no-install-recommends", "--no-remove"])
        .args(packages)
        .read()
        .map(drop)
}

/// A Python of the project's own, with the tests' packages in it.
pub fn python() -> Result<PathBuf> {
    let home = target().join("python");
    let python = home.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    let (wanted, stamp) = (std::fs::read(REQUIREMENTS)?, home.join("requirements.txt"));
    if !python.exists() || std::fs::read(&stamp).ok().as_ref() != Some(&wanted) {
        let create = || Command::new("python3").args(["-m", "venv", "--clear"]).arg(&home).read();
        create().or_else(|_| install(&["python3-venv"]).and_then(|()| create()))?;
        Command::new(&python)
            .args(["-m", "pip", "install", "--quiet", "-r", REQUIREMENTS])
            .run()?;
        std::fs::write(stamp, wanted)?;
    }
    Ok(python)
}

/// Makes sure of `rustfmt` and `clippy`.
pub fn rust_tools() -> Result<()> {
    for (subcommand, component) in [("fmt", "rustfmt"), ("clippy", "clippy")] {
        if plain_cargo().args([subcommand, "--version"]).read().is_err() {
            let added = Command::new("rustup").args(["component", "add", component]).run();
            added.with_context(|| format!("{component} is missing; install it"))?;
        }
    }
    Ok(())
}
