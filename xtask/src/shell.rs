//! Runs other programs, and finds the project's folders.

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

pub trait Run {
    /// Runs it with this terminal, and fails if it does.
    fn run(&mut self) -> Result<()>;

    /// Runs it, and gives its standard output.
    fn read(&mut self) -> Result<String>;
}

impl Run for Command {
    fn run(&mut self) -> Result<()> {
        let status = self.status().with_context(|| format!("`{}` cannot be run", line(self)))?;
        ensure!(status.success(), "`{}` failed ({status})", line(self));
        Ok(())
    }

    fn read(&mut self) -> Result<String> {
        let output = self.output().with_context(|| format!("`{}` cannot be run", line(self)))?;
        let [out, said] =
            [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        ensure!(
            output.status.success(),
            "`{}` failed ({}):\n{out}{said}",
            line(self),
            output.status
        );
        Ok(out.into_owned())
    }
}

fn line(command: &Command) -> String {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ")
}

/// The cargo that runs this, without what `cargo run` adds to the environment: build scripts watch
/// some of that, and would run again.
pub fn plain_cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    let is_added =
        |name: &str| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_");
    for (name, _) in std::env::vars_os().filter(|(name, _)| is_added(&name.to_string_lossy())) {
        command.env_remove(name);
    }
    command
}

/// A cargo command in the release profile. Everything uses that one, so nothing is compiled twice.
pub fn cargo(subcommand: &str) -> Command {
    let mut command = plain_cargo();
    command.args([subcommand, "--release", "--locked"]);
    command
}

pub fn root() -> &'static Path {
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    here.parent().unwrap_or(here)
}

pub fn target() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// One of the project's built programs.
pub fn built(name: &str) -> PathBuf {
    target().join("release").join(format!("{name}{EXE_SUFFIX}"))
}

pub fn is_on_path(program: &str) -> bool {
    let (path, file) =
        (std::env::var_os("PATH").unwrap_or_default(), format!("{program}{EXE_SUFFIX}"));
    std::env::split_paths(&path).any(|folder| folder.join(&file).is_file())
}

/// Copies a file, or a folder with all that is in it.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    let failed = || format!("{} cannot be copied to {}", from.display(), to.display());
    if !from.is_dir() {
        return std::fs::copy(from, to).map(drop).with_context(failed);
    }
    std::fs::create_dir_all(to).with_context(failed)?;
    from.read_dir()?.try_for_each(|child| {
        let name = child?.file_name();
        copy(&from.join(&name), &to.join(&name))
    })
}

/// Removes a file or a folder, if it is there.
pub fn remove(path: &Path) -> Result<()> {
    let removed = match path.symlink_metadata() {
        Ok(about) if about.is_dir() => std::fs::remove_dir_all(path),
        Ok(_) => std::fs::remove_file(path),
        Err(_) => Ok(()),
    };
    removed.with_context(|| format!("{} cannot be removed; close what uses it", path.display()))
}
