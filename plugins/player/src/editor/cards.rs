//! The layouts that the pages of controls share.

use egui::{Rect, Ui, vec2};
use eigentone_dsp::Model;
use eigentone_dsp::play::{Control, Group, Scope, Taper};
use eigentone_ui::layout::cut_top;
use eigentone_ui::{paint, theme};

use super::session::Session;
use super::widgets::{colour, knob};

pub const ROW_HEIGHT: f32 = 22.0;

pub fn is_modal(session: &Session) -> bool {
    matches!(session.zone().model, Model::Modal(_))
}

/// The knobs and the choices of a group that this kind of instrument answers to.
pub fn members(group: Group, session: &Session) -> (Vec<Control>, Vec<Control>) {
    let other = if is_modal(session) { Scope::Cycle } else { Scope::Modal };
    let belongs = |control: &Control| {
        control.info().group == group && (control.info().scope != other || session.has_both_kinds())
    };
    let is_knob = |control: &Control| !matches!(control.info().taper, Taper::Choice(_));
    // An effect strikes nothing, and needs its mix at hand.
    let is_effect = session.api.role().is_effect;
    let shown =
        |control| if is_effect && control == Control::Strike { Control::Mix } else { control };
    Control::ALL.iter().copied().filter(belongs).map(shown).partition(is_knob)
}

pub fn card(ui: &Ui, rect: Rect, group: Group) -> Rect {
    paint::card(ui.painter(), rect, group.name(), colour(group))
}

/// Rows for choices, in the middle of `rect`.
pub fn rows(rect: Rect, count: usize) -> Vec<Rect> {
    let height = count as f32 * (ROW_HEIGHT + theme::GAP) - theme::GAP;
    let mut room = Rect::from_center_size(rect.center(), vec2(rect.width() - 12.0, height));
    (0..count).map(|_| cut_top(&mut room, ROW_HEIGHT)).collect()
}

/// Two rows, of which a shorter one is centred.
pub fn knob_grid(ui: &mut Ui, rect: Rect, controls: &[Control], session: &mut Session) {
    let columns = controls.len().div_ceil(2).max(1);
    let cell = vec2(rect.width() / columns as f32, rect.height() / 2.0);
    let rows = controls.chunks(columns);
    let top = rect.center().y - 0.5 * cell.y * rows.len() as f32;
    for (row, controls) in rows.enumerate() {
        let left = rect.center().x - 0.5 * cell.x * controls.len() as f32;
        for (column, &control) in controls.iter().enumerate() {
            let corner = egui::pos2(left, top) + cell * vec2(column as f32, row as f32);
            knob(ui, Rect::from_min_size(corner, cell).shrink2(vec2(0.0, 2.5)), control, session);
        }
    }
}
