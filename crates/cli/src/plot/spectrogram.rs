//! The spectrogram, on a logarithmic frequency axis.

use std::ops::Range;

use eigentone_dsp::follow::Spectrum;

use super::canvas::Canvas;
use super::palette::{HEAT, gradient};
use super::panel::{Axis, Panel};
use super::thinned::Thinned;

/// The colours span this much, down from the highest level.
const DEPTH_DB: f32 = 80.0;

pub struct Spectrogram {
    columns: Thinned<Spectrum>,
    highest_db: f32,
}

impl Spectrogram {
    /// The colours reach at least up to `highest_db`.
    pub fn new(highest_db: f32) -> Self {
        Self { columns: Thinned::new(keep_highest), highest_db }
    }

    pub fn push(&mut self, spectrum: &Spectrum) {
        self.columns.push(*spectrum);
        self.highest_db = spectrum.0.into_iter().fold(self.highest_db, f32::max);
    }

    pub fn highest_db(&self) -> f32 {
        self.highest_db
    }

    /// Draws the spectra so far, which span `times_s`.
    pub fn draw(&self, (width, height): (u32, u32), times_s: Range<f64>) -> Canvas {
        let mut canvas = Canvas::new(width, height);
        let (size, top_db) = (canvas.size(), (self.highest_db / 6.0).ceil() * 6.0);
        let x = Axis::linear("seconds", times_s.start, times_s.end);
        let y = Axis::logarithmic("Hz", Spectrum::LOWEST_HZ.into(), Spectrum::HIGHEST_HZ.into());
        let mut panel = Panel::new(&mut canvas, (0.0, 0.0), size, "Spectrogram", x, y);
        let columns = self.columns.items();
        if !columns.is_empty() {
            panel.shade(|x, y| {
                let column = |index: usize| {
                    between(Spectrum::BANDS, y, size.1, |band| columns[index].0[band])
                };
                let level_db = between(columns.len(), x, size.0, column);
                gradient(&HEAT, 1.0 + (level_db - top_db) / DEPTH_DB).faded(0.94)
            });
        }
        for step in (0..4).filter(|_| width >= 640) {
            let below_db = 20.0 * step as f32;
            let name = format!("{} dB", top_db - below_db + 0.0).replace('-', "−");
            panel.legend(&name, gradient(&HEAT, 1.0 - below_db / DEPTH_DB));
        }
        canvas
    }
}

fn keep_highest(kept: &mut Spectrum, new: &Spectrum) {
    kept.0.iter_mut().zip(new.0).for_each(|(kept, new)| *kept = kept.max(new));
}

/// The value at `share` of the way along `len` values that are spread over `pixels`: interpolated
/// where they are few, and the highest within the pixel where they are many.
fn between(len: usize, share: f32, pixels: f32, value: impl Fn(usize) -> f32) -> f32 {
    let place = (share * len as f32 - 0.5).max(0.0);
    let (index, each) = ((place as usize).min(len - 1), len as f32 / pixels);
    if each > 1.0 {
        return (index..(index + each as usize + 1).min(len)).map(value).fold(f32::MIN, f32::max);
    }
    let here = value(index);
    here + place.fract() * (value((index + 1).min(len - 1)) - here)
}
