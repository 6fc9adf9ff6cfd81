//! A take's band levels over spans that lengthen with time.
//!
//! Two strikes of one object differ in their beats and their noise. Spans this long average that
//! chance out, and give the attack as much weight as the tail.

use std::ops::Range;

use super::noise;
use super::takes::Take;
use crate::levels::{Analysis, FRAME_S, Levels, gap_db, mean};

/// A contour covers at most this much of a take.
const MAX_SECONDS: f64 = 5.0;
/// It leaves out the take's end, where an edit may have faded it.
const USED_SHARE: f64 = 0.9;

/// The mean power in each of the ear's bands during each span of a take.
#[derive(Clone)]
pub struct Contour {
    pub analysis: Analysis,
    /// The frames that make up each span.
    pub runs: Vec<Range<usize>>,
    /// By span, then by band.
    pub cells: Levels,
    /// The steady power of the room in each band, which is part of the cells.
    pub room: Vec<f64>,
    /// How many samples it takes to fill every span.
    pub samples: usize,
}

impl Contour {
    pub fn new(take: &Take) -> Self {
        let analysis = Analysis::new(take.rate_hz, FRAME_S, noise::TOP_HZ);
        let samples = take.samples.len().min((MAX_SECONDS * take.rate_hz) as usize);
        let levels = analysis.levels(&take.samples[..samples]);
        let frames = (USED_SHARE * levels.len() as f64).ceil() as usize;
        let after =
            |start: usize| (start < frames).then(|| start..(start + 2 + start / 3).min(frames));
        let runs: Vec<_> = std::iter::successors(after(0), |last| after(last.end)).collect();
        let cells = runs.iter().map(|run| mean(&levels[run.clone()])).collect();
        let room = noise::background(&take.samples[..samples], &levels, take.rate_hz);
        Self { analysis, runs, cells, room, samples }
    }

    /// If this ends before `longer`, carries it on as far, with each band decaying as it does there.
    pub fn continue_like(&mut self, longer: &Self) {
        if longer.runs.len() <= self.runs.len() {
            return;
        }
        // The last span may have been cut short, and then does not match the other's.
        let whole = self.runs.iter().zip(&longer.runs).filter(|(own, other)| own == other).count();
        let last = whole.saturating_sub(1);
        let carried = |from: usize, span: usize, b: usize| {
            let decay = longer.own(span, b) / (longer.own(from, b) + 1e-300);
            self.own(from, b) * decay.min(1.0)
        };
        // What there is of a span that was cut short still shows how loud the whole can be at most.
        let cell = |span: usize, b: usize| {
            carried(last, span, b).min(carried(self.runs.len() - 1, span, b)) + self.room[b]
        };
        let span = |span: usize| (0..self.analysis.bands).map(|b| cell(span, b)).collect();
        let tail: Levels = (last + 1..longer.runs.len()).map(span).collect();
        self.cells.splice(last + 1.., tail);
        self.runs.clone_from(&longer.runs);
        self.samples = self.analysis.hop() * longer.samples.div_ceil(longer.analysis.hop());
    }

    /// Makes this the contour of a strike halfway in dB between it and `other`. Both are first
    /// scaled to that strike's strength, by the powers in `scales`.
    pub fn blend(&mut self, other: &Self, scales: [f64; 2]) {
        // A cell that is far too faint to hear says no more than that.
        const FAINTEST: f64 = 1e-8;
        let (own, mut other) = (self.clone(), other.clone());
        other.continue_like(self);
        let floors = [&own, &other].map(|contour| FAINTEST * contour.peak());
        for (span, cells) in self.cells.iter_mut().enumerate() {
            for (b, cell) in cells.iter_mut().enumerate().take(other.analysis.bands) {
                let powers = [own.own(span, b) + floors[0], other.own(span, b) + floors[1]];
                *cell = (scales[0] * powers[0] * scales[1] * powers[1]).sqrt();
            }
        }
        self.room.fill(0.0);
    }

    /// The object's power in a cell. Where the room hides it, it is taken to be a tenth of the cell's.
    /// A band above the top one counts as that one.
    fn own(&self, span: usize, band: usize) -> f64 {
        let band = band.min(self.analysis.bands - 1);
        (self.cells[span][band] - self.room[band]).max(0.1 * self.cells[span][band])
    }

    /// The cells of another sound that starts with the take.
    pub fn cells_of(&self, samples: &[f64]) -> Levels {
        let levels = self.analysis.levels(samples);
        self.runs.iter().map(|run| mean(&levels[run.clone()])).collect()
    }

    /// How far another sound that starts with the take is from it, at equal energy.
    pub fn gap_db(&self, samples: &[f64]) -> f64 {
        gap_db(&self.cells, &self.cells_of(&samples[..self.samples]))
    }

    /// When a span starts and ends.
    pub fn span_s(&self, span: usize) -> Range<f64> {
        let time_s = |frame: usize| (frame as f64 - 0.5).max(0.0) * self.hop_s();
        time_s(self.runs[span].start)..time_s(self.runs[span].end)
    }

    pub fn middle_s(&self, span: usize) -> f64 {
        0.5 * (self.span_s(span).start + self.span_s(span).end)
    }

    /// What a cell's power is multiplied by to give its energy. The first span's frames reach back
    /// before the strike, so this is longer than that span.
    pub fn weight_s(&self, span: usize) -> f64 {
        self.runs[span].len() as f64 * self.hop_s()
    }

    pub fn nearest_band(&self, hz: f64) -> usize {
        (Analysis::band_at(hz).round().max(0.0) as usize).min(self.analysis.bands - 1)
    }

    /// The loudest cell.
    pub fn peak(&self) -> f64 {
        self.cells.iter().flatten().fold(1e-200, |peak, &x| x.max(peak))
    }

    fn hop_s(&self) -> f64 {
        self.analysis.hop() as f64 / self.analysis.rate_hz
    }
}
