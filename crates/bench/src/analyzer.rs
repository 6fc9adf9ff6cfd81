//! The follower and the whole Analyzer.

use anyhow::Result;

use crate::report::Report;

pub fn rows(_: &mut Report) -> Result<()> {
    Ok(())
}
