//! Spectra as colour: the live waterfall, and the picture of a whole recording.

use egui::{Color32, ColorImage, Painter, Rect, TextureHandle, TextureOptions, pos2};
use eigentone_dsp::Recording;
use eigentone_dsp::follow::{Spectrum, SpectrumFollower};
use eigentone_ui::theme::SUNKEN;

/// From silence to full level, rising steadily in lightness.
const STOPS: [Color32; 7] = [
    SUNKEN,
    Color32::from_rgb(18, 22, 58),
    Color32::from_rgb(56, 44, 134),
    Color32::from_rgb(70, 104, 208),
    Color32::from_rgb(70, 184, 214),
    Color32::from_rgb(150, 240, 208),
    Color32::from_rgb(255, 250, 225),
];
/// The colours span this much, down from the highest level.
const DEPTH_DB: f32 = 78.0;
/// The waterfall's highest level never lies below this, so a quiet room stays dark.
const LEAST_TOP_DB: f32 = -36.0;
/// How fast that level sinks, in dB a row.
const TOP_FALL_DB: f32 = 0.04;
/// The most columns in the picture of a recording.
const COLUMNS: usize = 1024;
/// Silence after a recording, which brings its end into the middle of the last window.
const TAIL_S: f64 = 0.1;

fn colour(level_db: f32, top_db: f32) -> Color32 {
    let place = (1.0 + (level_db - top_db) / DEPTH_DB).clamp(0.0, 1.0) * (STOPS.len() - 1) as f32;
    let low = (place as usize).min(STOPS.len() - 2);
    STOPS[low].lerp_to_gamma(STOPS[low + 1], place - low as f32)
}

fn highest_db(spectrum: &Spectrum, least_db: f32) -> f32 {
    spectrum.0.into_iter().fold(least_db, f32::max)
}

/// A ring of rows in one texture, so that each spectrum is sent to the screen once.
pub struct Waterfall {
    texture: TextureHandle,
    newest: usize,
    top_db: f32,
}

impl Waterfall {
    const ROWS: usize = 256;
    pub const SECONDS: f32 = Self::ROWS as f32 * Spectrum::HOP_S as f32;

    pub fn new(egui: &egui::Context) -> Self {
        let image = ColorImage::filled([Spectrum::BANDS, Self::ROWS], SUNKEN);
        let texture = egui.load_texture("waterfall", image, TextureOptions::LINEAR);
        Self { texture, newest: 0, top_db: LEAST_TOP_DB }
    }

    pub fn push(&mut self, spectrum: &Spectrum) {
        self.top_db = highest_db(spectrum, (self.top_db - TOP_FALL_DB).max(LEAST_TOP_DB)).min(0.0);
        self.newest = (self.newest + Self::ROWS - 1) % Self::ROWS;
        let row = spectrum.0.iter().map(|&level_db| colour(level_db, self.top_db)).collect();
        let row = ColorImage::new([Spectrum::BANDS, 1], row);
        self.texture.set_partial([0, self.newest], row, TextureOptions::LINEAR);
    }

    /// The newest spectrum lies at the top.
    pub fn paint(&self, painter: &Painter, rect: Rect) {
        let seam = self.newest as f32 / Self::ROWS as f32;
        let (newer, older) = rect.split_top_bottom_at_fraction(1.0 - seam);
        let inset = 0.5 / Self::ROWS as f32;
        for (part, from, to) in [(newer, seam + inset, 1.0), (older, 0.0, seam - inset)] {
            let rows = Rect::from_min_max(pos2(0.0, from), pos2(1.0, to));
            painter.image(self.texture.id(), part, rows, Color32::WHITE);
        }
    }
}

/// The spectrograms of two sounds on one scale, with time to the right and frequency upward.
pub fn spectrograms(sounds: [&Recording; 2]) -> [ColorImage; 2] {
    let all = sounds.map(spectra);
    let top_db = all[0].iter().fold(-100.0, |top_db, spectrum| highest_db(spectrum, top_db));
    all.map(|columns| {
        let rows = (0..Spectrum::BANDS).rev();
        let pixels =
            rows.flat_map(|band| columns.iter().map(move |column| colour(column.0[band], top_db)));
        ColorImage::new([columns.len(), Spectrum::BANDS], pixels.collect())
    })
}

/// From one to [`COLUMNS`] spectra that span the sound.
fn spectra(sound: &Recording) -> Vec<Spectrum> {
    let count = ((sound.seconds() / Spectrum::HOP_S) as usize).clamp(1, COLUMNS);
    let mut columns = vec![Spectrum::default(); count];
    // The DC filter starts from the first sample, so that must be zero.
    let mut samples = [vec![0.0], sound.mixed()].concat();
    samples.resize(samples.len() + (TAIL_S * sound.rate_hz) as usize, 0.0);
    SpectrumFollower::new(sound.rate_hz).process(&samples, |time_s, spectrum| {
        let column = columns.get_mut((time_s / sound.seconds() * count as f64) as usize);
        for (kept, new) in column.into_iter().flat_map(|column| &mut column.0).zip(spectrum.0) {
            *kept = kept.max(new);
        }
    });
    columns
}
