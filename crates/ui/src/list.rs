//! Lines of text, alone and in lists.

use egui::{
    Align2, Color32, CursorIcon, FontId, Rect, Response, Role, Sense, Ui, WidgetInfo, vec2,
};

use crate::icon::Icon;
use crate::layout::cut_left;
use crate::theme::{self, MUTED, RAISED, TEAL, TEXT, faded};
use crate::{focus, paint};

/// One line of a list that can be clicked: its background, and its icon and name within `text`.
pub fn list_line(
    ui: &Ui,
    response: &Response,
    mut text: Rect,
    (icon, colour): (Icon, Color32),
    name: &str,
    is_chosen: bool,
) {
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, name));
    focus::reveal(response);
    let painter = ui.painter();
    if is_chosen || response.contains_pointer() {
        painter.rect_filled(
            response.rect,
            theme::RADIUS,
            if is_chosen { faded(TEAL, 0.13) } else { RAISED },
        );
    }
    if response.hovered() {
        ui.ctx().set_cursor_icon(CursorIcon::PointingHand);
    }
    icon.paint(painter, cut_left(&mut text, 22.0).right_center() - vec2(7.0, 0.0), colour);
    let (font, ink) = match is_chosen {
        true => (theme::strong(theme::BODY), TEAL),
        false => (theme::font(theme::BODY), MUTED.lerp_to_gamma(TEXT, 0.7)),
    };
    paint::fitted(painter, text, Align2::LEFT_CENTER, name, font, ink);
}

/// One line of text that a screen reader also finds. Gives the room that it took.
pub fn text_line(
    ui: &Ui,
    rect: Rect,
    align: Align2,
    text: &str,
    font: FontId,
    colour: Color32,
) -> Rect {
    let taken = paint::fitted(ui.painter(), rect, align, text, font, colour);
    let id = ui.scope_id().with((rect.left() as i32, rect.top() as i32));
    ui.interact(taken, id, Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Label, true, text));
    taken
}
