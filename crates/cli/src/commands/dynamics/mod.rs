//! `eigentone dynamics`.

mod input;
mod picture;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::builder::RangedU64ValueParser;
use eigentone_dsp::Recording;
use eigentone_files::{Error, audio};
use eigentone_learn::dynamics::{self, FreeRun, MAX_DIMENSION, MAX_SAMPLES, Miss, Options, Report};
use serde::Serialize;

use crate::progress;
use input::Input;

/// The longest free run.
const MOST_EXTEND_S: f64 = 120.0;

/// Find the lag space of a sound or a time series, and how well it can be predicted
#[derive(clap::Args)]
pub struct Args {
    /// A sound, or a CSV table with one value in each row
    input: PathBuf,
    /// Print JSON, for other programs
    #[arg(long)]
    json: bool,
    /// Draw the lag space, the entropies and the errors
    #[arg(long, value_name = "X.png")]
    plot: Option<PathBuf>,
    /// Carry the sound on from the end of the analysed stretch, for this long
    #[arg(long, value_name = "SECONDS", requires = "output", value_parser = |text: &str| seconds(text, MOST_EXTEND_S))]
    extend: Option<f64>,
    /// Where --extend writes the stretch and its continuation
    #[arg(short, long, value_name = "X.wav", requires = "extend")]
    output: Option<PathBuf>,
    /// Where in a sound the stretch begins [default: its loudest steady part]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| seconds(text, 86_400.0))]
    start: Option<f64>,
    /// How long the stretch is, up to 50,000 samples [default: 0.25]
    #[arg(long, value_name = "SECONDS", value_parser = |text: &str| seconds(text, 86_400.0))]
    length: Option<f64>,
    /// A table's column, by name or by number from 1 [default: the first that is not a clock]
    #[arg(long)]
    column: Option<String>,
    /// The lag in samples [default: estimated]
    #[arg(long, value_parser = up_to(MAX_SAMPLES))]
    lag: Option<usize>,
    /// The number of lags, up to 8 [default: estimated]
    #[arg(long, value_parser = up_to(MAX_DIMENSION))]
    dimension: Option<usize>,
    /// The polynomial's highest order [default: 4]
    #[arg(long, value_parser = up_to(12))]
    order: Option<usize>,
    /// The most clusters [default: 200]
    #[arg(long, value_parser = up_to(2000))]
    clusters: Option<usize>,
}

fn up_to(most: usize) -> RangedU64ValueParser<usize> {
    (1..=most as u64).into()
}

fn seconds(text: &str, most: f64) -> Result<f64, String> {
    let value = text.parse().ok().filter(|value| (0.0..=most).contains(value));
    value.ok_or_else(|| format!("give a number of seconds from 0 to {most}"))
}

#[derive(Serialize)]
struct Findings<'a> {
    #[serde(flatten)]
    source: &'a input::Source,
    #[serde(flatten)]
    report: Report,
    #[serde(skip_serializing_if = "Option::is_none")]
    free_run: Option<FreeRun>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    check_extension(args.plot.as_deref(), "png")?;
    check_extension(args.output.as_deref(), "wav")?;
    if args.output.as_ref().is_some_and(|out| {
        out.canonicalize()
            .is_ok_and(|out| args.input.canonicalize().is_ok_and(|input| input == out))
    }) {
        return Err(crate::usage_error(
            "-o names the input, which would be lost; choose another name",
        ));
    }
    let input = Input::read(&args)?;
    let options = Options {
        lag: args.lag,
        dimension: args.dimension,
        order: args.order,
        clusters: args.clusters,
    };
    let named = |error| Error::new(&args.input, error);
    let report = progress::watch("Analysing", |p| dynamics::analyse(&input.values, options, p))
        .map_err(named)?;

    let mut free_run = None;
    if let (Some(seconds), Some(path), Some(rate_hz)) = (args.extend, &args.output, input.rate_hz())
    {
        let count = (seconds * rate_hz).round() as usize;
        let run = progress::watch("Running freely", |p| {
            dynamics::extend(&input.values, &report.embedding, options, count, p)
        });
        let run = free_run.insert(run.map_err(named)?);
        let samples = input.values.iter().chain(&run.values).map(|&x| x as f32).collect();
        audio::write_wav(path, &Recording::mono(rate_hz, samples))?;
    }
    if let Some(path) = &args.plot {
        picture::draw(&input.values, &report, free_run.as_ref()).save_png(path)?;
    }
    let (findings, mut out) =
        (Findings { source: &input.source, report, free_run }, io::stdout().lock());
    if args.json {
        return Ok(writeln!(out, "{}", serde_json::to_string_pretty(&findings)?)?);
    }
    Ok(describe(&input, &findings, &mut out)?)
}

fn check_extension(path: Option<&Path>, wanted: &str) -> anyhow::Result<()> {
    match path {
        Some(path) if !path.extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted)) => {
            Err(crate::usage_error(format!("{} must end in .{wanted}", path.display())))
        }
        _ => Ok(()),
    }
}

/// The global predictors, by name.
fn predictors(report: &Report) -> [(String, Miss); 4] {
    let all = &report.predictors;
    [
        ("linear".into(), all.linear),
        (format!("polynomial of order {}", all.polynomial_order), all.polynomial),
        (format!("{} constant clusters", all.clusters), all.cluster_constant),
        (format!("{} linear clusters", all.clusters), all.cluster_linear),
    ]
}

fn describe(
    input: &Input,
    Findings { report, free_run, .. }: &Findings,
    out: &mut impl Write,
) -> io::Result<()> {
    let embedding = &report.embedding;
    let lag_ms =
        input.rate_hz().map(|rate_hz| format!(" ({:.3} ms)", 1e3 * embedding.lag as f64 / rate_hz));
    writeln!(out, "Analysed   {} values {}", report.samples, input.source)?;
    writeln!(out, "Lag        {}{}", embedding.lag, lag_ms.unwrap_or_default())?;
    let (told, entropy) = (
        embedding.redundancy_bits[embedding.dimension - 1].max(0.0),
        embedding.joint_entropy_bits[0],
    );
    writeln!(
        out,
        "Dimension  {}, which tells {told:.2} of the next value's {entropy:.2} bits",
        embedding.dimension
    )?;
    writeln!(out, "\n{:<32}{:>12}{:>12}", "Error on unseen values, of ±1", "mean", "RMS")?;
    let local = report
        .local_linear
        .iter()
        .map(|n| (format!("local linear, {} neighbours", n.neighbours), n.miss));
    for (name, miss) in predictors(report).into_iter().chain(local) {
        writeln!(out, "{name:<32}{:>12.2e}{:>12.2e}", miss.mean_error, miss.rms_error)?;
    }
    let Some(FreeRun { values, lags, local_linear, mismatch_db }) = free_run else { return Ok(()) };
    let kind = if *local_linear { "linear" } else { "constant" };
    writeln!(out, "\nFree run   {} samples from {kind} clusters at lags {lags:?}", values.len())?;
    writeln!(out, "           Its spectrum lies {mismatch_db:.1} dB from the sound's.")
}
