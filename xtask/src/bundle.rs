//! Puts each built plugin where hosts look for it inside a CLAP or VST3 bundle.
//!
//! The framework has a bundler, but it gives macOS the framework's identifier and version, misnames
//! the folder for Windows on ARM, and is slow to compile. The VST3 folders follow Steinberg's
//! "Plug-in Format Structure".

use std::env::consts::{ARCH, DLL_PREFIX, DLL_SUFFIX, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::shell::{Run, remove, target};

/// A plugin's package, and the name of its bundles.
#[derive(Clone, Copy)]
pub struct Plugin {
    pub package: &'static str,
    name: &'static str,
}

pub const ANALYZER: Plugin = Plugin { package: "eigentone-analyzer", name: "Eigentone Analyzer" };
pub const SYNTH: Plugin = Plugin { package: "eigentone-synth", name: "Eigentone Synth" };
pub const RESONATOR: Plugin =
    Plugin { package: "eigentone-resonator", name: "Eigentone Resonator" };
pub const PLUGINS: [Plugin; 3] = [ANALYZER, SYNTH, RESONATOR];

/// The bundles of one format: `clap` or `vst3`.
pub fn bundles_of(format: &str) -> [PathBuf; 3] {
    PLUGINS.map(|plugin| target().join("bundled").join(plugin.bundle_name(format)))
}

impl Plugin {
    /// The file that Cargo builds.
    pub fn library_name(self) -> String {
        format!("{DLL_PREFIX}{}{DLL_SUFFIX}", self.package.replace('-', "_"))
    }

    /// Makes both bundles from the built `library`.
    pub fn bundle(self, library: &Path) -> Result<()> {
        let folder = target().join("bundled");
        for format in ["clap", "vst3"] {
            let bundle = folder.join(self.bundle_name(format));
            // A host that has the old files loaded would crash if they were overwritten in place.
            remove(&bundle)?;
            self.lay_out(library, &folder, format, (OS, ARCH))
                .with_context(|| format!("{} to {}", library.display(), bundle.display()))?;
            if OS == "macos" {
                // Apple's processors load only signed code. A signature without a name will do.
                Command::new("codesign").args(["--force", "--sign", "-"]).arg(&bundle).run()?;
            }
            eprintln!("Bundled {}", bundle.display());
        }
        Ok(())
    }

    fn bundle_name(self, format: &str) -> String {
        format!("{}.{format}", self.name)
    }

    /// Writes one bundle into `folder`. The system and the processor have Rust's names.
    fn lay_out(
        self,
        library: &Path,
        folder: &Path,
        format: &str,
        (system, processor): (&str, &str),
    ) -> Result<()> {
        let (name, bundle) = (self.name, folder.join(self.bundle_name(format)));
        let contents = bundle.join("Contents");
        let place = match (system, processor) {
            ("macos", _) => contents.join("MacOS").join(name),
            _ if format == "clap" => bundle,
            ("windows", "aarch64") => contents.join(format!("arm64-win/{name}.vst3")),
            ("windows", _) => contents.join(format!("{processor}-win/{name}.vst3")),
            (_, "x86") => contents.join(format!("i386-linux/{name}.so")),
            _ => contents.join(format!("{processor}-linux/{name}.so")),
        };
        fs::create_dir_all(place.parent().unwrap_or(folder))?;
        fs::copy(library, place)?;
        if system == "macos" {
            fs::write(contents.join("PkgInfo"), "BNDL????")?;
            fs::write(contents.join("Info.plist"), self.property_list(format))?;
        }
        Ok(())
    }

    /// What macOS reads of a bundle. It tells them apart by identifier, so each format has its own.
    fn property_list(self, format: &str) -> String {
        let identifier = self.package.replace("eigentone-", &format!("org.eigentone.{format}."));
        let version = env!("CARGO_PKG_VERSION");
        let entries = [
            ("CFBundleExecutable", self.name),
            ("CFBundleName", self.name),
            ("CFBundleDisplayName", self.name),
            ("CFBundleIdentifier", &identifier),
            ("CFBundleVersion", version),
            ("CFBundleShortVersionString", version),
            ("CFBundlePackageType", "BNDL"),
            ("CFBundleSignature", "????"),
        ];
        let entries = entries.map(|(key, text)| format!("<key>{key}</key><string>{text}</string>"));
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\"><dict>\n{}\n\
            <key>NSHighResolutionCapable</key><true/>\n</dict></plist>\n",
            entries.join("\n")
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_gets_its_own_layout() {
        let folder = std::env::temp_dir().join(format!("eigentone bundle {}", std::process::id()));
        fs::create_dir_all(&folder).unwrap();
        let library = folder.join("library");
        fs::write(&library, "code").unwrap();
        for (format, system, processor, inside) in [
            ("clap", "linux", "x86_64", ""),
            ("clap", "windows", "x86_64", ""),
            ("clap", "macos", "aarch64", "/Contents/MacOS/Eigentone Synth"),
            ("vst3", "macos", "x86_64", "/Contents/MacOS/Eigentone Synth"),
            ("vst3", "linux", "x86_64", "/Contents/x86_64-linux/Eigentone Synth.so"),
            ("vst3", "linux", "aarch64", "/Contents/aarch64-linux/Eigentone Synth.so"),
            ("vst3", "windows", "x86_64", "/Contents/x86_64-win/Eigentone Synth.vst3"),
            ("vst3", "windows", "aarch64", "/Contents/arm64-win/Eigentone Synth.vst3"),
        ] {
            let home = folder.join(system);
            SYNTH.lay_out(&library, &home, format, (system, processor)).unwrap();
            let read = |inside: &str| {
                fs::read_to_string(home.join(format!("Eigentone Synth.{format}{inside}"))).ok()
            };
            assert_eq!(read(inside).as_deref(), Some("code"), "{system} {processor} {format}");
            let list = read("/Contents/Info.plist");
            assert_eq!(list.is_some(), system == "macos");
            if let Some(list) = list {
                assert!(list.contains(&format!(">org.eigentone.{format}.synth<")), "{list}");
                assert!(list.contains("Executable</key><string>Eigentone Synth<"), "{list}");
                assert_eq!(list.matches(concat!(">", env!("CARGO_PKG_VERSION"), "<")).count(), 2);
            }
        }
        fs::remove_dir_all(folder).unwrap();
    }
}
