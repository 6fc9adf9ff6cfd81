//! `eigentone render`.

mod input;
mod score;
mod settings;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ArgGroup;
use eigentone_dsp::play::{Control, Controls, Engine, Prepared};
use eigentone_dsp::{Instrument, Model};
use eigentone_files::audio::{RATE_HZ, Reader, WavWriter};
use eigentone_files::scala::Scala;
use eigentone_files::{Error, midi, table};

use super::inspect::find_instrument;
use crate::progress;
use crate::usage::usage_error;
use input::Input;
use score::Score;
use settings::{Setting, number_in};

const USUAL_RATE_HZ: f64 = 48_000.0;
/// How long a sound that does not die away is played past the last event.
const LONGEST_TAIL_S: f64 = 60.0;
/// The stereo frames that fit into the 4 GB of a WAV file.
const MAX_FRAMES: f64 = 5.36e8;
const BLOCK: usize = 256;

const EXAMPLES: &str = "Examples:
  eigentone render dulcimer --midi tune.mid -o tune.wav
  eigentone render gong.eigentone --strike 0.3 --set bloom=0.6 -o soft.wav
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
    /// (channel 10) are left out unless they are chosen or are all there is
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
    /// Play a cycle instrument from a gesture table, such as `follow` writes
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
    /// Correct the pitch that the recording is taken to have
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
    instrument.root_hz = args.root.map_or(instrument.root_hz, |hz| hz as f32);
    args.check_engine(&instrument)?;
    let reader = args.from.as_deref().map(Reader::open).transpose()?;
    let rate_hz =
        args.rate.or(reader.as_ref().map(Reader::rate_hz)).unwrap_or(USUAL_RATE_HZ).round();

    let mut engine = Engine::new(rate_hz as f32, Arc::new(Prepared::new(&instrument)));
    if args.keeps_recording() {
        engine.keep_recorded_level();
    }
    let controls = args.controls(&instrument);
    engine.set_controls(&controls);
    let mut scala = Scala::default();
    args.scl.iter().try_for_each(|path| scala.load_scale(path))?;
    args.kbm.iter().try_for_each(|path| scala.load_map(path))?;
    engine.set_tuning(&scala.tuning()?);

    let score = args.score(&engine, &controls, rate_hz)?;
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
    let peak = Take { engine, score, input, rate_hz }.play(frames, least_s, &mut writer)?;
    writer.finish()?;
    if peak == 0.0 {
        eprintln!(
            "note: {} is silent; check the notes, the tuning and the input",
            args.output.display()
        );
    }
    Ok(())
}

impl Args {
    fn keeps_recording(&self) -> bool {
        self.strike.is_some() || self.gestures.is_some()
    }

    fn check_output(&self) -> anyhow::Result<()> {
        let Ok(output) = self.output.canonicalize() else { return Ok(()) };
        let others = [&self.midi, &self.gestures, &self.from, &self.scl, &self.kbm];
        let mut inputs = others.into_iter().flatten().chain([&self.instrument]);
        if inputs.any(|input| input.canonicalize().is_ok_and(|input| input == output)) {
            let name = self.output.display();
            return Err(usage_error(format!("{name} is an input; give the output another name")));
        }
        Ok(())
    }

    fn check_engine(&self, instrument: &Instrument) -> Result<(), Error> {
        let problem = match instrument.model {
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
    fn controls(&self, instrument: &Instrument) -> Controls {
        let mut controls = Controls::default();
        if self.keeps_recording() {
            controls.set(Control::Width, 0.0);
        } else {
            controls.load_preset(&instrument.settings);
        }
        if self.from.is_some() {
            let mode = if self.midi.is_some() || !self.note.is_empty() { "Keys" } else { "Free" };
            controls
                .set(Control::Input, Control::Input.info().parse_name(mode).unwrap_or_default());
        }
        for setting in &self.set {
            controls.set(setting.control, setting.value);
        }
        controls
    }

    /// The chosen parts of the MIDI file. Says what is left out.
    fn parts(&self, path: &Path, controls: &Controls) -> Result<Vec<midi::Message>, Error> {
        let mut selection = midi::Selection::default();
        selection.channels = self.channel.iter().map(|&number| number.into()).collect();
        selection.tracks = self.track.iter().map(|&number| number.into()).collect();
        selection.plays_drums = controls[Control::Drum] > 0.0;
        selection.mpe = controls[Control::Mpe] > 0.0;
        let parts = midi::read_parts(path, &selection)?;
        parts.notes.iter().for_each(|note| eprintln!("note: {}: {note}", path.display()));
        Ok(parts.messages)
    }

    fn score(&self, engine: &Engine, controls: &Controls, rate_hz: f64) -> Result<Score, Error> {
        Ok(match (&self.midi, &self.gestures, self.strike) {
            (Some(path), ..) => Score::of_midi(self.parts(path, controls)?),
            (_, Some(path), _) => {
                let lag_s = engine.gesture_lag_frames() as f64 / rate_hz;
                Score::of_gestures(table::read_gestures(path)?, lag_s)
            }
            (.., Some(strength)) => Score::of_strike(strength as f32),
            _ => Score::of_notes(&self.note, self.velocity, self.hold),
        })
    }
}

/// An engine and all that plays it.
struct Take {
    engine: Engine,
    score: Score,
    input: Option<Input>,
    rate_hz: f64,
}

impl Take {
    /// Writes `frames` frames, or goes on until the sound is over. Gives the highest sample.
    fn play(
        mut self,
        frames: Option<u64>,
        about_s: f64,
        writer: &mut WavWriter,
    ) -> Result<f32, Error> {
        let bar = progress::bar("Rendering", (about_s * self.rate_hz) as u64);
        let longest_tail = (LONGEST_TAIL_S * self.rate_hz) as u64;
        let (mut done, mut end, mut peak) = (0, frames.unwrap_or(u64::MAX), 0.0f32);
        while done < end {
            let mut block = [[0.0; BLOCK]; 2];
            let length = (end - done).min(BLOCK as u64) as usize;
            let [left, right] = block.each_mut().map(|side| &mut side[..length]);
            let goes_on = self.block(done, left, right)?;
            writer.write(&[&*left, &*right])?;
            let block_peak = block.as_flattened().iter().fold(0.0, |peak, x| x.abs().max(peak));
            peak = peak.max(block_peak);
            if frames.is_none() && !goes_on {
                let last_event = (self.score.seconds * self.rate_hz).round() as u64;
                let last_input = self.input.as_ref().map_or(0, Input::frames_given);
                let is_over = block_peak == 0.0 && self.engine.is_silent();
                end = if is_over { 0 } else { last_event.max(last_input) + longest_tail };
            }
            done += length as u64;
            bar.set_position(done);
        }
        Ok(peak)
    }

    /// Renders the block that starts at frame `start`. Gives whether any event or input is left.
    fn block(&mut self, start: u64, left: &mut [f32], right: &mut [f32]) -> Result<bool, Error> {
        let mut sidechain = [[0.0; BLOCK]; 2];
        let has_input = match &mut self.input {
            Some(input) => input.fill(sidechain.each_mut().map(|side| &mut side[..left.len()]))?,
            None => false,
        };
        let frame_of = |time_s: f64| (time_s * self.rate_hz).round() as u64;
        let (events, mut done) = (&mut self.score.events, 0);
        while done < left.len() {
            while let Some((_, event)) = events.next_if(|e| frame_of(e.0) <= start + done as u64) {
                self.engine.handle(event);
            }
            let next = events.peek().map_or(u64::MAX, |event| frame_of(event.0) - start);
            let end = next.min(left.len() as u64) as usize;
            let input = sidechain.each_ref().map(|side| &side[done..end]);
            self.engine.process(Some(input), &mut left[done..end], &mut right[done..end]);
            done = end;
        }
        Ok(has_input || events.peek().is_some())
    }
}
