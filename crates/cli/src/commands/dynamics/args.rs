//! The arguments of `eigentone dynamics`.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use eigentone_learn::dynamics::{MAX_DIMENSION, MAX_SAMPLES};

/// The longest free run.
const MOST_EXTEND_S: f64 = 120.0;

/// Find the lag space of a sound or a time series, and how well it can be predicted
#[derive(clap::Args)]
pub struct Args {
    /// A sound, or a CSV table with one value in each row
    pub input: PathBuf,
    /// Print JSON, for other programs
    #[arg(long)]
    pub json: bool,
    /// Draw the lag space, the entropies and the errors
    #[arg(long, value_name = "X.png")]
    pub plot: Option<PathBuf>,
    /// Carry the sound on from the end of the analysed stretch, for this long
    #[arg(long, value_name = "SECONDS", requires = "output", value_parser = |text: &str| seconds(text, MOST_EXTEND_S))]
    pub extend: Option<f64>,
    /// Where --extend writes the stretch and its continuation
    #[arg(short, long, value_name = "X.wav", requires = "extend")]
    pub output: Option<PathBuf>,
    /// Where in a sound the stretch begins [default: its loudest steady part]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| seconds(text, 86_400.0))]
    pub start: Option<f64>,
    /// How long the stretch is, up to 50,000 samples [default: 0.25]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| seconds(text, 86_400.0))]
    pub length: Option<f64>,
    /// A table's column, by name or by number from 1 [default: the first that is not a clock]
    #[arg(long)]
    pub column: Option<String>,
    /// The lag in samples [default: estimated]
    #[arg(long, value_parser = up_to(MAX_SAMPLES))]
    pub lag: Option<usize>,
    /// The number of lags, up to 8 [default: estimated]
    #[arg(long, value_parser = up_to(MAX_DIMENSION))]
    pub dimension: Option<usize>,
    /// The polynomial's highest order [default: 4]
    #[arg(long, value_parser = up_to(12))]
    pub order: Option<usize>,
    /// The most clusters [default: 200]
    #[arg(long, value_parser = up_to(2000))]
    pub clusters: Option<usize>,
}

fn up_to(most: usize) -> RangedU64ValueParser<usize> {
    (1..=most as u64).into()
}

fn seconds(text: &str, most: f64) -> Result<f64, String> {
    let value = text.parse().ok().filter(|value| (0.0..=most).contains(value));
    value.ok_or_else(|| format!("give a number of seconds from 0 to {most}"))
}
