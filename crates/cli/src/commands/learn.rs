//! `eigentone learn`.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::Context;
use eigentone_dsp::modal::ModalModel;
use eigentone_dsp::play::note_name;
use eigentone_dsp::{Instrument, Model, Recording};
use eigentone_files::{Error, audio, instrument};
use eigentone_learn::{Engine, Options};

use super::inspect::{engine_name, printable};
use crate::progress;
use crate::usage::usage_error;

/// Of a longer file, the loudest stretch of this length is used.
const MAX_SECONDS: f64 = 60.0;
/// The inputs together keep at most about this much sound in memory.
const MAX_TOTAL_SECONDS: f64 = 240.0;
const MAX_INPUTS: usize = 64;

/// Learn an instrument from recordings of a strike or a phrase
///
/// A strike gives a modal instrument, and a sung or played phrase a cycle instrument. Several
/// inputs, or several strikes in one, are takes of one object: leave soft and hard strikes at their
/// true relative level.
#[derive(clap::Args)]
pub struct Args {
    /// Audio files: WAV, AIFF, FLAC, MP3, Ogg Vorbis, M4A or CAF
    #[arg(required = true, value_name = "IN")]
    inputs: Vec<PathBuf>,
    /// The instrument file to write
    #[arg(short, long, value_name = "X.eigentone")]
    output: PathBuf,
    /// Which kind of instrument to learn
    #[arg(long, value_enum, default_value = "auto")]
    engine: EngineChoice,
    /// Leave out a modal instrument's nonlinear terms
    #[arg(long)]
    linear: bool,
    /// The instrument's name [default: the output file's]
    #[arg(long)]
    name: Option<String>,
    /// Who made the recording, and under what licence
    #[arg(long, value_name = "TEXT")]
    credit: Option<String>,
    /// The pitch that is heard in the recording, if the estimate is wrong
    #[arg(long, value_name = "HZ", value_parser = parse_root)]
    root: Option<f32>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum EngineChoice {
    /// Tell a strike from a phrase by listening
    Auto,
    /// Ringing modes, from a strike
    Modal,
    /// Cycles, from a phrase
    Cycle,
}

fn parse_root(text: &str) -> Result<f32, String> {
    let (low, high) = Instrument::ROOT_HZ.into_inner();
    let hz = text.parse().ok().filter(|hz| Instrument::ROOT_HZ.contains(hz));
    hz.ok_or_else(|| format!("give a number of Hz from {low} to {high}"))
}

pub fn run(args: Args) -> anyhow::Result<()> {
    if args.inputs.len() > MAX_INPUTS {
        return Err(usage_error(format!("give at most {MAX_INPUTS} recordings")));
    }
    refuse_to_replace_an_input(&args)?;
    let max_s = MAX_SECONDS.min(MAX_TOTAL_SECONDS / args.inputs.len() as f64);
    let takes: Vec<Recording> =
        args.inputs.iter().map(|path| read(path, max_s)).collect::<Result<_, _>>()?;
    let engine = match args.engine {
        EngineChoice::Auto => Engine::Auto,
        EngineChoice::Modal => Engine::Modal,
        EngineChoice::Cycle => Engine::Cycle,
    };
    let options = Options { engine, linear: args.linear };
    let names: Vec<_> = args.inputs.iter().map(|path| path.display().to_string()).collect();
    let learned = progress::watch("learning", |progress| {
        eigentone_learn::learn(&takes, options, progress).with_context(|| names.join(", "))
    })?;

    let mut instrument = learned.instrument;
    instrument.name = args.name.unwrap_or_default();
    instrument.credit = args.credit.unwrap_or_default();
    instrument.root_hz = args.root.unwrap_or(instrument.root_hz);
    instrument::write(&args.output, &instrument)?;
    for note in learned.notes {
        eprintln!("note: {note}");
    }
    Ok(summarise(&instrument, &args.output, &mut io::stdout().lock())?)
}

fn refuse_to_replace_an_input(args: &Args) -> Result<(), Error> {
    let Ok(output) = args.output.canonicalize() else { return Ok(()) };
    if args.inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == output)) {
        return Err(Error::new(&args.output, "this is one of the recordings; name another output"));
    }
    Ok(())
}

fn read(path: &Path, max_s: f64) -> Result<Recording, Error> {
    let bar = progress::bar("reading", 1000);
    let excerpt = audio::read_excerpt(path, max_s, |done| {
        bar.set_position((1000.0 * done) as u64);
        ControlFlow::Continue(())
    })?;
    bar.finish_and_clear();
    let excerpt = excerpt.ok_or_else(|| Error::new(path, "reading it was interrupted"))?;
    if let Some(note) = excerpt.note() {
        eprintln!("note: {}: {note}", path.display());
    }
    Ok(excerpt.recording)
}

fn summarise(instrument: &Instrument, path: &Path, out: &mut impl Write) -> io::Result<()> {
    let (path, root_hz) = (printable(&path.display().to_string()), instrument.root_hz);
    let (engine, note) = (engine_name(&instrument.model), note_name(root_hz));
    writeln!(out, "{path}: a {engine} instrument at {root_hz:.1} Hz ({note})")?;
    match &instrument.model {
        Model::Modal(model) => summarise_modes(model, out)?,
        Model::Cycle(model) => {
            writeln!(out, "  {} clusters of cycles", model.pitched.clusters.len())?
        }
    }
    match instrument.mismatch_db {
        Some(db) => {
            writeln!(out, "  matches the recording within {db:.2} dB (mean gap in band level)")
        }
        None => Ok(()),
    }
}

fn summarise_modes(model: &ModalModel, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "  {} modes and {} bands of noise", model.modes.len(), model.noise.bands.len())?;
    let Some(measured) = model.nonlinearity else { return writeln!(out, "  linear") };
    let (triads, cents) = (model.triads.len(), 1200.0 * (1.0 + model.glide).log2());
    writeln!(out, "  {triads} triads, glide {cents:+.0} cents, bloom {:.2}", model.bloom)?;
    writeln!(out, "  e_Δ {:.1} dB, Φ {:.1} dB", measured.e_delta_db, measured.phi_db)
}
