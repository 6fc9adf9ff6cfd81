//! `eigentone follow`.

mod columns;
mod key;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use eigentone_dsp::analyzer::{MidiMode, MidiOut, MidiSettings, range_above_rumble};
use eigentone_dsp::follow::{Follower, Frame, HarmonyFollower, PitchRange};
use eigentone_files::audio::Reader;
use eigentone_files::midi::{self, Message};
use eigentone_files::table::GestureWriter;
use eigentone_files::{AtomicFile, Error};

use crate::listen::{self, listen};
use crate::plot::GesturePlot;
use crate::usage::{self, extension, usage_error};
use columns::Columns;

/// A melody's note is sent once its pitch has held for three frames, so it began this much earlier.
const NOTE_LATENESS_S: f64 = 0.02;

/// Follow the pitch, loudness, noisiness and brightness of a recording
///
/// Writes a table with a row every 10 ms, or notes with expression as a MIDI file.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  eigentone follow voice.wav -o voice.csv --plot voice.png
  eigentone follow hummed.wav -o tune.mid --key Bb --scale minor
  eigentone follow sax.wav -o sax.mid --midi mpe
  eigentone follow guitar.wav --harmony")]
pub struct Args {
    /// The recording
    input: PathBuf,
    /// Where to write: a .mid file gets notes, any other the table [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also draw the gestures
    #[arg(long, value_name = "FILE.png")]
    plot: Option<PathBuf>,
    /// Add the notes of chords and the twelve pitch classes; in a MIDI file, write chords
    #[arg(long)]
    harmony: bool,
    /// Add the first three formants
    #[arg(long)]
    formants: bool,
    /// The lowest pitch to listen for
    #[arg(long, value_name = "HZ", default_value_t = PitchRange::FULL.lowest_hz(), value_parser = pitch)]
    lowest: f32,
    /// The highest pitch to listen for
    #[arg(long, value_name = "HZ", default_value_t = PitchRange::FULL.highest_hz(), value_parser = pitch)]
    highest: f32,
    /// What a MIDI file holds [default: mono]
    #[arg(long, value_name = "MODE", help_heading = "MIDI files")]
    midi: Option<Mode>,
    /// The semitones of a full bend in mono mode; 0 writes no bend
    #[arg(long, value_name = "SEMITONES", default_value_t = MidiSettings::default().bend_range)]
    #[arg(value_parser = clap::value_parser!(u8).range(0..=48), help_heading = "MIDI files")]
    bend_range: u8,
    /// No note begins below this loudness
    #[arg(long, value_name = "DBFS", default_value_t = MidiSettings::default().gate_db)]
    #[arg(allow_negative_numbers = true, value_parser = level, help_heading = "MIDI files")]
    gate: f32,
    /// Write the notes that the Analyzer would have sent, and do not choose them in hindsight
    #[arg(long, help_heading = "MIDI files")]
    live: bool,
    #[command(flatten)]
    snap: key::Args,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Mode {
    /// A melody on channel 1, with bend, pressure, CC 74 (brightness) and CC 75 (noisiness)
    Mono,
    /// The same as MPE, each note on a channel of its own
    Mpe,
    /// The notes of chords
    Poly,
}

impl Args {
    fn range(&self) -> PitchRange {
        PitchRange::new(self.lowest, self.highest)
    }

    fn mode(&self) -> MidiMode {
        match self.midi.unwrap_or(if self.harmony { Mode::Poly } else { Mode::Mono }) {
            Mode::Mono => MidiMode::Mono,
            Mode::Mpe => MidiMode::Mpe,
            Mode::Poly => MidiMode::Poly,
        }
    }
}

fn pitch(text: &str) -> Result<f32, String> {
    usage::number(text, PitchRange::FULL.lowest_hz()..=PitchRange::FULL.highest_hz())
}

fn level(text: &str) -> Result<f32, String> {
    usage::number(text, -120.0..=0.0)
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let is_midi = |path: &&Path| ["mid", "midi"].contains(&extension(path).as_str());
    let midi_path = args.output.as_deref().filter(is_midi);
    check(&args, midi_path.is_some())?;
    let mut reader = Reader::open(&args.input)?;
    let mut plot = GesturePlot::new();
    match (midi_path, &args.output) {
        (Some(path), _) => write_midi(&args, &mut reader, &mut plot, path)?,
        (None, None) => write_table(&args, &mut reader, &mut plot, io::stdout().lock())?,
        (None, Some(path)) => {
            let mut file = AtomicFile::create(path)?;
            let named = |error: anyhow::Error| {
                error
                    .downcast()
                    .map_or_else(|other| other, |cause| Error::writing(path, cause).into())
            };
            write_table(&args, &mut reader, &mut plot, file.file()).map_err(named)?;
            file.commit()?;
        }
    }
    args.plot.map_or(Ok(()), |path| plot.draw().save_png(&path))
}

fn check(args: &Args, writes_midi: bool) -> anyhow::Result<()> {
    let mistakes = [
        (args.lowest >= args.highest, "--lowest must lie below --highest"),
        (args.midi.is_some() && !writes_midi, "--midi needs a MIDI file; add -o FILE.mid"),
        (args.live && !writes_midi, "--live needs a MIDI file; add -o FILE.mid"),
        (
            args.snap.key().is_some() && (!writes_midi || args.mode() == MidiMode::Poly),
            "--key and --scale move a melody's notes; use -o FILE.mid, in mono or mpe",
        ),
        (
            args.output.as_deref().is_some_and(|path| extension(path) == "png"),
            "-o writes a table or MIDI; for a picture use --plot",
        ),
        (args.formants && writes_midi, "a MIDI file holds no formants; use -o FILE.csv"),
        (
            args.plot.as_deref().is_some_and(|path| extension(path) != "png"),
            "--plot writes a PNG file; end its name in .png",
        ),
    ];
    if let Some((_, message)) = mistakes.into_iter().find(|mistake| mistake.0) {
        return Err(usage_error(message));
    }
    args.output
        .iter()
        .chain(&args.plot)
        .try_for_each(|output| usage::refuse_to_replace(&args.input, output))
}

/// Calls `take` with each block of sound and the frames that it completed, then with the last frames.
fn follow(
    range: PitchRange,
    reader: &mut Reader,
    plot: &mut GesturePlot,
    mut take: impl FnMut(&[f32], &[Frame]) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let mut follower = Follower::new(reader.rate_hz(), range);
    let (mut frames, mut last) = (Vec::new(), 0.0);
    let tail = (listen::TAIL_S * reader.rate_hz()) as usize;
    let mut hand_on = |block: &[f32], frames: &mut Vec<Frame>| {
        take(block, frames).map(|()| frames.drain(..).for_each(|frame| plot.push(frame)))
    };
    listen(reader, "Following", listen::ALL, |block| {
        follower.process(block, |_, frame| frames.push(frame));
        last = block.last().copied().unwrap_or(last);
        hand_on(block, &mut frames)
    })?;
    follower.finish(|frame| frames.push(frame));
    hand_on(&vec![last; tail], &mut frames)
}

fn write_table(
    args: &Args,
    reader: &mut Reader,
    plot: &mut GesturePlot,
    out: impl Write,
) -> anyhow::Result<()> {
    let mut columns = Columns::new(reader.rate_hz(), args.harmony, args.formants);
    let mut table = GestureWriter::new(out, &columns.names())?;
    follow(args.range(), reader, plot, |block, frames| {
        columns.listen(block, frames);
        while let Some((frame, cells)) = columns.next_row() {
            table.write(frame.time_s, frame.gesture, &cells)?;
        }
        Ok(())
    })?;
    Ok(table.finish()?)
}

fn write_midi(
    args: &Args,
    reader: &mut Reader,
    plot: &mut GesturePlot,
    path: &Path,
) -> anyhow::Result<()> {
    let (mode, bend_range) = (args.mode(), args.bend_range);
    let mut out = MidiOut::new(MidiSettings { mode, bend_range, gate_db: args.gate });
    out.set_key(args.snap.key());
    let mut file = midi::Writer::create(path)?;
    if args.live || mode == MidiMode::Poly {
        send_live(args, reader, plot, out, &mut file)?;
    } else {
        let mut written = Ok(());
        out.transcribe(&melody(args, reader, plot)?, |time_s, bytes| {
            if written.is_ok() {
                written = file.push(Message { time_s, bytes });
            }
        });
        written?;
    }
    Ok(file.finish()?)
}

/// All the frames. Unless the lowest pitch was given, a rumbling room is heard a second time, with
/// the range that its singer needs.
fn melody(args: &Args, reader: &mut Reader, plot: &mut GesturePlot) -> anyhow::Result<Vec<Frame>> {
    let hear = |range, reader: &mut Reader, plot: &mut GesturePlot| {
        let mut all = Vec::new();
        follow(range, reader, plot, |_, frames| {
            all.extend_from_slice(frames);
            Ok(())
        })?;
        anyhow::Ok(all)
    };
    let frames = hear(args.range(), reader, plot)?;
    let may_narrow = args.lowest == PitchRange::FULL.lowest_hz() && args.input.is_file();
    let Some(range) = range_above_rumble(&frames, args.range()).filter(|_| may_narrow) else {
        return Ok(frames);
    };
    eprintln!(
        "note: the room is noisy, so no pitch below {:.0} Hz was sought; --lowest sets that",
        range.lowest_hz()
    );
    drop(frames);
    *plot = GesturePlot::new();
    hear(range, &mut Reader::open(&args.input)?, plot)
}

fn send_live(
    args: &Args,
    reader: &mut Reader,
    plot: &mut GesturePlot,
    mut out: MidiOut,
    file: &mut midi::Writer,
) -> anyhow::Result<()> {
    let mut chords =
        (args.mode() == MidiMode::Poly).then(|| HarmonyFollower::new(reader.rate_hz()));
    let (mut messages, mut end_s) = (Vec::new(), 0.0);
    follow(args.range(), reader, plot, |block, frames| {
        for frame in frames {
            let time_s = frame.time_s - NOTE_LATENESS_S;
            out.follow(frame, |bytes| messages.push(Message { time_s, bytes }));
            end_s = frame.time_s;
        }
        if let Some(chords) = &mut chords {
            chords.process(block, |_, time_s, harmony| {
                out.harmonise(harmony, |bytes| messages.push(Message { time_s, bytes }));
            });
        }
        Ok(messages.drain(..).try_for_each(|message| file.push(message))?)
    })?;
    out.release(|bytes| messages.push(Message { time_s: end_s, bytes }));
    Ok(messages.into_iter().try_for_each(|message| file.push(message))?)
}
