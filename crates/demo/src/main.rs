//! Shows the built plugins at work. `cargo xtask demo` and `cargo xtask pictures` run this.

mod demo;
#[cfg(target_os = "linux")]
mod pictures;
mod studio;
mod tour;

use std::path::PathBuf;

use anyhow::{Result, bail};

fn main() -> Result<()> {
    let mut args = std::env::args_os().skip(1);
    match args.next().unwrap_or_default().to_str() {
        Some("demo") => demo::demo(args.next().map(PathBuf::from)),
        #[cfg(target_os = "linux")]
        Some("pictures") => pictures::pictures(),
        _ => bail!("run this through `cargo xtask`; the pictures need Linux"),
    }
}
