//! Corrects what the framework's bundler gets wrong on macOS and Windows.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::shell::Run;

/// Does nothing to a bundle that has neither fault, as on Linux.
pub fn bundle(bundle: &Path) -> Result<()> {
    mend_files(bundle)?;
    if cfg!(target_os = "macos") {
        // The bundler's own signature covered the old list.
        Command::new("codesign").args(["--force", "--sign", "-"]).arg(bundle).run()?;
    }
    Ok(())
}

fn mend_files(bundle: &Path) -> Result<()> {
    let contents = bundle.join("Contents");
    let (misnamed, list) = (contents.join("arm_64-win"), contents.join("Info.plist"));
    if misnamed.is_dir() {
        fs::rename(misnamed, contents.join("arm64-win"))?;
    }
    if list.is_file() {
        // macOS tells bundles apart by their identifiers, so each format needs its own.
        let format = bundle.extension().unwrap_or_default().display();
        let text = fs::read_to_string(&list)?
            .replace("com.nice-plug.eigentone-", &format!("org.eigentone.{format}."))
            .replace(">1.0.0<", concat!(">", env!("CARGO_PKG_VERSION"), "<"));
        fs::write(list, text)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use nice_plug_xtask::{BundleType, CompilationTarget};

    use super::*;

    #[test]
    fn a_bundle_gets_our_identifier_our_version_and_the_right_folder() {
        let folder = std::env::temp_dir().join(format!("eigentone bundle {}", std::process::id()));
        let (bundle, target) = (folder.join("Synth.vst3"), CompilationTarget::MacOSUniversal);
        fs::create_dir_all(bundle.join("Contents/arm_64-win")).unwrap();
        let (package, kind) = ("eigentone-synth", BundleType::Plugin);
        nice_plug_xtask::maybe_create_macos_bundle_metadata(
            package, "Synth", &bundle, target, kind,
        )
        .unwrap();
        mend_files(&bundle).unwrap();
        let list = fs::read_to_string(bundle.join("Contents/Info.plist")).unwrap();
        assert!(
            list.contains(">org.eigentone.vst3.synth<") && !list.contains("nice-plug"),
            "{list}"
        );
        assert_eq!(list.matches(concat!(">", env!("CARGO_PKG_VERSION"), "<")).count(), 2);
        assert!(bundle.join("Contents/arm64-win").is_dir());
        fs::remove_dir_all(folder).unwrap();
    }
}
