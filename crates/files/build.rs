//! Lists the factory instruments, for `src/factory.rs` to embed.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let variable = |name| env::var_os(name).map(PathBuf::from).ok_or(io::ErrorKind::NotFound);
    let assets = variable("CARGO_MANIFEST_DIR")?.join("../../assets");
    println!("cargo::rerun-if-changed=../../assets");
    let mut files = Vec::new();
    collect(&assets, Path::new(""), &mut files)?;
    files.sort();
    let mut list = String::from("&[\n");
    for file in files {
        let parts: Vec<_> = file.iter().map(|part| part.to_string_lossy()).collect();
        let path = parts.join("/");
        let whole = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/../../assets/\", {path:?})");
        list += &format!("({path:?}, include_bytes!({whole})),\n");
    }
    fs::write(variable("OUT_DIR")?.join("factory.rs"), list + "]")
}

/// Adds the instruments below `folder`. Both it and they are relative to `root`.
fn collect(root: &Path, folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(root.join(folder))? {
        let entry = entry?;
        let path = folder.join(entry.file_name());
        if entry.file_type()?.is_dir() {
            collect(root, &path, files)?;
        } else if path.extension().is_some_and(|extension| extension == "eigentone") {
            files.push(path);
        }
    }
    Ok(())
}
