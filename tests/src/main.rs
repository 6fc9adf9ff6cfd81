//! The measures of `cargo xtask` that need a host.

mod measures;

use anyhow::{Context, Result, bail};

fn main() -> Result<()> {
    let mut args = std::env::args_os().skip(1);
    let chore = args.next().unwrap_or_default();
    let mut number = |default: u64| match args.next() {
        Some(text) => text.to_string_lossy().parse().context("expected a whole number"),
        None => Ok(default),
    };
    match chore.to_str() {
        Some("soak") => measures::soak(number(60)?, number(0)?),
        Some("costs") => measures::costs(),
        _ => bail!("run this through `cargo xtask`"),
    }
}
