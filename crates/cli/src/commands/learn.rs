//! `eigentone learn`.

mod summary;

use std::io;
use std::path::PathBuf;

use eigentone_dsp::{Instrument, Preset, Zone};
use eigentone_files::{Error, instrument};
use eigentone_import::{MAX_RECORDINGS, is_library, learn_from};
use eigentone_learn::{Engine, PresetOptions};

use super::inspect::printable;
use crate::progress;
use crate::usage::{self, usage_error};

const EXAMPLES: &str = "Examples:
  eigentone learn soft.wav hard.wav -o gong.eigentone
  eigentone learn kalimba-scale.wav -o kalimba.eigentone
  eigentone learn drums.wav --kit --choke 38,39 -o drums.eigentone
  eigentone learn \"Grand Piano.sfz\" -o piano.eigentone";

/// Learn an instrument from recordings of strikes or phrases, or from a sample library
///
/// Strikes give a modal instrument, and a sung or played phrase a cycle instrument. Strikes of one
/// object are its takes: leave soft and hard ones at their true relative level. Each other pitch or
/// object becomes a zone, whether it has its own file or not.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Audio files: WAV, AIFF, FLAC, MP3, Ogg Vorbis, M4A or CAF. Or one folder or SFZ file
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
    /// Give each object its own key, from 36 up in the order first heard, and do not transpose it
    #[arg(long, conflicts_with = "root")]
    kit: bool,
    /// Make the pads on these keys stop each other, as hi-hats do. Give it again for another group
    #[arg(long, value_name = "KEY,KEY…", value_parser = parse_keys)]
    choke: Vec<Keys>,
    /// The instrument's name [default: the output file's]
    #[arg(long)]
    name: Option<String>,
    /// Who made the recording, and under what licence
    #[arg(long, value_name = "TEXT")]
    credit: Option<String>,
    /// The pitch that is heard in the recording, if the estimate is wrong. Of several zones it is
    /// the middle one's, and the others move with it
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

#[derive(Clone)]
struct Keys(Vec<u8>);

fn parse_keys(text: &str) -> Result<Keys, String> {
    text.split(',').map(|key| usage::number(key, 0..=127)).collect::<Result<_, _>>().map(Keys)
}

pub fn run(args: Args) -> anyhow::Result<()> {
    args.check()?;
    let mut options = PresetOptions::default();
    (options.linear, options.kit) = (args.linear, args.kit);
    options.engine = match args.engine {
        EngineChoice::Auto => Engine::Auto,
        EngineChoice::Modal => Engine::Modal,
        EngineChoice::Cycle => Engine::Cycle,
    };
    let mut learned =
        progress::watch("learning", |progress| learn_from(&args.inputs, &options, progress))?;
    let preset = &mut learned.preset;
    preset.name = args.name.unwrap_or_default();
    preset.credit = args.credit.unwrap_or_default();
    if let Some(root_hz) = args.root {
        set_root(preset, root_hz);
    }
    for keys in &args.choke {
        choke(preset, &keys.0).for_each(|key| eprintln!("note: key {key} has no pad to choke."));
    }
    instrument::write_preset(&args.output, preset)?;
    for note in &learned.notes {
        eprintln!("note: {}", printable(note));
    }
    Ok(summary::write(&learned, &args.inputs, &args.output, &mut io::stdout().lock())?)
}

impl Args {
    fn check(&self) -> anyhow::Result<()> {
        if self.inputs.len() > MAX_RECORDINGS {
            return Err(usage_error(format!(
                "give at most {MAX_RECORDINGS} recordings, or their folder"
            )));
        }
        if self.inputs.len() > 1 && self.inputs.iter().any(|input| is_library(input)) {
            return Err(usage_error("give a folder or an SFZ file alone"));
        }
        if self.kit && matches!(self.engine, EngineChoice::Cycle) {
            return Err(usage_error("a kit is made of strikes; leave out --kit or --engine cycle"));
        }
        let Ok(output) = self.output.canonicalize() else { return Ok(()) };
        if self.inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == output)) {
            let problem = "this is one of the recordings; name another output";
            return Err(Error::new(&self.output, problem).into());
        }
        Ok(())
    }
}

/// Gives the middle zone this root, and moves the other zones by as much.
fn set_root(preset: &mut Preset, root_hz: f32) {
    let middle = preset.middle_index();
    let Zone { root_hz: old_hz, key: old_key, .. } = preset.zones[middle];
    let keys = Zone::nearest_key(root_hz).cast_signed() - old_key.cast_signed();
    for zone in &mut preset.zones {
        zone.root_hz = root_hz * (zone.root_hz / old_hz);
        if !zone.pad {
            zone.key = zone.key.saturating_add_signed(keys).min(127);
        }
    }
}

/// Puts the pads on `keys` into a new choke group. Gives the keys that have none.
fn choke<'a>(preset: &'a mut Preset, keys: &'a [u8]) -> impl Iterator<Item = &'a u8> {
    let group = preset.zones.iter().map(|zone| zone.choke).max().unwrap_or(0).saturating_add(1);
    for zone in preset.zones.iter_mut().filter(|zone| zone.pad && keys.contains(&zone.key)) {
        zone.choke = group;
    }
    keys.iter().filter(|&&key| !preset.zones.iter().any(|zone| zone.pad && zone.key == key))
}
