//! The subspace scope (Cerbu and Cella 2024, "Audio visualization via delay embedding and subspace
//! learning"): the sound's delay embedding, seen in the two or three dimensions that hold most of it.

mod delays;
mod tracker;

pub use delays::{Delays, InvalidDelays};

use crate::base::history::History;
use crate::base::stream::Stream;
use crate::gesture::Gesture;
use delays::RATE_HZ;
use tracker::{HOP, Tracker};

/// One picture of the scope. A third coordinate is 0 while two axes are tracked.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    /// The projected curve at 48 kHz, oldest first, scaled so that a steady sound whose embedding
    /// lies within the frame has an RMS radius of 1 at any level.
    pub curve: [[f32; 3]; Figure::POINTS],
    /// The RMS level in dBFS by which the curve was scaled.
    pub loudness_db: f32,
    rows: [[f32; 3]; Delays::MOST],
    row_count: usize,
}

impl Figure {
    /// The points of the curve: 43 ms, more than a period of the lowest note.
    pub const POINTS: usize = 2048;
    /// The points in a second.
    pub const RATE_HZ: f64 = RATE_HZ;

    /// The rows of the orthonormal frame, one for each delay. They are drawn as dots.
    pub fn rows(&self) -> &[[f32; 3]] {
        &self.rows[..self.row_count]
    }
}

impl Default for Figure {
    fn default() -> Self {
        Self {
            curve: [[0.0; 3]; Self::POINTS],
            loudness_db: Gesture::SILENCE_DB,
            rows: [[0.0; 3]; Delays::MOST],
            row_count: 0,
        }
    }
}

/// Tracks the subspace of a sound. Only [`Scope::new`] allocates.
pub struct Scope {
    stream: Stream,
    tracker: Tracker,
    axes: usize,
    curve: [History; 3],
}

impl Scope {
    /// A scope for sound at `rate_hz`, with 2 or 3 `axes`.
    pub fn new(rate_hz: f64, delays: Delays, axes: usize) -> Self {
        Self {
            stream: Stream::new(rate_hz, RATE_HZ, HOP, usize::from(Delays::LONGEST) + HOP),
            tracker: Tracker::new(delays, axes),
            axes,
            curve: std::array::from_fn(|_| History::new(Figure::POINTS)),
        }
    }

    /// Changes the embedding while running. The frame starts afresh if anything differs.
    pub fn set_embedding(&mut self, delays: Delays, axes: usize) {
        if (delays, axes) != (self.tracker.delays, self.axes) {
            let power = self.tracker.power;
            (self.tracker, self.axes) = (Tracker::new(delays, axes), axes);
            self.tracker.power = power;
        }
    }

    /// Forgets all that was heard.
    pub fn reset(&mut self) {
        self.stream.reset();
        self.tracker = Tracker::new(self.tracker.delays, self.axes);
        self.curve.iter_mut().for_each(|coordinate| coordinate.reset(0.0));
    }

    /// Listens to `samples`.
    pub fn process(&mut self, samples: &[f32]) {
        self.stream.process(samples, |_, sound| {
            let curve = self.tracker.step(sound.latest(usize::from(Delays::LONGEST) + HOP));
            self.curve.iter_mut().zip(&curve).for_each(|(history, hop)| history.push(hop));
        });
    }

    /// Writes the present picture.
    pub fn draw(&self, figure: &mut Figure) {
        let [x, y, z] = self.curve.each_ref().map(|coordinate| coordinate.latest(Figure::POINTS));
        let Tracker { frame, delays, power, .. } = &self.tracker;
        figure.row_count = delays.samples().len();
        for (row, point) in figure.rows.iter_mut().enumerate() {
            *point = [frame[0][row], frame[1][row], frame[2][row]];
        }
        // Sound near −120 dBFS shrinks to a point.
        let power = power + 1e-12;
        let scale = 1.0 / (power * figure.row_count as f32).sqrt();
        for (point, ((x, y), z)) in figure.curve.iter_mut().zip(x.iter().zip(y).zip(z)) {
            *point = [scale * x, scale * y, scale * z];
        }
        figure.loudness_db = 10.0 * power.log10();
    }
}
