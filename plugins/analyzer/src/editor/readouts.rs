//! The four gestures: how each is named, written and traced, and their column of tiles.

use std::ops::RangeInclusive;

use egui::{Align2, Color32, Id, Mesh, Painter, Pos2, Rect, Ui, pos2, remap_clamp, vec2};
use eigentone_dsp::base::sort;
use eigentone_dsp::follow::{Gesture, note_number};
use eigentone_plugin::key_name;
use eigentone_ui::theme::{self, AMBER, GAP, MUTED, ROSE, TEAL, TEXT, VIOLET, faded, light};
use eigentone_ui::{layout, paint, text_line};

use super::input::InputHistory;

/// The frames over which a written value is steadied.
const STEADY_FRAMES: usize = 12;
/// The frames across a tile.
const TILE_FRAMES: usize = 240;
/// Below this a sound has no timbre worth drawing.
const FAINTEST_DB: f32 = -80.0;
/// A trace is broken where it jumps by more than this share of its height.
const JUMP: f32 = 0.6;

/// A number with a true minus sign.
pub fn signed(text: String) -> String {
    text.replace('-', "−")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Readout {
    Pitch,
    Loudness,
    Noisiness,
    Brightness,
}

impl Readout {
    pub const ALL: [Self; 4] = [Self::Pitch, Self::Loudness, Self::Noisiness, Self::Brightness];

    pub fn name(self) -> &'static str {
        ["Pitch", "Loudness", "Noisiness", "Brightness"][self as usize]
    }

    pub fn colour(self) -> Color32 {
        [TEAL, AMBER, VIOLET, ROSE][self as usize]
    }

    /// Its height on a plot: semitones, decibels, the noise's share of the amplitude, or octaves.
    pub fn height(self, gesture: &Gesture) -> Option<f32> {
        let is_heard = gesture.loudness_db > FAINTEST_DB;
        match self {
            Self::Pitch => (gesture.pitch_hz > 0.0).then(|| note_number(gesture.pitch_hz)),
            Self::Loudness => {
                (gesture.loudness_db > Gesture::SILENCE_DB).then_some(gesture.loudness_db)
            }
            Self::Noisiness => is_heard.then(|| gesture.noisiness.sqrt()),
            Self::Brightness => is_heard.then(|| gesture.brightness.max(1.0).log2()),
        }
    }

    /// The heights that a plot of the newest `frames` spans. That of pitch glides to follow the melody.
    pub fn span(self, ui: &Ui, input: &InputHistory, frames: usize) -> RangeInclusive<f32> {
        match self {
            Self::Pitch => {
                let mut notes: Vec<f32> =
                    input.recent(frames).filter_map(|gesture| self.height(gesture)).collect();
                sort::rising(&mut notes, |&it| it);
                let stray = notes.len() / 50;
                let ends = notes.get(stray).zip(notes.iter().rev().nth(stray));
                let (low, high) =
                    ends.map_or((55.0, 69.0), |(low, high)| (low.round(), high.round()));
                let margin = (0.5 * (8.0 - (high - low))).max(2.0);
                let glide = |end: u8, to| {
                    ui.ctx().animate_value_with_time(
                        Id::unique(("pitch span", frames, end)),
                        to,
                        0.3,
                    )
                };
                glide(0, low - margin)..=glide(1, high + margin)
            }
            Self::Loudness => -72.0..=0.0,
            Self::Noisiness => 0.0..=1.05,
            Self::Brightness => 0.0..=5.0,
        }
    }

    /// Its present value, and a smaller text to go beside that.
    pub fn words(self, input: &InputHistory) -> (String, String) {
        let Some(height) = input.typical(STEADY_FRAMES, |gesture| self.height(gesture)) else {
            return ("–".into(), String::new());
        };
        match self {
            Self::Pitch => (
                key_name(height.round() as u8),
                format!("{:.1} Hz", input.pitch_hz(STEADY_FRAMES).unwrap_or(0.0)),
            ),
            Self::Loudness => (signed(format!("{height:.0}")), "dB".into()),
            Self::Noisiness => (format!("{:.0}", 100.0 * height * height), "%".into()),
            Self::Brightness => (format!("{:.1}", height.exp2()), "× pitch".into()),
        }
    }

    /// Writes the present value within `rect`, from its left.
    pub fn write(self, ui: &Ui, rect: Rect, input: &InputHistory, size: f32) {
        let (value, unit) = self.words(input);
        let taken = text_line(ui, rect, Align2::LEFT_CENTER, &value, theme::strong(size), TEXT);
        let beside = pos2(taken.right() + 6.0, taken.center().y + 0.36 * size + 3.0);
        ui.painter().text(beside, Align2::LEFT_BOTTOM, unit, theme::font(theme::BODY), MUTED);
    }

    /// Draws the newest `frames` across `rect`, with the present at its right.
    pub fn trace(
        self,
        painter: &Painter,
        rect: Rect,
        input: &InputHistory,
        frames: usize,
        span: RangeInclusive<f32>,
    ) {
        let place = |(age, gesture): (usize, &Gesture)| {
            let y = remap_clamp(self.height(gesture)?, span.clone(), rect.bottom()..=rect.top());
            Some(pos2(rect.right() - rect.width() * age as f32 / (frames - 1) as f32, y))
        };
        let stride = (1.2 * frames as f32 / rect.width()).ceil() as usize;
        // The same frames are picked as the trace scrolls, so it does not shimmer.
        let newest = input.frames.back().map_or(0, |frame| (100.0 * frame.time_s).round() as usize);
        let places: Vec<_> = input
            .recent(frames)
            .enumerate()
            .skip(newest % stride)
            .step_by(stride)
            .map(place)
            .collect();
        let is_joined = |a: &Option<Pos2>, b: &Option<Pos2>| {
            a.zip(*b).is_some_and(|(a, b)| {
                self != Self::Pitch || (a.y - b.y).abs() < JUMP * rect.height()
            })
        };
        let (colour, mut mesh) = (self.colour(), Mesh::default());
        for run in places.chunk_by(is_joined).filter(|run| run.len() > 1) {
            let run: Vec<Pos2> = run.iter().flatten().copied().collect();
            let presence = |n: usize| {
                remap_clamp(run[n].x, rect.left()..=rect.left() + 0.25 * rect.width(), 0.0..=1.0)
            };
            if self != Self::Pitch {
                shade(&mut mesh, &run, rect, |n| faded(colour, 0.3 * presence(n)));
            }
            paint::add_ribbon(&mut mesh, &run, 6.0, |n| light(colour, 0.14 * presence(n)));
            paint::add_ribbon(&mut mesh, &run, 1.7, |n| faded(colour, presence(n)));
        }
        if let Some(&Some(head)) = places.first() {
            paint::add_glow(&mut mesh, head, vec2(12.0, 12.0), light(colour, 0.5));
            paint::add_dot(&mut mesh, head, 2.4, TEXT);
        }
        painter.add(mesh);
    }
}

/// Shades under a line, more strongly the higher it lies in `rect`.
fn shade(mesh: &mut Mesh, line: &[Pos2], rect: Rect, colour: impl Fn(usize) -> Color32) {
    for (n, &point) in line.iter().enumerate() {
        let here = mesh.vertices.len() as u32;
        mesh.colored_vertex(point, faded(colour(n), (rect.bottom() - point.y) / rect.height()));
        mesh.colored_vertex(pos2(point.x, rect.bottom()), Color32::TRANSPARENT);
        if n > 0 {
            mesh.add_triangle(here - 2, here - 1, here);
            mesh.add_triangle(here - 1, here + 1, here);
        }
    }
}

/// A tile for each gesture, with its value and its last two seconds.
pub fn column(ui: &Ui, mut rect: Rect, input: &InputHistory) {
    let height = (rect.height() - 3.0 * GAP) / 4.0;
    for readout in Readout::ALL {
        let tile = layout::cut_top(&mut rect, height);
        let mut room = paint::card(ui.painter(), tile, readout.name(), readout.colour())
            .shrink2(vec2(6.0, 0.0));
        room.min.y -= 3.0;
        let size = (0.2 * height).clamp(19.0, 34.0);
        readout.write(ui, room.with_max_y(room.top() + 1.15 * size), input, size);
        let plot = room.with_min_y(room.top() + 1.25 * size).with_max_y(room.bottom() - 3.0);
        readout.trace(ui.painter(), plot, input, TILE_FRAMES, readout.span(ui, input, TILE_FRAMES));
    }
}
