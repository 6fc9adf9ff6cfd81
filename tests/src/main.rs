//! The chores of `cargo xtask` that need a host.

mod chores;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};

fn main() -> Result<()> {
    let mut args = std::env::args_os().skip(1);
    let chore = args.next().unwrap_or_default();
    let mut number = |default: u64| match args.next() {
        Some(text) => text.to_string_lossy().parse().context("expected a whole number"),
        None => Ok(default),
    };
    match chore.to_str() {
        Some("demo") => chores::demo(args.next().map(PathBuf::from)),
        Some("soak") => chores::soak(number(60)?, number(0)?),
        Some("costs") => chores::costs(),
        #[cfg(target_os = "linux")]
        Some("pictures") => chores::pictures(),
        _ => bail!("run this through `cargo xtask`; the pictures need Linux"),
    }
}
