//! Eigentone's benchmarks. `cargo xtask bench [GROUP]...` runs them all, or the groups named.

mod analyzer;
mod cascade;
mod cycle;
mod engine;
mod learning;
mod modal;
mod peak;
mod peers;
mod report;

use anyhow::{Result, bail};

use report::Report;

type Group = (&'static str, fn(&mut Report) -> Result<()>);

const GROUPS: [Group; 6] = [
    ("modal", modal::rows),
    ("engine", engine::rows),
    ("cascade", cascade::rows),
    ("cycle", cycle::rows),
    ("analyzer", analyzer::rows),
    ("learning", learning::rows),
];

fn main() -> Result<()> {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if wanted == [modal::RATES_ONLY] {
        modal::print_rates();
        return Ok(());
    }
    let names = GROUPS.map(|(name, _)| name);
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        bail!("there is no group {unknown:?}; the groups are {}", names.join(", "));
    }
    let mut report = Report::default();
    for (name, rows) in GROUPS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("\n{name}");
            rows(&mut report)?;
        }
    }
    report.finish()
}
