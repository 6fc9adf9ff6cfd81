//! The four gestures, scrolling.

use std::ops::RangeInclusive;

use egui::{Align2, Painter, Rect, Stroke, Ui, pos2, remap, vec2};
use eigentone_dsp::follow::HOP_S;
use eigentone_plugin::key_name;
use eigentone_ui::theme::{GAP, GRID, LINE, MUTED, faded};
use eigentone_ui::{layout, paint};

use crate::editor::input::{FRAMES, InputHistory};
use crate::editor::readouts::{Readout, signed};

/// Each lane's share of the height.
const SHARES: [f32; 4] = [0.37, 0.23, 0.2, 0.2];
/// The least room between two marks of an axis.
const MARK_ROOM: f32 = 17.0;

pub fn gestures(ui: &Ui, rect: Rect, input: &InputHistory) {
    let painter = paint::stage(ui.painter(), rect);
    let mut room = Rect::from_min_max(rect.min + vec2(16.0, 14.0), rect.max - vec2(18.0, 26.0));
    let names = layout::cut_left(&mut room, 160.0);
    time_axis(&painter, room, input);
    let height = room.height() - 6.0 * GAP;
    for (readout, share) in Readout::ALL.into_iter().zip(SHARES) {
        let lane = layout::cut_top(&mut room, share * height);
        room.min.y += GAP;
        if readout != Readout::Brightness {
            painter.hline(rect.x_range(), lane.bottom() + GAP, Stroke::new(1.0, faded(LINE, 0.7)));
        }
        let corner = pos2(names.left(), lane.top() + 8.0);
        paint::caption(&painter, corner, Align2::LEFT_CENTER, readout.name(), readout.colour());
        readout.write(
            ui,
            Rect::from_min_size(corner + vec2(0.0, 10.0), vec2(120.0, 30.0)),
            input,
            24.0,
        );
        let span = readout.span(ui, input, FRAMES);
        for (height, name) in marks(readout, &span, lane.height()) {
            let y = remap(height, span.clone(), lane.bottom()..=lane.top());
            painter.hline(lane.x_range(), y, Stroke::new(1.0, GRID));
            paint::label(&painter, pos2(lane.left() - 6.0, y), Align2::RIGHT_CENTER, name);
        }
        readout.trace(&painter, lane, input, FRAMES, span);
    }
}

/// The seconds, and a tick for each onset.
fn time_axis(painter: &Painter, lanes: Rect, input: &InputHistory) {
    let x = |age: f32| lanes.right() - lanes.width() * age / (FRAMES - 1) as f32;
    for seconds in 0..(FRAMES as f64 * HOP_S) as u8 {
        let x = x(f32::from(seconds) / HOP_S as f32);
        let name = if seconds == 0 { "now".into() } else { format!("−{seconds} s") };
        paint::label(painter, pos2(x, lanes.bottom() + 13.0), Align2::CENTER_CENTER, name);
    }
    for (age, _) in input.frames.iter().rev().enumerate().filter(|(_, frame)| frame.onset) {
        painter.vline(x(age as f32), lanes.y_range(), Stroke::new(1.0, faded(MUTED, 0.16)));
    }
}

/// The heights that are marked on a lane that is `points` high, with their names.
fn marks(readout: Readout, span: &RangeInclusive<f32>, points: f32) -> Vec<(f32, String)> {
    let least = (span.end() - span.start()) * MARK_ROOM / points;
    let every =
        |steps: &[usize]| steps.iter().copied().find(|&step| step as f32 >= least).unwrap_or(48);
    let mut marks: Vec<_> = match readout {
        Readout::Pitch => (0..128)
            .step_by(every(&[1, 2, 3, 6, 12, 24]))
            .map(|note| (f32::from(note), key_name(note)))
            .collect(),
        Readout::Loudness => (0..72)
            .step_by(every(&[12, 24]))
            .map(|db: i8| (f32::from(-db), signed((-db).to_string())))
            .collect(),
        Readout::Noisiness => [4, 30, 100]
            .map(|percent: u8| (0.1 * f32::from(percent).sqrt(), format!("{percent}%")))
            .into(),
        Readout::Brightness => (0..5)
            .step_by(every(&[1, 2]))
            .map(|octaves: u8| (f32::from(octaves), (1 << octaves).to_string()))
            .collect(),
    };
    marks.retain(|mark| span.contains(&mark.0));
    marks
}
