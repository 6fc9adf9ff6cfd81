//! `eigentone follow`.

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> anyhow::Result<()> {
    Err(crate::usage_error("this command takes no arguments"))
}
