//! Lists the factory's models, for `src/factory.rs` to embed.

use std::path::PathBuf;
use std::{env, fs, io};

const MODELS: &str = "../../assets/models";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={MODELS}");
    let mut lines = Vec::new();
    for entry in fs::read_dir(MODELS)? {
        let file = entry?.file_name().to_string_lossy().into_owned();
        if let Some(name) = file.strip_suffix(".eigentone.gz") {
            let path = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/{MODELS}/{file}\")");
            lines.push(format!("({name:?}, include_bytes!({path})),\n"));
        }
    }
    lines.sort();
    let out = env::var_os("OUT_DIR").map(PathBuf::from).ok_or(io::ErrorKind::NotFound)?;
    fs::write(out.join("models.rs"), format!("&[\n{}]", lines.concat()))
}
