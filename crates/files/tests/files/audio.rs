//! Files that `ffmpeg` wrote, and headers as recorders leave them, against the sound that went in.

use std::f32::consts::TAU;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::Command;

use eigentone_dsp::Recording;
use eigentone_files::audio::{read, read_excerpt, write_wav};

const RATE_HZ: usize = 44_100;
/// Each container and codec as `ffmpeg` names them, with the greatest error that it may make.
pub const FORMATS: &[(&str, f32)] = &[
    ("wav -c:a pcm_u8", 1e-2),
    ("wav -c:a pcm_s16le", 4e-5),
    ("wav -c:a pcm_s24le", 2e-7),
    ("wav -c:a pcm_s32le", 1e-7),
    ("wav -c:a pcm_f64le", 0.0),
    ("wav -c:a pcm_f32le -rf64 always -write_bext 1", 0.0),
    ("wav -c:a pcm_alaw", 2e-2),
    ("wav -c:a pcm_mulaw", 2e-2),
    ("wav -c:a adpcm_ms", 3e-2),
    ("wav -c:a adpcm_ima_wav", 3e-2),
    ("w64 -c:a pcm_s24le", 2e-7),
    ("aiff -c:a pcm_s8", 1e-2),
    ("aiff -c:a pcm_s24be", 2e-7),
    ("aiff -c:a pcm_s16le", 4e-5),
    ("aiff -c:a pcm_f32be", 0.0),
    ("aiff -c:a pcm_alaw", 2e-2),
    ("aiff -c:a adpcm_ima_qt", 3e-2),
    ("caf -c:a pcm_s24le", 2e-7),
    ("flac", 2e-7),
    ("ipod -c:a alac", 2e-7),
    ("ipod -c:a aac", 5e-2),
    ("mp3", 5e-2),
    ("ogg -c:a libvorbis", 5e-2),
];

/// Half a second in which each channel swells and fades on its own pitch.
pub fn tones(channels: usize) -> Recording {
    let tone = |channel: usize| {
        let sample =
            |t: f32| 0.4 * (TAU * t).sin().powi(2) * (TAU * 110.0 * (channel + 2) as f32 * t).sin();
        (0..RATE_HZ / 2).map(|n| sample(n as f32 / RATE_HZ as f32)).collect()
    };
    Recording { rate_hz: RATE_HZ as f64, channels: (0..channels).map(tone).collect() }
}

/// `recording` in each format. The names say nothing of the content.
pub fn convert<'a>(
    recording: &Recording,
    folder: &Path,
    formats: impl IntoIterator<Item = &'a str>,
) -> Vec<PathBuf> {
    write_wav(&folder.join("source"), recording).unwrap();
    let (mut ffmpeg, mut paths) = (Command::new("ffmpeg"), Vec::new());
    ffmpeg.args(["-v", "error", "-y", "-i", "source"]).current_dir(folder);
    for (index, format) in formats.into_iter().enumerate() {
        ffmpeg.arg("-f").args(format.split(' ')).arg(format!("{index}.wav"));
        paths.push(folder.join(format!("{index}.wav")));
    }
    assert!(ffmpeg.status().expect("ffmpeg is installed").success());
    paths
}

fn assert_close(found: &Recording, truth: &Recording, tolerance: f32, what: &str) {
    assert_eq!(
        (found.rate_hz, found.channels.len()),
        (truth.rate_hz, truth.channels.len()),
        "{what}"
    );
    // Block codecs pad the end.
    assert!(
        (truth.frames()..truth.frames() + 2100).contains(&found.frames()),
        "{what}: {}",
        found.frames()
    );
    let pairs = found.channels.iter().zip(&truth.channels).flat_map(|(a, b)| a.iter().zip(b));
    let error = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
    assert!(error <= tolerance, "{what}: off by {error}");
}

#[test]
fn every_format_gives_the_sound_back_from_its_first_sample() {
    let (folder, truth) = (tempfile::tempdir().unwrap(), tones(2));
    let paths = convert(&truth, folder.path(), FORMATS.iter().map(|(format, _)| *format));
    for (path, &(format, tolerance)) in paths.iter().zip(FORMATS) {
        assert_close(&read(path).unwrap(), &truth, tolerance, format);
    }
}

/// Messengers write Ogg with the speech coder, and browsers WebM or MP4.
#[test]
fn opus_gives_what_the_reference_decoder_gives() {
    let folder = tempfile::tempdir().unwrap();
    for (channels, format) in [
        (1, "ogg -c:a libopus -application voip -b:a 12k -frame_duration 60"),
        (1, "ogg -c:a libopus -application voip -b:a 24k"),
        (2, "webm -c:a libopus -live 1"),
        (2, "mp4 -c:a libopus"),
    ] {
        let coded = &convert(&tones(channels), folder.path(), [format])[0];
        let (mut ffmpeg, decoded) = (Command::new("ffmpeg"), folder.path().join("truth.wav"));
        ffmpeg.args(["-v", "error", "-y", "-c:a", "libopus", "-i"]).arg(coded).arg(&decoded);
        assert!(ffmpeg.status().unwrap().success());
        let mut truth = read(&decoded).unwrap();
        truth.channels.iter_mut().for_each(|channel| channel.truncate(24_000));
        assert_close(&read(coded).unwrap(), &truth, 1e-3, format);
    }
}

#[test]
fn eight_channels_stay_apart() {
    let (folder, truth) = (tempfile::tempdir().unwrap(), tones(8));
    for path in
        convert(&truth, folder.path(), ["wav -c:a pcm_s24le", "aiff -c:a pcm_s24be", "flac"])
    {
        assert_close(&read(&path).unwrap(), &truth, 2e-7, "eight channels");
    }
}

#[test]
fn a_codec_that_cannot_be_read_is_named() {
    let folder = tempfile::tempdir().unwrap();
    for (channels, format, cause) in [
        (6, "ipod -c:a aac", "AAC with more than two channels"),
        (6, "adts", "AAC with more than two channels"),
        (4, "ipod -c:a aac -channel_layout quad", "AAC with more than two channels"),
        (2, "asf", "Windows Media"),
        (2, "mp4 -c:a ac3", "Dolby Digital"),
        (1, "wav -c:a adpcm_yamaha", "WAV compressed with codec 0x0020"),
    ] {
        let error = read(&convert(&tones(channels), folder.path(), [format])[0]).unwrap_err();
        assert!(error.problem().starts_with(cause), "{format}: {error}");
    }
}

#[test]
fn a_header_that_asks_for_gigabytes_is_refused() {
    const FRAMES_PER_PACKET: usize = 40;
    let folder = tempfile::tempdir().unwrap();
    let path = &convert(&tones(2), folder.path(), ["caf -c:a pcm_s24le"])[0];
    let mut bytes = std::fs::read(path).unwrap();
    bytes[FRAMES_PER_PACKET] = 0x10;
    std::fs::write(path, bytes).unwrap();
    let error = read(path).unwrap_err();
    assert!(error.problem().contains("impossible packet size"), "{error}");
}

#[test]
fn adpcm_is_read_at_high_rates_and_mpeg_in_any_wrapping() {
    let folder = tempfile::tempdir().unwrap();
    let fast = Recording { rate_hz: 96_000.0, ..tones(2) };
    for path in convert(&fast, folder.path(), ["wav -c:a adpcm_ms", "wav -c:a adpcm_ima_wav"]) {
        assert_close(&read(&path).unwrap(), &fast, 3e-2, "ADPCM at 96 kHz");
    }
    let formats =
        ["mp2", "wav -c:a mp2", "wav -c:a libmp3lame", "matroska -c:a mp2", "mp4 -c:a mp2"];
    let energy = |sound: &Recording| sound.channels[1].iter().map(|x| x * x).sum::<f32>();
    for (path, format) in convert(&tones(2), folder.path(), formats).iter().zip(formats) {
        let ratio = energy(&read(path).unwrap()) / energy(&tones(2));
        assert!((ratio - 1.0).abs() < 0.15, "{format}: {ratio}");
    }
}

#[test]
fn a_film_gives_its_sound_from_the_first_sample() {
    let (folder, truth) = (tempfile::tempdir().unwrap(), tones(2));
    let picture = "-filter_complex color=s=32x32:d=1 -c:v mpeg4";
    for (options, tolerance) in [
        ("mp4 -c:a aac", 5e-2),
        ("mp4 -c:a aac -af asetpts=PTS+0.3/TB", 5e-2),
        ("mov -c:a aac -af asetpts=PTS+2/TB -movflags faststart", 5e-2),
        ("mp4 -c:a alac -movflags frag_keyframe+empty_moov", 2e-7),
        ("matroska -c:a flac", 2e-7),
    ] {
        let path = &convert(&truth, folder.path(), [&*format!("{options} {picture}")])[0];
        assert_close(&read(path).unwrap(), &truth, tolerance, options);
    }
}

#[test]
fn no_flaw_in_a_tag_changes_the_sound() {
    let folder = tempfile::tempdir().unwrap();
    // Each format, with how many bytes before the title's text belong to its tags.
    let formats = [
        ("wav -c:a pcm_s16le", 16),
        ("wav -c:a adpcm_ms", 16),
        ("aiff", 8),
        ("caf", 18),
        ("flac", 34),
        ("mp3", 11),
        ("ogg -c:a libvorbis", 30),
        ("ogg -c:a flac", 30),
        ("ipod -c:a alac", 85),
        ("ipod -c:a alac -movflags faststart", 85),
        ("matroska -c:a flac", 14),
    ];
    let tagged = formats.map(|(format, _)| match format.starts_with("matroska") {
        true => format!("{format} -metadata artist=Marker"),
        false => format!("{format} -metadata title=Marker"),
    });
    let paths = convert(&tones(1), folder.path(), tagged.iter().map(String::as_str));
    for (path, (format, before)) in paths.iter().zip(formats) {
        let (sound, bytes) = (read(path).unwrap(), std::fs::read(path).unwrap());
        let title = bytes.windows(6).position(|text| text == b"Marker").unwrap();
        for (at, byte) in (title - before..title + 6).flat_map(|at| [(at, 1), (at, 0xfe)]) {
            let mut flawed = bytes.clone();
            flawed[at] = byte;
            std::fs::write(path, flawed).unwrap();
            let found = read(path).map_err(|error| error.to_string());
            assert!(found.as_ref() == Ok(&sound), "{format}, {at} of {title}: {:?}", found.err());
        }
        let foreign_tag = b"APETAGEX\xd0\x07\0\0\xff\xff\xff\x7f\x09\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0";
        std::fs::write(path, [&bytes[..], foreign_tag, b"TAG", &[b'x'; 125]].concat()).unwrap();
        assert!(read(path).unwrap() == sound, "{format} with a tag at its end");
    }
}

#[test]
fn untidy_headers_give_the_same_sound() {
    let folder = tempfile::tempdir().unwrap();
    let samples = |bytes: Vec<u8>| {
        std::fs::write(folder.path().join("x"), bytes).unwrap();
        read(&folder.path().join("x")).unwrap().channels.remove(0)
    };
    let (riff, data) = (&b"RIFF\0\0\0\0WAVE"[..], &b"data\x04\0\0\0\0\x40\0\xc0"[..]);
    let format = &b"fmt \x10\0\0\0\x01\0\x01\0\x44\xac\0\0\x88\x58\x01\0\x02\0\x10\0"[..];
    let big_endian = b"RIFX\0\0\0\0WAVEfmt \0\0\0\x10\0\x01\0\x01\0\0\xac\x44\0\0\0\0\0\x02\0\x10";
    for (what, parts) in [
        ("tidy", vec![riff, format, data]),
        ("data first", vec![riff, data, format]),
        ("a padded chunk", vec![riff, b"note\x01\0\0\0x\0", format, data]),
        ("an unpadded chunk", vec![riff, b"note\x01\0\0\0x", format, data]),
        ("tags at the end", vec![riff, format, data, b"LIST\x04\0\0\0INFO"]),
        ("an unfinished recording", vec![riff, format, b"data\0\0\0\0\0\x40\0\xc0"]),
        ("a stream", vec![riff, format, b"data\xff\xff\xff\xff\0\x40\0\xc0"]),
        ("cut off inside a sample", vec![riff, format, b"data\0\x10\0\0\0\x40\0\xc0\x07"]),
        ("big-endian", vec![big_endian, b"data\0\0\0\x04\x40\0\xc0\0"]),
    ] {
        assert_eq!(samples(parts.concat()), [0.5, -0.5], "{what}");
    }
}

#[test]
fn a_compressed_file_that_was_cut_off_gives_what_it_has() {
    let (folder, truth) = (tempfile::tempdir().unwrap(), tones(2));
    for path in convert(&truth, folder.path(), ["flac", "mp3"]) {
        let (whole, bytes) = (read(&path).unwrap(), std::fs::read(&path).unwrap());
        std::fs::write(&path, &bytes[..bytes.len() * 3 / 4]).unwrap();
        let part = read(&path).unwrap();
        assert!(
            part.frames() > truth.frames() / 4 && whole.channels[0].starts_with(&part.channels[0])
        );
    }
}

#[test]
fn the_excerpt_of_a_long_file_holds_its_sound_whole() {
    let folder = tempfile::tempdir().unwrap();
    let (path, sound) = (folder.path().join("long.wav"), tones(1).channels.remove(0));
    for start_s in [0, 3, 17, 29] {
        let mut long = vec![0.0; 30 * RATE_HZ];
        long[start_s * RATE_HZ..][..sound.len()].copy_from_slice(&sound);
        write_wav(&path, &Recording::mono(RATE_HZ as f64, long.clone())).unwrap();
        let excerpt = read_excerpt(&path, 8.0, |_| ControlFlow::Continue(())).unwrap().unwrap();
        let from = (excerpt.start_s * RATE_HZ as f64).round() as usize;
        assert!(excerpt.recording.channels[0] == long[from..][..8 * RATE_HZ]);
        assert!(
            (from..from + 8 * RATE_HZ - sound.len()).contains(&(start_s * RATE_HZ)),
            "{start_s}"
        );
        assert!(excerpt.note().unwrap().contains("lasts 0:30"));
    }
    assert!(read_excerpt(&path, 8.0, |_| ControlFlow::Break(())).unwrap().is_none());
    assert_eq!(
        read_excerpt(&path, 30.0, |_| ControlFlow::Continue(())).unwrap().unwrap().note(),
        None
    );
}
