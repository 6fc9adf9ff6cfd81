//! `eigentone dynamics`.

mod args;
mod input;
mod picture;

use std::io::{self, Write};
use std::path::Path;

use eigentone_dsp::Recording;
use eigentone_files::{Error, audio};
use eigentone_learn::dynamics::{self, FreeRun, Options, Report};
use serde::Serialize;

use crate::progress;
use crate::usage::{refuse_to_replace, usage_error};
pub use args::Args;
use input::Input;
use picture::global_errors;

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
    args.output.iter().try_for_each(|output| refuse_to_replace(&args.input, output))?;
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
            Err(usage_error(format!("{} must end in .{wanted}", path.display())))
        }
        _ => Ok(()),
    }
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
    for (name, miss) in global_errors(report).into_iter().chain(local) {
        writeln!(out, "{name:<32}{:>12.2e}{:>12.2e}", miss.mean_error, miss.rms_error)?;
    }
    let Some(FreeRun { values, lags, local_linear, mismatch_db }) = free_run else { return Ok(()) };
    let kind = if *local_linear { "linear" } else { "constant" };
    writeln!(out, "\nFree run   {} samples from {kind} clusters at lags {lags:?}", values.len())?;
    writeln!(out, "           Its spectrum lies {mismatch_db:.1} dB from the sound's.")
}
