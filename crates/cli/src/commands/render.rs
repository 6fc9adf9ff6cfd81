//! `eigentone render`.

mod input;
mod performance;
mod score;
mod settings;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ArgGroup;
use eigentone_dsp::play::{Control, Controls, Engine, Prepared, Routes};
use eigentone_dsp::{Model, Preset, Route, Zone};
use eigentone_files::audio::{RATE_HZ, Reader, WavWriter};
use eigentone_files::scala::Scala;
use eigentone_files::{Error, midi, table};

use super::inspect::find_instrument;
use crate::usage::usage_error;
use input::Input;
use performance::Performance;
use score::Score;
use settings::{Setting, number_in, parse_route};

const USUAL_RATE_HZ: f64 = 48_000.0;
/// The stereo frames that fit into the 4 GB of a WAV file.
const MAX_FRAMES: f64 = 5.36e8;

const EXAMPLES: &str = "Examples:
  eigentone render dulcimer --midi tune.mid -o tune.wav
  eigentone render gong.eigentone --strike 0.3 --set bloom=0.6 -o soft.wav
  eigentone render glass --with tam-tam --note 57 --route lfo1:morph=0.5 --set morph=0.5 --set room=0.3 -o both.wav
  eigentone render cello.eigentone --from singing.wav --set input_octave=-1 -o cello.wav";

/// Play an instrument with the Synth's engine, into a WAV file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, after_long_help = format!("{}\n{EXAMPLES}", settings::help()))]
#[command(group(ArgGroup::new("what").required(true).multiple(true)))]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// An instrument file, or the name of a factory or library instrument
    instrument: PathBuf,
    /// The 32-bit float stereo WAV file to write
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
    /// Play a Standard MIDI file. Program changes are ignored, and General MIDI's drums
    /// (channel 10) are left out unless they are chosen, are all there is, or a kit or `drum` plays
    #[arg(long, value_name = "FILE", group = "what", conflicts_with_all = ["note", "velocity", "hold"])]
    midi: Option<PathBuf>,
    /// Play only these channels of the MIDI file, from 1 to 16
    #[arg(long, value_name = "N,…", requires = "midi", value_delimiter = ',', value_parser = clap::value_parser!(u8).range(1..=16))]
    channel: Vec<u8>,
    /// Play only these tracks of the MIDI file, counted from 1
    #[arg(long, value_name = "N,…", requires = "midi", value_delimiter = ',', value_parser = clap::value_parser!(u16).range(1..))]
    track: Vec<u16>,
    /// Play a note; 69 sounds at 440 Hz. Give it several times for a chord
    #[arg(long, value_name = "N", group = "what", value_parser = clap::value_parser!(u8).range(0..=127))]
    note: Vec<u8>,
    /// How hard the note is played; 100 is as hard as the hardest take
    #[arg(long, value_name = "V", default_value_t = 100, requires = "note", value_parser = clap::value_parser!(u8).range(1..=127))]
    velocity: u8,
    /// How many seconds the note is held
    #[arg(long, value_name = "T", default_value_t = 2.0, requires = "note", value_parser = number_in(0.0..=86_400.0))]
    hold: f64,
    /// Strike a modal instrument at its recorded pitch and level, this many times as hard as its hardest take
    #[arg(long, value_name = "S", group = "what", value_parser = number_in(0.0..=100.0))]
    #[arg(conflicts_with_all = ["midi", "note", "velocity", "hold", "gestures", "from"])]
    strike: Option<f64>,
    /// Strike the zone that this key plays [default: the middle zone]
    #[arg(long, value_name = "N", requires = "strike", value_parser = clap::value_parser!(u8).range(0..=127))]
    #[arg(conflicts_with_all = ["midi", "note", "gestures", "from"])]
    key: Option<u8>,
    /// Play a cycle instrument from a gesture table, such as `follow` writes. Formant columns give
    /// the vowels
    #[arg(long, value_name = "FILE.csv", group = "what")]
    #[arg(conflicts_with_all = ["midi", "note", "velocity", "hold", "from"])]
    gestures: Option<PathBuf>,
    /// Play this audio through the sidechain: a modal instrument resonates, and a cycle instrument
    /// follows it. With --midi or --note, the held notes set the pitch
    #[arg(long, value_name = "AUDIO", group = "what")]
    from: Option<PathBuf>,
    /// The length [default: until the sound has died away, at most 60 s past the last event]
    #[arg(long, value_name = "T", value_parser = number_in(0.0..=86_400.0))]
    seconds: Option<f64>,
    /// The sample rate [default: 48000, or that of --from]
    #[arg(long, value_name = "HZ", value_parser = number_in(RATE_HZ))]
    rate: Option<f64>,
    /// Set a control, in its plain unit; --help lists them
    #[arg(long, value_name = "ID=VALUE")]
    set: Vec<Setting>,
    /// The second instrument, which the control `morph` goes to
    #[arg(long, value_name = "INSTRUMENT")]
    with: Option<PathBuf>,
    /// Let a source move a control, by AMOUNT in its plain unit; --help lists the sources
    #[arg(long, value_name = "SOURCE:ID=AMOUNT", value_parser = parse_route)]
    route: Vec<Route>,
    /// The beats a minute that synced LFOs follow
    #[arg(long, value_name = "BPM", default_value_t = 120.0, value_parser = number_in(1.0..=2000.0))]
    tempo: f64,
    /// Correct the pitch that the recording is taken to have. Other zones move with the middle one
    #[arg(long, value_name = "HZ", value_parser = number_in(8.0..=20_000.0))]
    root: Option<f64>,
    /// Tune the keys to a Scala scale
    #[arg(long, value_name = "FILE.scl")]
    scl: Option<PathBuf>,
    /// Lay the scale over the keys with a Scala keyboard map
    #[arg(long, value_name = "FILE.kbm")]
    kbm: Option<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    args.check_output()?;
    let mut instrument = find_instrument(&args.instrument)?;
    let zone = args.zone(&instrument)?;
    if let Some(hz) = args.root {
        correct_root(&mut instrument, zone, hz as f32);
    }
    if let Some(name) = &args.with {
        instrument.morph_to(find_instrument(name)?);
    }
    args.check_engine(&instrument)?;
    let reader = args.from.as_deref().map(Reader::open).transpose()?;
    let rate_hz =
        args.rate.or(reader.as_ref().map(Reader::rate_hz)).unwrap_or(USUAL_RATE_HZ).round();

    let mut engine = Engine::new(rate_hz as f32, Arc::new(Prepared::of_preset(&instrument)));
    if args.keeps_recording() {
        engine.keep_recorded_level();
    }
    let controls = args.controls(&instrument, zone);
    engine.set_controls(&controls);
    engine.set_routes(&args.routes(&instrument));
    engine.set_transport(args.tempo, None);
    let mut scala = Scala::default();
    args.scl.iter().try_for_each(|path| scala.load_scale(path))?;
    args.kbm.iter().try_for_each(|path| scala.load_map(path))?;
    engine.set_tuning(&scala.tuning()?);

    let score = args.score(&engine, &instrument, zone, rate_hz)?;
    let input = reader.map(|reader| Input::new(reader, rate_hz));
    let least_s =
        args.seconds.unwrap_or(score.seconds.max(input.as_ref().map_or(0.0, Input::seconds)));
    if least_s * rate_hz > MAX_FRAMES {
        let problem = format!(
            "{least_s:.0} s at {rate_hz} Hz are past the 4 GB that a WAV file holds; shorten it with --seconds"
        );
        return Err(Error::new(&args.output, problem).into());
    }
    let mut writer = WavWriter::create(&args.output, rate_hz, 2)?;
    let frames = args.seconds.map(|seconds| (seconds * rate_hz).round() as u64);
    let peak = Performance { engine, score, input, rate_hz }.play(frames, least_s, &mut writer)?;
    writer.finish()?;
    if peak == 0.0 {
        eprintln!(
            "note: {} is silent; check the notes, the tuning and the input",
            args.output.display()
        );
    }
    Ok(())
}

/// Gives a zone another root, and moves the others by the same interval.
fn correct_root(instrument: &mut Preset, index: usize, root_hz: f32) {
    let ratio = root_hz / instrument.zones[index].root_hz;
    instrument.zones.iter_mut().for_each(|zone| zone.root_hz *= ratio);
    instrument.zones[index].root_hz = root_hz;
    for zone in instrument.zones.iter_mut().filter(|zone| !zone.pad) {
        zone.key = Zone::nearest_key(zone.root_hz);
    }
}

impl Args {
    /// The index of the zone that `--strike` and `--root` mean.
    fn zone(&self, instrument: &Preset) -> Result<usize, Error> {
        let Some(key) = self.key else { return Ok(instrument.middle_index()) };
        let (zones, indices) = (&instrument.zones, instrument.indices_by_key());
        let serving = indices.iter().filter(|&&index| !zones[index].pad || zones[index].key == key);
        serving.copied().min_by_key(|&index| zones[index].key.abs_diff(key)).ok_or_else(|| {
            let keys: Vec<_> = indices.iter().map(|&index| zones[index].key.to_string()).collect();
            Error::new(
                &self.instrument,
                format!("it has no pad on key {key}; its keys are {}", keys.join(", ")),
            )
        })
    }

    fn keeps_recording(&self) -> bool {
        self.strike.is_some() || self.gestures.is_some()
    }

    fn check_output(&self) -> anyhow::Result<()> {
        let Ok(output) = self.output.canonicalize() else { return Ok(()) };
        let others = [&self.midi, &self.gestures, &self.from, &self.scl, &self.kbm, &self.with];
        let mut inputs = others.into_iter().flatten().chain([&self.instrument]);
        if inputs.any(|input| input.canonicalize().is_ok_and(|input| input == output)) {
            let name = self.output.display();
            return Err(usage_error(format!("{name} is an input; give the output another name")));
        }
        Ok(())
    }

    fn check_engine(&self, instrument: &Preset) -> Result<(), Error> {
        let problem = match instrument.middle().model {
            Model::Cycle(_) if self.strike.is_some() => {
                "it is a cycle instrument, which cannot be struck; play it with --note or --gestures"
            }
            Model::Modal(_) if self.gestures.is_some() => {
                "it is a modal instrument, which takes no gestures; play it with --note or --strike"
            }
            _ => return Ok(()),
        };
        Err(Error::new(&self.instrument, problem))
    }

    /// The instrument's own settings, then what the way of playing asks for, then `--set`.
    fn controls(&self, instrument: &Preset, zone: usize) -> Controls {
        let mut controls = Controls::default();
        if !self.keeps_recording() {
            controls.load_preset(&instrument.settings);
        } else if instrument.zones[zone].stereo.is_none() {
            controls.set(Control::Width, 0.0);
        }
        if self.from.is_some() {
            let mode = if self.midi.is_some() || !self.note.is_empty() { "Keys" } else { "Free" };
            controls
                .set(Control::Input, Control::Input.info().parse_name(mode).unwrap_or_default());
        }
        for setting in &self.set {
            controls.choose(setting.control, setting.value);
        }
        controls
    }

    /// The instrument's own routes, then `--route`. Says what is passed over.
    fn routes(&self, instrument: &Preset) -> Routes {
        let own = if self.keeps_recording() { &[][..] } else { &instrument.routes };
        let (routes, messages) = Routes::new(&[own, &self.route].concat());
        messages
            .iter()
            .for_each(|message| eprintln!("note: {}: {message}", self.instrument.display()));
        routes
    }

    /// The chosen parts of the MIDI file. Says what is left out.
    fn parts(
        &self,
        path: &Path,
        controls: &Controls,
        instrument: &Preset,
    ) -> Result<Vec<midi::Message>, Error> {
        let mut selection = midi::Selection::default();
        selection.channels = self.channel.iter().map(|&number| number.into()).collect();
        selection.tracks = self.track.iter().map(|&number| number.into()).collect();
        selection.plays_drums =
            controls[Control::Drum] > 0.0 || instrument.zones.iter().any(|zone| zone.pad);
        selection.mpe = controls[Control::Mpe] > 0.0;
        let parts = midi::read_parts(path, &selection)?;
        parts.notes.iter().for_each(|note| eprintln!("note: {}: {note}", path.display()));
        Ok(parts.messages)
    }

    fn score(
        &self,
        engine: &Engine,
        instrument: &Preset,
        zone: usize,
        rate_hz: f64,
    ) -> Result<Score, Error> {
        Ok(match (&self.midi, &self.gestures, self.strike) {
            (Some(path), ..) => Score::of_midi(self.parts(path, engine.controls(), instrument)?),
            (_, Some(path), _) => {
                let lag_s = engine.gesture_lag_frames() as f64 / rate_hz;
                Score::of_gestures(table::read_gestures_and_formants(path)?, lag_s)
            }
            (.., Some(strength)) => Score::of_strike(zone, strength as f32),
            _ => Score::of_notes(&self.note, self.velocity, self.hold),
        })
    }
}
