//! The four gestures over time.

use eigentone_dsp::follow::{Frame, Gesture, HOP_S};

use super::canvas::Canvas;
use super::palette::{MUTED, SERIES};
use super::panel::{Axis, Panel};
use super::thinned::Thinned;

const WIDTH: f32 = 1400.0;
const HEIGHTS: [f32; 4] = [330.0, 220.0, 180.0, 230.0];

pub struct GesturePlot {
    frames: Thinned<Frame>,
    end_s: f64,
}

impl GesturePlot {
    pub fn new() -> Self {
        let keep_louder = |kept: &mut Frame, new: &Frame| {
            kept.onset |= new.onset;
            if new.gesture.loudness_db > kept.gesture.loudness_db {
                kept.gesture = new.gesture;
            }
        };
        Self { frames: Thinned::new(keep_louder), end_s: 0.0 }
    }

    pub fn push(&mut self, frame: Frame) {
        self.frames.push(frame);
        self.end_s = frame.time_s + HOP_S;
    }

    pub fn draw(&self) -> Canvas {
        let mut canvas = Canvas::new(WIDTH as u32, HEIGHTS.iter().sum::<f32>() as u32);
        let pitch = self.series(|g| (g.pitch_hz > 0.0).then_some(g.pitch_hz));
        let loudness = self.series(|g| Some(g.loudness_db));
        let noisiness =
            self.series(|g| (g.loudness_db > Gesture::SILENCE_DB).then_some(g.noisiness));
        let brightness = self.series(|g| (g.pitch_hz > 0.0).then_some(g.brightness));
        let (low_hz, high_hz) = extent(&pitch).unwrap_or((110.0, 880.0));
        let loudest_db = extent(&loudness).map_or(0.0, |extent| extent.1).max(-60.0);
        let brightest = extent(&brightness).map_or(1.0, |extent| extent.1);
        let plots = [
            ("Pitch", Axis::logarithmic("Hz", low_hz / 1.1, high_hz * 1.1), pitch),
            ("Loudness", Axis::linear("dBFS", loudest_db - 64.0, loudest_db + 6.0), loudness),
            ("Noisiness", Axis::linear("share of the power", 0.0, 1.0), noisiness),
            ("Brightness", Axis::linear("mean harmonic", 0.0, 1.1 * brightest), brightness),
        ];
        let mut top = 0.0;
        for (index, (title, y, points)) in plots.into_iter().enumerate() {
            let x = Axis::linear(if index == 3 { "seconds" } else { "" }, 0.0, self.end_s);
            let mut panel =
                Panel::new(&mut canvas, (0.0, top), (WIDTH, HEIGHTS[index]), title, x, y);
            panel.line(points, 2.0, SERIES[index]);
            if index == 1 {
                let onsets = self.frames.items().iter().filter(|frame| frame.onset);
                panel.dots(onsets.map(|frame| (frame.time_s, loudest_db + 3.0)), 3.0, MUTED);
                panel.legend("onset", MUTED);
            }
            top += HEIGHTS[index];
        }
        canvas
    }

    /// A gesture against time, which is NaN where it has no value.
    fn series(&self, of: impl Fn(&Gesture) -> Option<f32>) -> Vec<(f64, f64)> {
        let point = |frame: &Frame| (frame.time_s, of(&frame.gesture).map_or(f64::NAN, f64::from));
        self.frames.items().iter().map(point).collect()
    }
}

fn extent(points: &[(f64, f64)]) -> Option<(f64, f64)> {
    let values = points.iter().map(|point| point.1).filter(|value| !value.is_nan());
    values.clone().reduce(f64::min).zip(values.reduce(f64::max))
}
