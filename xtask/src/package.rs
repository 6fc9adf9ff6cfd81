//! The archive that is given to others.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::bundle::bundles_of;
use crate::licences;
use crate::shell::{Run, built, copy, remove, target};

const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "eigentone.bash"),
    ("zsh", "_eigentone"),
    ("fish", "eigentone.fish"),
    ("powershell", "eigentone.ps1"),
];

fn name() -> String {
    let processors = if cfg!(target_os = "macos") { "universal" } else { ARCH };
    format!("eigentone-{}-{OS}-{processors}", env!("CARGO_PKG_VERSION"))
}

/// Packs what was last built.
pub fn archive() -> Result<PathBuf> {
    let folder = target().join("package");
    let staged = folder.join(name());
    remove(&staged)?;
    fs::create_dir_all(staged.join("completions"))?;
    let manual =
        ["README.md", "docs", "assets", "LICENSE-MIT", "LICENSE-APACHE"].map(PathBuf::from);
    let programs = ["clap", "vst3"].into_iter().flat_map(bundles_of).chain([built("eigentone")]);
    for item in programs.chain(manual) {
        copy(&item, &staged.join(item.file_name().unwrap_or_default()))?;
    }
    keep_only_credits(&staged.join("assets"))?;
    for (shell, file) in COMPLETIONS {
        let script = Command::new(built("eigentone")).args(["completions", shell]).read()?;
        fs::write(staged.join("completions").join(file), script)?;
    }
    fs::write(staged.join("THIRD-PARTY-LICENSES.txt"), licences::third_party()?)?;

    // The `tar` of Windows also writes zip files.
    let file = format!("{}.{}", name(), if cfg!(windows) { "zip" } else { "tar.gz" });
    let mode = if cfg!(windows) { "-acf" } else { "-czf" };
    Command::new("tar").args([mode, &file, &name()]).current_dir(&folder).run()?;
    remove(&staged)?;
    println!("{}", folder.join(&file).display());
    Ok(folder.join(file))
}

/// The factory instruments are built in, but their credits must go with them.
fn keep_only_credits(folder: &Path) -> Result<()> {
    for child in folder.read_dir()? {
        let path = child?.path();
        if path.is_dir() {
            keep_only_credits(&path)?;
        }
        let is_empty = path.read_dir().is_ok_and(|mut children| children.next().is_none());
        if is_empty || path.is_file() && path.extension().is_none_or(|it| it != "md") {
            remove(&path)?;
        }
    }
    Ok(())
}

/// Unpacks the archive far from the sources, and does the main job with what was in it.
pub fn check() -> Result<()> {
    let elsewhere = std::env::temp_dir().join(format!("eigentone package {}", std::process::id()));
    fs::create_dir_all(&elsewhere)?;
    let result = archive().and_then(|archive| try_out(&archive, &elsewhere));
    remove(&elsewhere).and(result)
}

fn try_out(archive: &Path, elsewhere: &Path) -> Result<()> {
    Command::new("tar").arg("-xf").arg(archive).current_dir(elsewhere).run()?;
    // The demo's host looks for the plugins in `bundled` below its target folder.
    let unpacked = elsewhere.join("bundled");
    fs::rename(elsewhere.join(name()), &unpacked)?;
    Command::new(built("eigentone-demo")).arg("demo").env("CARGO_TARGET_DIR", elsewhere).run()?;
    for line in [
        "learn demo/recording.wav -o plate.eigentone",
        "render plate.eigentone --note 60 -o note.wav",
    ] {
        let mut command = Command::new(unpacked.join(format!("eigentone{EXE_SUFFIX}")));
        command.args(line.split(' ')).current_dir(elsewhere).run()?;
    }
    let licences = fs::read_to_string(unpacked.join("THIRD-PARTY-LICENSES.txt"))?;
    let is_complete = ["symphonia v", "nice-plug v", "OPEN FONT LICENSE", "ISC License"]
        .iter()
        .all(|it| licences.contains(it));
    ensure!(is_complete, "the third-party licences are incomplete");
    Ok(())
}
