//! Buttons, a choice among a few, and a switch.

use egui::{
    Align2, Color32, CursorIcon, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, Vec2, Widget,
    WidgetInfo, vec2,
};

use crate::focus;
use crate::icon::Icon;
use crate::theme::{
    self, BACKGROUND, BODY, LINE, MUTED, RADIUS, RAISED, ROW, SUNKEN, TEAL, TEXT, faded,
};

const PADDING: f32 = 10.0;
const ICON_ROOM: f32 = 19.0;

/// A button with a name, an icon or both. Add it with `ui.add`.
#[derive(Clone, Copy, Debug)]
pub struct Button<'a> {
    name: &'a str,
    icon: Option<Icon>,
    shows_name: bool,
    fill: Option<Color32>,
    is_selected: bool,
    min_width: f32,
}

impl<'a> Button<'a> {
    /// A button that shows its name.
    pub fn new(name: &'a str) -> Self {
        Self { name, icon: None, shows_name: true, fill: None, is_selected: false, min_width: 0.0 }
    }

    /// A bare icon, whose name shows as its tooltip.
    pub fn icon(icon: Icon, name: &'a str) -> Self {
        Self { shows_name: false, ..Self::new(name).with_icon(icon) }
    }

    /// Puts an icon before the name.
    pub fn with_icon(self, icon: Icon) -> Self {
        Self { icon: Some(icon), ..self }
    }

    /// Fills it with a colour, as the thing to do next.
    pub fn primary(self, colour: Color32) -> Self {
        Self { fill: Some(colour), ..self }
    }

    /// Outlines it while what it stands for is on.
    pub fn selected(self, is_selected: bool) -> Self {
        Self { is_selected, ..self }
    }

    /// Makes it at least this wide.
    pub fn min_width(self, min_width: f32) -> Self {
        Self { min_width, ..self }
    }

    /// The colours of its background and of what stands on it.
    fn colours(&self, hover: f32) -> (Color32, Color32) {
        match self.fill {
            Some(fill) => (fill.lerp_to_gamma(Color32::WHITE, 0.25 * hover), BACKGROUND),
            None if self.is_selected => (faded(TEAL, 0.12 + 0.08 * hover), TEAL),
            None if self.shows_name => (RAISED.lerp_to_gamma(TEXT, 0.03 + 0.08 * hover), TEXT),
            None => (faded(LINE, hover), MUTED.lerp_to_gamma(TEXT, 0.4 + 0.6 * hover)),
        }
    }
}

impl Widget for Button<'_> {
    fn ui(self, ui: &mut Ui) -> Response {
        let font = if self.fill.is_some() { theme::strong(BODY) } else { theme::font(BODY) };
        let shown = if self.shows_name { self.name } else { "" };
        let galley = ui.painter().layout_no_wrap(shown.into(), font, Color32::PLACEHOLDER);
        let icon_room = if self.icon.is_some() { ICON_ROOM } else { 0.0 };
        let content = galley.size().x + icon_room;
        let width = if self.shows_name { content + 2.0 * PADDING } else { ROW + 2.0 };
        let (rect, response) =
            ui.allocate_exact_size(vec2(width.max(self.min_width), ROW), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), self.name));

        focus::reveal(&response);
        let (ground, ink) = self.colours(hover(ui, &response));
        let outline =
            if self.is_selected { Stroke::new(1.0, faded(TEAL, 0.6)) } else { Stroke::NONE };
        ui.painter().rect(rect, RADIUS, ground, outline, StrokeKind::Inside);
        let left = rect.center() - vec2(0.5 * content, 0.0);
        if let Some(icon) = self.icon {
            icon.paint(
                ui.painter(),
                if self.shows_name { left + vec2(6.0, 0.0) } else { rect.center() },
                ink,
            );
        }
        ui.painter().galley(left + vec2(icon_room, -0.5 * galley.size().y), galley, ink);
        let response = response.on_hover_cursor(CursorIcon::PointingHand);
        if self.shows_name { response } else { response.on_hover_text(self.name) }
    }
}

/// How far a widget has lit up under the pointer, from 0 to 1.
pub(crate) fn hover(ui: &Ui, response: &Response) -> f32 {
    ui.ctx().animate_bool_responsive(
        response.id.with("hover"),
        response.hovered() || response.dragged(),
    )
}

/// One choice among `names`, side by side. A `size` of zero width fits the names.
/// The response is `changed` when the user has chosen another.
pub fn segmented(ui: &mut Ui, size: Vec2, names: &[&str], chosen: &mut usize) -> Response {
    let font_size = if size.y < ROW { theme::SMALL } else { BODY };
    let measure = |name: &&str| {
        ui.painter().layout_no_wrap((*name).into(), theme::font(font_size), TEXT).size().x
            + 2.4 * PADDING
    };
    let widths: Vec<f32> = names.iter().map(measure).collect();
    let natural: f32 = widths.iter().sum();
    let width = if size.x > 0.0 { size.x } else { natural };
    let (rect, mut whole) = ui.allocate_exact_size(vec2(width, size.y), Sense::hover());
    ui.painter().rect(rect, RADIUS, SUNKEN, Stroke::new(1.0, faded(LINE, 0.6)), StrokeKind::Inside);
    let (id, mut left) = (whole.id, rect.left());
    for (index, (name, own_width)) in names.iter().zip(widths).enumerate() {
        let cell = Rect::from_x_y_ranges(left..=left + own_width * width / natural, rect.y_range());
        left = cell.right();
        let response = ui
            .interact(cell, id.with(index), Sense::click())
            .on_hover_cursor(CursorIcon::PointingHand);
        let is_chosen = index == *chosen;
        response.widget_info(|| {
            WidgetInfo::selected(Role::RadioButton, ui.is_enabled(), is_chosen, name)
        });
        let (font, ink) = if is_chosen {
            ui.painter().rect_filled(cell.shrink(2.0), RADIUS - 2, LINE);
            (theme::strong(font_size), TEXT)
        } else {
            (theme::font(font_size), MUTED.lerp_to_gamma(TEXT, hover(ui, &response)))
        };
        ui.painter().text(cell.center(), Align2::CENTER_CENTER, name, font, ink);
        if response.clicked() && !is_chosen {
            *chosen = index;
            whole.mark_changed();
        }
        whole |= response;
    }
    whole
}

/// A switch with its name beside it. The response is `changed` when the user has thrown it.
pub fn toggle(ui: &mut Ui, name: &str, is_on: &mut bool) -> Response {
    const TRACK: Vec2 = vec2(28.0, 16.0);
    let galley = ui.painter().layout_no_wrap(name.into(), theme::font(BODY), Color32::PLACEHOLDER);
    let size = vec2(TRACK.x + theme::GAP + galley.size().x, ROW);
    let (rect, mut response) = ui.allocate_exact_size(size, Sense::click());
    if response.clicked() {
        *is_on = !*is_on;
        response.mark_changed();
    }
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, ui.is_enabled(), *is_on, name));
    let on = ui.ctx().animate_bool_responsive(response.id, *is_on);
    let track = Align2::LEFT_CENTER.align_size_within_rect(TRACK, rect);
    let thumb = track.left_center() + vec2(0.5 * TRACK.y + on * (TRACK.x - TRACK.y), 0.0);
    let painter = ui.painter();
    painter.rect_filled(track, 0.5 * TRACK.y, LINE.lerp_to_gamma(TEAL, on));
    painter.circle_filled(thumb, 0.5 * TRACK.y - 2.5, MUTED.lerp_to_gamma(BACKGROUND, on));
    let place = Align2::RIGHT_CENTER.align_size_within_rect(galley.size(), rect);
    painter.galley(place.min, galley, MUTED.lerp_to_gamma(TEXT, on.max(hover(ui, &response))));
    response.on_hover_cursor(CursorIcon::PointingHand)
}
