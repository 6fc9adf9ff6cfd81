//! Every check of the project.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, bail, ensure};

use crate::build::bundles;
use crate::bundle::bundles_of;
use crate::shell::{Run, cargo, is_on_path, plain_cargo, target};
use crate::{imports, package, system};

const VALIDATOR: &str = "clap-validator";
/// A plugin with its factory stays under this size.
const MOST_BYTES: u64 = 40_000_000;

/// Runs all the checks, also after one has failed.
pub fn everything() -> Result<()> {
    let on_linux = cfg!(target_os = "linux");
    if on_linux {
        system::need(&[system::SOUND, system::SCREEN, system::JUDGES])?;
    }
    system::rust_tools()?;
    let python = system::python()?;
    bundles()?;
    let mut checks: Vec<(&str, &dyn Fn() -> Result<()>)> = vec![
        ("Rust format", &|| plain_cargo().args(["fmt", "--all", "--check"]).run()),
        ("import circles", &imports::check),
        ("Rust lints", &|| {
            cargo("clippy")
                .args(["--workspace", "--all-targets", "--all-features", "--", "-Dwarnings"])
                .run()
        }),
        ("Rust tests", &|| cargo("test").args(["--workspace", "--no-fail-fast"]).run()),
        ("the plugins' size", &sizes),
        ("the package", &package::check),
    ];
    let (lints, tests) = (|| python_lints(&python), || python_tests(&python));
    checks.extend([("Python lints", &lints as &dyn Fn() -> _), ("VST3 hosts", &tests)]);
    if is_on_path(VALIDATOR) {
        checks.push((VALIDATOR, &run_validator));
    }
    let mut failed = Vec::new();
    for (name, check) in checks {
        eprintln!("\n== {name}");
        let began = Instant::now();
        if let Err(error) = check() {
            eprintln!("error: {error:#}");
            failed.push(name);
        }
        eprintln!("== {name}: {} s", began.elapsed().as_secs());
    }
    ensure!(failed.is_empty(), "these checks failed: {}", failed.join(", "));
    eprintln!("\nEvery check passed.");
    Ok(())
}

/// On macOS a bundle is a folder, so there this checks nothing.
fn sizes() -> Result<()> {
    for plugin in bundles_of("clap") {
        let bytes = std::fs::metadata(&plugin)?.len();
        let name = plugin.display();
        ensure!(bytes < MOST_BYTES, "{name} has {bytes} bytes; see the opt-levels in Cargo.toml");
    }
    Ok(())
}

fn module(python: &Path, name: &str) -> Command {
    let mut command = Command::new(python);
    command.args(["-m", name]);
    command
}

fn python_lints(python: &Path) -> Result<()> {
    module(python, "ruff").args(["check", "."]).run()?;
    module(python, "ruff").args(["format", "--check", "."]).run()?;
    let files = module(python, "ruff").args(["check", "--show-files", "."]).read()?;
    let is_test = |file: &str| Path::new(file).starts_with(crate::shell::root().join("tests"));
    let typed: Vec<_> =
        files.lines().filter(|file| file.ends_with(".py") && !is_test(file)).collect();
    if typed.is_empty() {
        return Ok(());
    }
    module(python, "mypy").args(["--strict", "--ignore-missing-imports"]).args(typed).run()
}

fn python_tests(python: &Path) -> Result<()> {
    module(python, "pytest").args(["--quiet", "tests/vst3"]).env("CARGO_TARGET_DIR", target()).run()
}

pub fn validate() -> Result<()> {
    if !is_on_path(VALIDATOR) {
        bail!(
            "{VALIDATOR} is not on PATH; install it with\n  \
            cargo install --git https://github.com/free-audio/clap-validator clap-validator"
        );
    }
    bundles()?;
    run_validator()
}

/// The validator's exit status lets warnings pass, so its summary is read too.
fn run_validator() -> Result<()> {
    let library = target().join("validator-library");
    let mut validator = Command::new(VALIDATOR);
    // Its test of denormals compares two stretches of wall time, so no other may run beside it.
    validator.args(["validate", "--jobs", "1"]).args(bundles_of("clap"));
    let report = validator
        .env("EIGENTONE_LIBRARY", &library)
        .env("EIGENTONE_REALTIME_CHECKS", "1")
        .read()?;
    let summary = report.lines().rfind(|line| line.contains(" passed")).unwrap_or_default();
    // Each colour code runs from an escape to an `m`.
    let plain = |(index, part): (usize, _)| {
        if index == 0 { part } else { str::split_once(part, 'm').unwrap_or_default().1 }
    };
    let summary: String = summary.split('\x1b').enumerate().map(plain).collect();
    ensure!(summary.contains(" 0 failed") && summary.contains(" 0 warnings"), "{report}");
    println!("{summary}");
    crate::shell::remove(&library)
}

/// Writes the fixtures of this version, which the same tests hold every later version to.
pub fn promise() -> Result<()> {
    bundles()?;
    cargo("test")
        .args(["--workspace", "--test", "bundles", "--", "--ignored", "promises::record"])
        .run()
}
