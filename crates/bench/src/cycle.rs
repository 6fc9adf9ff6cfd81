//! Cycle voices, and learning a phrase.

use anyhow::Result;

use crate::report::Report;

pub fn rows(_: &mut Report) -> Result<()> {
    Ok(())
}
