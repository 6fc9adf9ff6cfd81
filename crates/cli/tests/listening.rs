//! `follow` and `scope`, run as a user runs them.

use std::f64::consts::TAU;
use std::fs;
use std::process::{Command, Output};

use eigentone_dsp::Recording;
use eigentone_files::{audio, midi, table};
use tempfile::TempDir;

const RATE_HZ: f64 = 22_050.0;
/// It begins with a dash, and ffmpeg would take its colon for a protocol's.
const INPUT: &str = if cfg!(windows) { "-é 50%.WAV" } else { "-é a:50%.WAV" };

struct Folder(TempDir);

impl Folder {
    /// Holds a recording of these chords, half a second each.
    fn with(chords: &[&[u8]]) -> Self {
        let sample = |n: usize| {
            let time_s = n as f64 / RATE_HZ;
            let hz = |note: &u8| 440.0 * ((f64::from(*note) - 69.0) / 12.0).exp2();
            let tone = |hz: f64| {
                (1..4).map(f64::from).map(move |k| 0.1 * (TAU * k * hz * time_s).sin() / k)
            };
            chords[(2.0 * time_s) as usize].iter().map(hz).flat_map(tone).sum::<f64>() as f32
        };
        let folder = tempfile::tempdir().unwrap();
        let samples = (0..chords.len() * RATE_HZ as usize / 2).map(sample).collect();
        audio::write_wav(&folder.path().join(INPUT), &Recording::mono(RATE_HZ, samples)).unwrap();
        Self(folder)
    }

    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_eigentone"));
        command.current_dir(self.0.path()).args(words.split(' ')).args(["--", INPUT]);
        command
    }

    fn run(&self, words: &str) -> Output {
        let output = self.command(words).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        output
    }

    fn picture(&self, name: &str) -> tiny_skia::Pixmap {
        tiny_skia::Pixmap::load_png(self.0.path().join(name)).unwrap()
    }

    /// The notes that begin in a MIDI file, with their times. Each must end.
    fn notes(&self, name: &str) -> Vec<(u8, f64)> {
        let messages = midi::read(&self.0.path().join(name)).unwrap();
        let of_kind = |kind| messages.iter().filter(move |message| message.bytes[0] >> 4 == kind);
        assert_eq!(of_kind(9).count(), of_kind(8).count());
        of_kind(9).map(|message| (message.bytes[1], message.time_s)).collect()
    }
}

fn lit_share(picture: &tiny_skia::Pixmap) -> f64 {
    let lit = picture.pixels().iter().filter(|pixel| pixel.red().max(pixel.blue()) > 120);
    lit.count() as f64 / picture.pixels().len() as f64
}

#[test]
fn the_table_has_a_row_every_10_ms_with_its_chord_on_time() {
    let folder = Folder::with(&[&[57], &[], &[60, 64, 67]]);
    let printed = folder.run("follow --harmony --formants --plot a.png").stdout;
    folder.run("follow --harmony --formants -o a.csv");
    assert_eq!(fs::read(folder.0.path().join("a.csv")).unwrap(), printed);
    let rows = table::read_gestures(&folder.0.path().join("a.csv")).unwrap();
    assert_eq!(
        (rows.len(), rows[25].time_s, rows[25].gesture.pitch_hz.round()),
        (150, 0.25, 220.0)
    );
    let text = String::from_utf8(printed).unwrap();
    let cells: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    assert!(cells.iter().all(|row| row.len() == 28 && !row.contains(&"")));
    assert_eq!(
        [cells[0][5], cells[0][14], cells[0][27]],
        ["note_1", "class_c_sharp", "formant_3_hz"]
    );
    assert_eq!([cells[45][5], cells[90][5]], ["57", "0"]);
    assert_eq!(cells[108][5..9], ["60", "64", "67", "0"]);
    assert!(lit_share(&folder.picture("a.png")) > 0.002);
}

#[test]
fn a_midi_file_has_the_notes_on_time() {
    let folder = Folder::with(&[&[57], &[64], &[], &[62]]);
    for (mode, within_s) in
        [("mono", 0.021), ("mono --live", 0.021), ("mpe", 0.021), ("poly", 0.07)]
    {
        folder.run(&format!("follow -o a.MID --midi {mode}"));
        let notes = folder.notes("a.MID");
        assert_eq!(notes.len(), 3, "{mode}: {notes:?}");
        for (found, (note, time_s)) in notes.iter().zip([(57, 0.0), (64, 0.5), (62, 1.5)]) {
            assert!(found.0 == note && (found.1 - time_s).abs() < within_s, "{mode}: {notes:?}");
        }
    }
}

#[test]
fn a_key_moves_the_notes_of_a_midi_file() {
    let folder = Folder::with(&[&[63], &[], &[65]]);
    for (words, moved) in [("--key Bb", [63, 65]), ("--key f# --scale major-pentatonic", [63, 66])]
    {
        folder.run(&format!("follow -o a.mid {words}"));
        let notes: Vec<u8> = folder.notes("a.mid").iter().map(|note| note.0).collect();
        assert_eq!(notes, moved);
    }
}

#[test]
fn an_inverted_channel_changes_nothing() {
    let folder = Folder::with(&[&[57], &[64]]);
    let results =
        || ["follow", "dynamics --clusters 4", "modes"].map(|words| folder.run(words).stdout);
    let (plain, path) = (results(), folder.0.path().join(INPUT));
    let mut recording = audio::read(&path).unwrap();
    recording.channels.push(recording.channels[0].iter().map(|x| -x).collect());
    audio::write_wav(&path, &recording).unwrap();
    assert!(results() == plain);
}

#[test]
fn the_scope_draws_the_steady_sound_and_not_the_silence() {
    let folder = Folder::with(&[&[], &[57], &[]]);
    folder.run("scope -o best.png --size 400 --delays auto --axes 3");
    folder.run("scope -o silent.png --size 400 --at 0.3 --delays 0,40,110");
    folder.run("scope -o wide.png --size 600x300 --view spectrogram");
    assert!(lit_share(&folder.picture("best.png")) > 0.005);
    assert_eq!(lit_share(&folder.picture("silent.png")), 0.0);
    assert_eq!(folder.picture("wide.png").width(), 600);
}

#[test]
fn films_last_as_long_as_the_sound() {
    let folder = Folder::with(&[&[57], &[64]]);
    folder.run("scope -o a.gif --size 200 --start 0.2 --length 0.4");
    let gif = gif::Decoder::new(fs::File::open(folder.0.path().join("a.gif")).unwrap()).unwrap();
    assert_eq!(gif.into_iter().map(|frame| frame.unwrap().delay).sum::<u16>(), 40);
    if Command::new("ffprobe").arg("-version").output().is_err() {
        return eprintln!("ffmpeg is not installed, so no MP4 was tried");
    }
    folder.run(
        "scope -o a:b.mp4 --size 200".replace(':', if cfg!(windows) { "-" } else { ":" }).as_str(),
    );
    let film = fs::read_dir(folder.0.path())
        .unwrap()
        .flatten()
        .map(|entry| entry.path())
        .find(|path| path.extension().unwrap() == "mp4");
    let options = "-v error -show_entries stream=codec_type,duration -of csv=p=0".split(' ');
    let streams = Command::new("ffprobe").args(options).arg(film.unwrap()).output().unwrap().stdout;
    let streams = String::from_utf8(streams).unwrap();
    assert!(streams.contains("video,1.0") && streams.contains("audio,1.0"), "{streams}");
}

#[test]
fn a_mistake_is_named_and_leaves_no_file() {
    let folder = Folder::with(&[&[]]);
    let mistakes = [
        ("scope -o a.mp4", 1, "needs the ffmpeg program"),
        ("scope -o a.png", 1, "it is silent"),
        ("scope -o a.png --at 9", 1, "it ends at 0.50 s"),
        ("scope -o a.gif --start 9", 1, "nothing to draw"),
        ("scope -o a.jpg", 2, ".png, .gif or .mp4"),
        ("scope -o a.png --delays 7", 2, "2, 3, 5, 24 or 96"),
        ("scope -o a.png --at nan", 2, "give a number"),
        ("follow -o nowhere/a.csv", 1, "folder does not exist"),
        ("follow --lowest 900 --highest 300", 2, "below --highest"),
        ("follow --midi mpe", 2, "FILE.mid"),
        ("follow --live", 2, "FILE.mid"),
        ("follow -o a.mid --key H", 2, "A to G"),
        ("follow -o a.mid --harmony --scale minor", 2, "mono or mpe"),
    ];
    for (words, status, message) in mistakes {
        let output = folder.command(words).env("PATH", folder.0.path()).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(status) && said.contains(message), "{words}: {said}");
        assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 1, "{words}");
    }
}
