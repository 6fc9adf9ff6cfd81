//! `eigentone modes`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::Context;
use eigentone_dsp::Recording;
use eigentone_dsp::modal::{MAX_MODES, Mode};
use eigentone_files::Error;
use eigentone_files::audio::Reader;
use eigentone_learn::modes::{self, MAX_SECONDS, Method};

use crate::progress;

/// List the damped sinusoids in a recording
///
/// Each is amplitude·exp(−decay_per_s·t)·cos(2π·hz·t + phase), with t counted from the first sample
/// of the file or of --start.
#[derive(clap::Args)]
pub struct Args {
    /// An audio file
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// How the frequencies and decays are found
    #[arg(long, value_enum, default_value = "esprit")]
    method: MethodChoice,
    /// How many sinusoids to look for [default: estimated]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u16).range(1..=MAX_MODES as i64))]
    count: Option<u16>,
    /// Where the stretch starts, in seconds
    #[arg(long, value_name = "SECONDS", default_value = "0", value_parser = parse_start)]
    start: f64,
    /// How long the stretch is, in seconds [default: to the end, or 60]
    #[arg(long, value_name = "SECONDS", value_parser = parse_length)]
    length: Option<f64>,
    /// Print JSON, for other programs
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum MethodChoice {
    /// The shift invariance of the signal subspace; the most accurate in noise
    Esprit,
    /// Root MUSIC: the roots of the noise subspace's polynomial
    #[value(alias = "root-music")]
    Music,
    /// The peaks of MUSIC's pseudo-spectrum
    SpectralMusic,
    /// Linear prediction
    Prony,
    /// The covariance's least eigenvector
    Pisarenko,
    /// A tracked subspace, as the Analyzer finds partials live
    Subspace,
}

fn parse_start(text: &str) -> Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|s: &f64| s.is_finite() && *s >= 0.0);
    seconds.ok_or("give a number of seconds, 0 or more")
}

fn parse_length(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|&s| s > 0.0 && s <= MAX_SECONDS);
    seconds.ok_or_else(|| format!("give a number of seconds above 0 and at most {MAX_SECONDS}"))
}

/// What the command prints of a mode.
#[derive(serde::Serialize)]
struct Row {
    hz: f64,
    decay_per_s: f32,
    amplitude: f32,
    phase: f32,
}

#[derive(serde::Serialize)]
struct Report {
    modes: Vec<Row>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let recording = read_stretch(&args)?;
    let method = match args.method {
        MethodChoice::Esprit => Method::Esprit,
        MethodChoice::Music => Method::RootMusic,
        MethodChoice::SpectralMusic => Method::SpectralMusic,
        MethodChoice::Prony => Method::Prony,
        MethodChoice::Pisarenko => Method::Pisarenko,
        MethodChoice::Subspace => Method::Subspace,
    };
    let found = progress::watch("estimating", |progress| {
        modes::estimate(&recording, method, args.count.map(usize::from), progress)
    });
    let found = found.with_context(|| args.input.display().to_string())?;

    let mut out = BufWriter::new(io::stdout().lock());
    if args.json {
        let row = |&Mode { hz, decay_per_s, amplitude, phase, .. }: &Mode| Row {
            hz,
            decay_per_s,
            amplitude,
            phase,
        };
        let report = Report { modes: found.iter().map(row).collect() };
        writeln!(out, "{}", serde_json::to_string_pretty(&report)?)?;
    } else {
        write_table(&found, &mut out)?;
    }
    Ok(out.flush()?)
}

/// A header, then a row for each mode.
pub fn write_table(modes: &[Mode], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{:>11} {:>12} {:>10} {:>7}", "hz", "decay_per_s", "amplitude", "phase")?;
    for Mode { hz, decay_per_s, amplitude, phase, muted, .. } in modes {
        let muted = if *muted { " muted" } else { "" };
        writeln!(out, "{hz:11.3} {decay_per_s:12.3} {amplitude:10.6} {phase:7.3}{muted}")?;
    }
    Ok(())
}

/// Reads only as far as the stretch goes, and keeps only the stretch.
fn read_stretch(args: &Args) -> Result<Recording, Error> {
    let mut reader = Reader::open(&args.input)?;
    let rate_hz = reader.rate_hz();
    let first = (args.start * rate_hz).round() as usize;
    let end = first.saturating_add((args.length.unwrap_or(MAX_SECONDS) * rate_hz + 1e-6) as usize);
    let (mut channels, mut read) = (vec![Vec::new(); reader.channels()], 0);
    while read <= end {
        let Some(block) = reader.next_block()? else { break };
        let frames = block.first().map_or(0, Vec::len);
        let wanted = first.saturating_sub(read).min(frames)..(end - read).min(frames);
        channels.iter_mut().zip(block).for_each(|(kept, new)| kept.extend(&new[wanted.clone()]));
        read += frames;
    }
    if read <= first && first > 0 {
        let problem =
            format!("it lasts only {:.3} s; give an earlier --start", read as f64 / rate_hz);
        return Err(Error::new(&args.input, problem));
    }
    if read > end && args.length.is_none() {
        eprintln!(
            "note: only {MAX_SECONDS} s were used; --start and --length pick another stretch"
        );
    }
    Ok(Recording { rate_hz, channels })
}
