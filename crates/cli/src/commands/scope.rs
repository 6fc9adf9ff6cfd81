//! `eigentone scope`.

mod film;
mod moment;

use std::collections::VecDeque;
use std::ops::Range;
use std::path::{Path, PathBuf};

use eigentone_dsp::follow::{Spectrum, SpectrumFollower};
use eigentone_dsp::subspace::{Delays, Figure, Scope};
use eigentone_files::audio::Reader;

use crate::listen::{self, check_within, listen};
use crate::plot::{Canvas, ScopePicture, Spectrogram};
use crate::usage::{self, extension, usage_error};
use film::Film;
use moment::Moment;

/// A still's stretch of sound is fed to the scope this often, so that its projection has settled.
const PASSES: usize = 8;
/// The spectra across a film's spectrogram, which are 5 s.
const FILM_SPECTRA: usize = 250;
/// A spectrogram's colours reach at least this high.
const LEAST_TOP_DB: f32 = -40.0;

/// Draw a recording as a glowing curve, in a picture or a film
///
/// The curve is the sound's delay embedding, seen in the plane or space that holds most of it. The
/// coloured dots are the rows of that projection, one for each delay.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  eigentone scope cello.wav -o cello.png
  eigentone scope song.flac -o song.mp4 --delays 96 --axes 3 --size 1920x1080
  eigentone scope gong.wav -o gong.png --view spectrogram")]
pub struct Args {
    /// The recording
    input: PathBuf,
    /// A .png picture, a .gif film, or an .mp4 film with the sound (which needs ffmpeg)
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// What to draw
    #[arg(long, default_value = "curve")]
    view: View,
    /// The instant of a curve's picture [default: the loudest steady moment]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    at: Option<f64>,
    /// Where to begin
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = seconds, conflicts_with = "at")]
    start: f64,
    /// How much to draw [default: all the rest]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, conflicts_with = "at")]
    length: Option<f64>,
    /// A set of 2, 3, 5, 24 or 96 delays; `auto`; or a list in samples at 48 kHz, such as 0,40,110
    #[arg(long, default_value = "24", value_parser = embedding)]
    delays: Embedding,
    /// The dimensions of the projection; a film turns three
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u8).range(2..=3))]
    axes: u8,
    /// The size in pixels, as 1080 or 1920x1080 [default: by the kind of file]
    #[arg(long, value_parser = size)]
    size: Option<(u32, u32)>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum View {
    /// The subspace scope
    Curve,
    /// Level by time and frequency
    Spectrogram,
}

/// Delays, or none if they are to be estimated from the sound.
#[derive(Clone, Copy)]
struct Embedding(Option<Delays>);

fn seconds(text: &str) -> Result<f64, String> {
    usage::number(text, 0.0..=1e6)
}

fn embedding(text: &str) -> Result<Embedding, String> {
    let delays = match text.trim().parse() {
        _ if text.eq_ignore_ascii_case("auto") => return Ok(Embedding(None)),
        Ok(size) => Delays::preset(size)
            .ok_or("the sets have 2, 3, 5, 24 or 96 delays; or give a list such as 0,40,110")?,
        Err(_) => text.parse::<Delays>().map_err(|error| error.to_string())?,
    };
    Ok(Embedding(Some(delays)))
}

/// Video codecs need even sides.
fn size(text: &str) -> Result<(u32, u32), String> {
    let (width, height) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
    let side = |text| usage::number(text, 200..=4096).map(|side: u32| side & !1);
    Ok((side(width)?, side(height)?))
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let kind = extension(&args.output);
    let side = match kind.as_str() {
        "png" => 1080,
        "mp4" => 720,
        "gif" => 480,
        _ => return Err(usage_error("the output's name must end in .png, .gif or .mp4")),
    };
    if args.at.is_some() && (kind != "png" || args.view != View::Curve) {
        return Err(usage_error(
            "--at is for a picture of the curve; use --start and --length here",
        ));
    }
    usage::refuse_to_replace(&args.input, &args.output)?;
    let size =
        args.size.unwrap_or((if args.view == View::Curve { side } else { side * 3 / 2 }, side));
    let times_s = args.start..args.start + args.length.unwrap_or(f64::INFINITY);
    match (kind.as_str(), args.view) {
        ("png", View::Curve) => still(&args, size, times_s)?.save_png(&args.output),
        ("png", View::Spectrogram) => {
            spectrogram(&args.input, size, times_s)?.save_png(&args.output)
        }
        ("gif", _) => shoot(&args, Film::gif(&args.output, size)?, size, times_s),
        _ => shoot(
            &args,
            Film::mp4(&args.output, size, &args.input, times_s.clone())?,
            size,
            times_s,
        ),
    }
}

fn still(args: &Args, size: (u32, u32), times_s: Range<f64>) -> anyhow::Result<Canvas> {
    let moment = match args.at {
        Some(time_s) => Moment::at(&args.input, time_s)?,
        None => Moment::loudest_steady(&args.input, times_s)?,
    };
    let delays = args.delays.0.unwrap_or_else(|| moment.delays());
    let (mut scope, mut figure) =
        (Scope::new(moment.rate_hz, delays, args.axes.into()), Figure::default());
    (0..PASSES).for_each(|_| scope.process(&moment.samples));
    scope.draw(&mut figure);
    if args.at.is_none() {
        eprintln!("Drew the sound at {:.2} s.", moment.time_s);
    }
    Ok(ScopePicture::new(size, args.axes.into()).draw(&figure, 0.0))
}

fn spectrogram(input: &Path, size: (u32, u32), times_s: Range<f64>) -> anyhow::Result<Canvas> {
    let mut reader = Reader::open(input)?;
    let (mut follower, mut picture) =
        (SpectrumFollower::new(reader.rate_hz()), Spectrogram::new(LEAST_TOP_DB));
    let (start_s, mut last) = (times_s.start, 0.0);
    let mut feed = |block: &[f32], length_s: f64| {
        follower.process(block, |time_s, spectrum| {
            if (0.0..length_s).contains(&time_s) {
                picture.push(spectrum);
            }
        });
    };
    let end_s = listen(&mut reader, "Drawing", times_s, |block| {
        feed(block, f64::INFINITY);
        last = block.last().copied().unwrap_or(last);
        Ok(())
    })?;
    check_within(input, start_s, end_s)?;
    feed(&vec![last; (listen::TAIL_S * reader.rate_hz()) as usize], end_s - start_s);
    Ok(picture.draw(size, start_s..end_s))
}

/// What makes a film's frames.
enum Camera {
    Curve(Box<(Scope, Figure, ScopePicture)>),
    Spectrogram(Box<SpectrumFollower>, VecDeque<Spectrum>, f32),
}

impl Camera {
    fn feed(&mut self, sound: &[f32]) {
        match self {
            Self::Curve(parts) => parts.0.process(sound),
            Self::Spectrogram(follower, spectra, _) => follower.process(sound, |_, spectrum| {
                spectra.pop_front();
                spectra.push_back(*spectrum);
            }),
        }
    }

    fn frame(&mut self, size: (u32, u32), time_s: f64) -> Canvas {
        match self {
            Self::Curve(parts) => {
                let (scope, figure, picture) = &mut **parts;
                scope.draw(figure);
                picture.draw(figure, time_s)
            }
            Self::Spectrogram(_, spectra, highest_db) => {
                let mut picture = Spectrogram::new(*highest_db);
                spectra.iter().for_each(|spectrum| picture.push(spectrum));
                *highest_db = picture.highest_db();
                picture.draw(size, time_s - FILM_SPECTRA as f64 * Spectrum::HOP_S..time_s)
            }
        }
    }
}

fn shoot(args: &Args, mut film: Film, size: (u32, u32), times_s: Range<f64>) -> anyhow::Result<()> {
    let mut reader = Reader::open(&args.input)?;
    let (rate_hz, axes, start_s) = (reader.rate_hz(), args.axes.into(), times_s.start);
    let mut camera = if args.view == View::Curve {
        let estimate =
            || Moment::loudest_steady(&args.input, times_s.clone()).map(|moment| moment.delays());
        let scope = Scope::new(rate_hz, args.delays.0.map_or_else(estimate, Ok)?, axes);
        Camera::Curve(Box::new((scope, Figure::default(), ScopePicture::new(size, axes))))
    } else {
        let silence = vec![Spectrum::default(); FILM_SPECTRA].into();
        Camera::Spectrogram(Box::new(SpectrumFollower::new(rate_hz)), silence, LEAST_TOP_DB)
    };
    let frame_len = rate_hz / f64::from(film.frames_per_s());
    let end_of = |frames: u64| (frames as f64 * frame_len) as u64;
    let (mut samples_fed, mut frames) = (0, 0);
    let end_s = listen(&mut reader, "Filming", times_s, |mut block| {
        while !block.is_empty() {
            let (now, later) =
                block.split_at(block.len().min((end_of(frames + 1) - samples_fed) as usize));
            camera.feed(now);
            (samples_fed, block) = (samples_fed + now.len() as u64, later);
            if samples_fed == end_of(frames + 1) {
                film.add(&mut camera.frame(size, start_s + samples_fed as f64 / rate_hz))?;
                frames += 1;
            }
        }
        Ok(())
    })?;
    check_within(&args.input, start_s, end_s)?;
    if samples_fed > end_of(frames) {
        film.add(&mut camera.frame(size, end_s))?;
    }
    film.finish()
}
