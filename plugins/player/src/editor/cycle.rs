//! A cycle instrument: its clusters in gesture space with the present cycle, or its advisor's curves.

mod curves;
mod space;
mod wave;

use std::sync::Arc;

use egui::{Painter, Rect, Ui, vec2};
use eigentone_dsp::Zone;
use eigentone_dsp::cycle::{CycleModel, CyclePatch};
use eigentone_ui::layout::{self, cut_right};
use eigentone_ui::theme::ROW;

use super::session::Session;

const VIEWS: [&str; 2] = ["Gesture space", "Note curves"];

#[derive(Default)]
pub struct Picture {
    view: usize,
    /// The zone before any edit, prepared for drawing. Edits leave its clusters alone.
    prepared: Option<(Arc<Zone>, CyclePatch)>,
    space: space::Space,
    wave: wave::Wave,
    curves: curves::Curves,
}

impl Picture {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        painter: &Painter,
        [mut plot, tools]: [Rect; 2],
        model: &CycleModel,
        session: &mut Session,
    ) {
        self.prepared.take_if(|(zone, _)| !Arc::ptr_eq(zone, &session.baseline));
        let (_, patch) = self.prepared.get_or_insert_with(|| {
            let patch = CyclePatch::new(model, model.pitch_hz);
            self.wave.rest_on(&patch, patch.usual(model.pitch_hz, model.advisor.loud_db));
            self.curves.choose_note(model.pitch_hz);
            (session.baseline.clone(), patch)
        });
        let mut tabs = layout::row_from_right(ui, tools.with_max_y(tools.top() + ROW));
        eigentone_ui::segmented(&mut tabs, vec2(0.0, ROW), &VIEWS, &mut self.view);
        self.curves.follow_keys(session);
        plot = plot.shrink2(vec2(18.0, 0.0));
        if self.view == 0 {
            let width = (0.3 * plot.width()).min(plot.height());
            self.wave.show(painter, cut_right(&mut plot, width), &session.snapshot);
            self.space.show(ui, painter, plot, patch, model.advisor.loud_db, session);
        } else {
            self.curves.show(ui, painter, plot, &model.advisor, session);
        }
    }
}
