//! Writes frames as they come: to a GIF, or through `ffmpeg` to an MP4 with the sound.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use eigentone_files::audio::{Reader, WavWriter};
use eigentone_files::{AtomicFile, Error};
use tempfile::TempDir;

use crate::listen::{check_within, listen, listen_apart};
use crate::plot::Canvas;

/// A GIF counts time in hundredths of a second.
const GIF_FRAMES_PER_S: u16 = 25;
const MP4_FRAMES_PER_S: u16 = 30;
/// One pixel in this many is sampled for a GIF frame's palette.
const PALETTE_STRIDE: i32 = 12;
/// H.264 and AAC, in the form that phones and browsers play.
const MP4_OPTIONS: &str = "-c:v libx264 -preset veryfast -crf 18 -pix_fmt yuv420p -c:a aac -b:a 192k -ar 48000 -movflags +faststart -f mp4 -y";

/// A film that appears on [`finish`](Self::finish), whole or not at all.
pub struct Film {
    encoder: Encoder,
    file: AtomicFile,
    path: PathBuf,
}

enum Encoder {
    Gif(gif::Encoder<BufWriter<File>>),
    Mp4(Ffmpeg),
}

struct Ffmpeg {
    child: Child,
    /// Holds the sound and the program's messages.
    scratch: TempDir,
}

impl Film {
    pub fn gif(path: &Path, (width, height): (u32, u32)) -> anyhow::Result<Self> {
        let mut file = AtomicFile::create(path)?;
        let out =
            BufWriter::new(file.file().try_clone().map_err(|cause| Error::writing(path, cause))?);
        let mut encoder = gif::Encoder::new(out, width as u16, height as u16, &[])?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        Ok(Self { encoder: Encoder::Gif(encoder), file, path: path.into() })
    }

    /// A film with the sound of `input` within `times_s`.
    pub fn mp4(
        path: &Path,
        (width, height): (u32, u32),
        input: &Path,
        times_s: Range<f64>,
    ) -> anyhow::Result<Self> {
        let unavailable = |cause: io::Error| match cause.kind() {
            ErrorKind::NotFound => Error::new(
                path,
                "an MP4 needs the ffmpeg program, which was not found; install it, or write a .gif",
            ),
            _ => Error::new(
                path,
                format!("ffmpeg did not start ({cause}); reinstall it, or write a .gif"),
            ),
        };
        Command::new("ffmpeg").arg("-version").output().map_err(unavailable)?;
        let file = AtomicFile::create(path)?;
        let scratch =
            tempfile::tempdir().map_err(|cause| Error::writing(&std::env::temp_dir(), cause))?;
        let (sound, log) = (scratch.path().join("sound.wav"), scratch.path().join("log"));
        copy_sound(input, times_s, &sound)?;
        let frames = format!(
            "-v error -f rawvideo -pix_fmt rgba -s {width}x{height} -r {MP4_FRAMES_PER_S} -i pipe:0 -i"
        );
        let child = Command::new("ffmpeg")
            .args(frames.split(' '))
            .arg(as_file(&sound))
            .args(MP4_OPTIONS.split(' '))
            .arg(as_file(file.draft_path()))
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(File::create(&log).map_err(|cause| Error::writing(&log, cause))?)
            .spawn()
            .map_err(unavailable)?;
        Ok(Self { encoder: Encoder::Mp4(Ffmpeg { child, scratch }), file, path: path.into() })
    }

    pub fn frames_per_s(&self) -> u16 {
        if matches!(self.encoder, Encoder::Gif(_)) { GIF_FRAMES_PER_S } else { MP4_FRAMES_PER_S }
    }

    pub fn add(&mut self, canvas: &mut Canvas) -> Result<(), Error> {
        let (width, height) = canvas.size();
        let pixels = canvas.pixels().as_flattened_mut();
        match &mut self.encoder {
            Encoder::Gif(encoder) => {
                let mut frame = gif::Frame::from_rgba_speed(
                    width as u16,
                    height as u16,
                    pixels,
                    PALETTE_STRIDE,
                );
                frame.delay = 100 / GIF_FRAMES_PER_S;
                encoder.write_frame(&frame).map_err(|cause| gif_error(&self.path, cause))
            }
            Encoder::Mp4(ffmpeg) => {
                match ffmpeg.child.stdin.as_mut().map(|pipe| pipe.write_all(pixels)) {
                    Some(Ok(())) => Ok(()),
                    _ => Err(ffmpeg.failure(&self.path)),
                }
            }
        }
    }

    pub fn finish(self) -> anyhow::Result<()> {
        match self.encoder {
            Encoder::Gif(encoder) => {
                let mut out = encoder.into_inner().map_err(|cause| gif_error(&self.path, cause))?;
                out.flush().map_err(|cause| Error::writing(&self.path, cause))?;
            }
            Encoder::Mp4(mut ffmpeg) => {
                if !ffmpeg.child.wait().is_ok_and(|status| status.success()) {
                    return Err(ffmpeg.failure(&self.path).into());
                }
            }
        }
        Ok(self.file.commit()?)
    }
}

impl Ffmpeg {
    fn failure(&mut self, path: &Path) -> Error {
        let _ = self.child.wait();
        let log = fs::read(self.scratch.path().join("log")).unwrap_or_default();
        let log = String::from_utf8_lossy(&log);
        let cause = log.lines().next().unwrap_or("no message");
        Error::new(
            path,
            format!(
                "ffmpeg failed ({cause}); check the disk and that it has libx264, or write a .gif"
            ),
        )
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn gif_error(path: &Path, cause: gif::EncodingError) -> Error {
    match cause {
        gif::EncodingError::Io(cause) => Error::writing(path, cause),
        other => Error::writing(path, io::Error::other(other)),
    }
}

/// A path that ffmpeg cannot take for an option or a protocol.
fn as_file(path: &Path) -> OsString {
    let mut name = OsString::from("file:");
    name.push(path);
    name
}

/// Writes the sound as it was decoded here, so that it is in step with the picture. More than two
/// channels are mixed to one.
fn copy_sound(input: &Path, times_s: Range<f64>, to: &Path) -> anyhow::Result<()> {
    let mut reader = Reader::open(input)?;
    let (stereo, start_s) = (reader.channels() == 2, times_s.start);
    let mut wav = WavWriter::create(to, reader.rate_hz(), if stereo { 2 } else { 1 })?;
    let end_s = if stereo {
        listen_apart(&mut reader, "Reading", times_s, |channels| Ok(wav.write(channels)?))?
    } else {
        listen(&mut reader, "Reading", times_s, |mix| Ok(wav.write(&[mix])?))?
    };
    check_within(input, start_s, end_s)?;
    Ok(wav.finish()?)
}
