//! The command, with files as people have them and at its limits.

use eigentone_dsp::Model;
use eigentone_files::{audio, factory, instrument};
use eigentone_hosts::signals;
use eigentone_hosts::signals::{sine, strike};
use std::process::Command;

use crate::studio::*;

impl Studio {
    /// The command, after a line of shell that sets its limits.
    fn limited(&self, limits: &str) -> Command {
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &format!("{limits}; exec \"$@\""), "sh"])
            .arg(self.command().get_program());
        // Each thread reserves memory that it never uses, so their number is held too.
        shell.current_dir(self.library()).env("RAYON_NUM_THREADS", "2");
        shell
    }

    fn ffmpeg(&self, line: &str) {
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg.args(["-v", "error", "-y"]).args(line.split(' ')).current_dir(self.library());
        assert!(ffmpeg.status().expect("ffmpeg is installed").success());
    }

    fn file_names(&self) -> Vec<std::ffi::OsString> {
        let mut names: Vec<_> =
            self.library().read_dir().unwrap().map(|it| it.unwrap().file_name()).collect();
        names.sort();
        names
    }

    /// Checks that `command` fails as on bad input, says `cause`, and touches no file.
    fn assert_refused(&self, command: &mut Command, cause: &str) {
        let kept = self.library().join("kept.eigentone");
        std::fs::write(&kept, "as it was").unwrap();
        let (names, output) = (self.file_names(), command.output().unwrap());
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{command:?}: {said}");
        assert!(said.contains(cause) && said.lines().count() == 1, "{command:?}: {said}");
        assert_eq!((std::fs::read(kept).unwrap(), self.file_names()), (b"as it was".into(), names));
    }
}

/// The header of a 16-bit WAV file whose length is left open.
fn wav_header(rate_hz: u32, channels: u16) -> Vec<u8> {
    let format = [[1, 0], channels.to_le_bytes()].concat();
    let frame = [(2 * channels).to_le_bytes(), [16, 0]].concat();
    let parts =
        [&b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0"[..], &format, &rate_hz.to_le_bytes(), &[0; 4], &frame];
    [&parts.concat()[..], b"data\xff\xff\xff\xff"].concat()
}

#[test]
fn bad_recordings_are_named_and_nothing_is_replaced() {
    let studio = Studio::new();
    studio.write_wav("silence.wav", vec![0.0; SECOND]);
    studio.write_wav("blip.wav", sine(RATE_HZ, 0.005, 880.0, 0.5));
    std::fs::write(studio.library().join("empty.wav"), "").unwrap();
    std::fs::write(studio.library().join("text.wav"), "This is a letter, and no sound.").unwrap();
    std::fs::write(studio.library().join("header.wav"), &wav_header(48_000, 1)[..30]).unwrap();
    for (file, cause) in [
        ("silence.wav", "silent"),
        ("blip.wav", " ms"),
        ("empty.wav", "empty"),
        ("text.wav", "not an audio file"),
        ("header.wav", "ends before"),
        ("absent.wav", "no such file"),
        (".", "folder"),
    ] {
        studio
            .assert_refused(studio.command().args(["learn", file, "-o", "kept.eigentone"]), cause);
    }
}

#[test]
fn odd_file_names_work() {
    let studio = Studio::new();
    for name in ["pan lid #1 (100%).WAV", "-r é ñ 鐘.wav", "no extension", "really a wav.mp3"] {
        studio.write_wav(name, strike(RATE_HZ, 1.0)[..SECOND / 3].to_vec());
        let (instrument, wav) = (format!("{name}.eigentone"), format!("{name}.out.WAV"));
        studio.run(&["learn", &format!("--output={instrument}"), "--linear", "--", name]);
        studio.run(&[
            "render",
            "--note=69",
            "--seconds=0.3",
            &format!("--output={wav}"),
            "--",
            &instrument,
        ]);
        let sound = audio::read(&studio.library().join(wav)).unwrap();
        assert!(signals::cents_from(440.0, &sound.mixed(), sound.rate_hz).abs() < 2.0, "{name}");
    }
}

#[test]
fn a_phone_s_voice_memo_gives_the_same_instrument() {
    let studio = Studio::new();
    studio.write_wav("bar.wav", strike(RATE_HZ, 1.0));
    studio.ffmpeg("-i bar.wav -c:a aac -b:a 64k -ar 44100 memo.m4a");
    studio.run(&["learn", "memo.m4a", "-o", "memo.eigentone"]);
    let learned = instrument::read(&studio.library().join("memo.eigentone")).unwrap();
    let Model::Modal(model) = learned.model else { panic!("a strike gives a modal instrument") };
    for (hz, ..) in signals::BAR {
        assert!(model.modes.iter().any(|mode| (mode.hz - hz).abs() < 1.0), "{hz}");
    }
    assert!((learned.root_hz - 330.0).abs() < 1.0);
}

#[test]
#[cfg(target_os = "linux")]
fn a_twelve_minute_mp3_is_learned_within_500_mb() {
    let studio = Studio::new();
    studio.write_wav("quiet.wav", vec![0.0; 10 * SECOND]);
    studio.write_wav("hit.wav", [strike(RATE_HZ, 1.0), vec![0.0; 17 * SECOND / 2]].concat());
    // Without tags, MP3 files can be joined end to end.
    let [quiet, hit] = ["quiet", "hit"].map(|name| {
        studio.ffmpeg(&format!("-i {name}.wav -ac 2 -write_xing 0 -id3v2_version 0 {name}.mp3"));
        std::fs::read(studio.library().join(format!("{name}.mp3"))).unwrap()
    });
    std::fs::write(
        studio.library().join("long.mp3"),
        [quiet.repeat(42), hit, quiet.repeat(29)].concat(),
    )
    .unwrap();
    let mut learn = studio.limited("ulimit -d 488000");
    let output = learn.args(["learn", "long.mp3", "-o", "long.eigentone"]).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && said.contains("lasts 12:0") && said.contains("from 6:5"),
        "{said}"
    );
    let learned = instrument::read(&studio.library().join("long.eigentone")).unwrap();
    assert!((learned.root_hz - 330.0).abs() < 1.0);
}

#[test]
#[cfg(target_os = "linux")]
fn what_is_past_a_limit_is_refused_within_200_mb() {
    let studio = Studio::new();
    let midi = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\x7f\xff\xff\xff".to_vec();
    for (start, line, cause) in [
        (wav_header(48_000, 1000), "learn huge -o kept.eigentone", "1000 channels"),
        (wav_header(4_000_000, 1), "learn huge -o kept.eigentone", "sample rate"),
        (wav_header(8000, 1), "follow huge", "24 hours"),
        (b"{".to_vec(), "inspect ./huge", "larger than"),
        (midi, "render dulcimer --midi huge -o out.wav", "larger than"),
        (b"!".to_vec(), "render dulcimer --note 60 --scl huge -o out.wav", "larger than"),
    ] {
        // It takes no room on the disk, as all but its start is a hole.
        let mut file = std::fs::File::create(studio.library().join("huge")).unwrap();
        std::io::Write::write_all(&mut file, &start).unwrap();
        file.set_len(3 << 30).unwrap();
        let line = line.replace("dulcimer", &factory::default_instrument().name.replace(' ', "-"));
        studio.assert_refused(
            studio.limited("ulimit -d 195000; ulimit -t 2").args(line.split(' ')),
            cause,
        );
    }
}

#[test]
#[cfg(unix)]
fn a_write_that_fails_half_way_leaves_the_old_file() {
    let studio = Studio::new();
    let mut render = studio.limited("trap '' XFSZ; ulimit -f 8");
    render.args(["render", &factory::default_instrument().name, "--note", "60", "-o", "old.wav"]);
    std::fs::write(studio.library().join("old.wav"), "old").unwrap();
    studio.assert_refused(&mut render, "cannot be written");
    assert_eq!(std::fs::read(studio.library().join("old.wav")).unwrap(), b"old");
}
