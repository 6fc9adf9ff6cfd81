//! What frames an editor: its header, zoom and resize corner, and its messages and dialogs.

use std::f32::consts::TAU;

use egui::{
    Align, Align2, Area, Color32, Context, CursorIcon, Frame, Id, Layout, Margin, Mesh, Modal,
    Order, Popup, Rect, Response, Sense, Stroke, TextEdit, Ui, Vec2, ViewportCommand, vec2,
};

use crate::buttons::Button;
use crate::icon::Icon;
use crate::theme::{self, BACKGROUND, GAP, LINE, MUTED, PANEL, ROSE, ROW, TEAL, TEXT, faded};
use crate::{knob, layout, paint};

const HEADER_HEIGHT: f32 = 36.0;
const ZOOMS: [f32; 7] = [0.75, 0.9, 1.0, 1.25, 1.5, 1.75, 2.0];

/// Paints the window's background, the wordmark with `product` beside it, and the zoom menu.
/// Gives the header's free room, and the body under it.
pub fn header(ui: &mut Ui, product: &str) -> (Rect, Rect) {
    let window = ui.ctx().content_rect();
    ui.painter().rect_filled(window, 0, BACKGROUND);
    let mut body = window.shrink(GAP);
    let mut bar = layout::cut_top(&mut body, HEADER_HEIGHT);

    let (painter, start) = (ui.painter(), bar.left_center());
    emblem(painter, start + vec2(18.0, 0.0));
    let name = painter.text(
        start + vec2(38.0, 0.0),
        Align2::LEFT_CENTER,
        "Eigentone",
        theme::strong(17.0),
        TEXT,
    );
    let product = painter.text(
        name.right_center() + vec2(6.0, 0.0),
        Align2::LEFT_CENTER,
        product,
        theme::font(17.0),
        MUTED,
    );
    bar.min.x = product.right() + 2.0 * GAP;
    zoom_menu(&mut layout::row_from_right(ui, layout::cut_right(&mut bar, 56.0)));
    (bar, body)
}

/// A tone's orbit in the plane of its first two eigenvectors.
fn emblem(painter: &egui::Painter, centre: egui::Pos2) {
    const POINTS: usize = 72;
    let point = |n: usize| {
        let angle = TAU * (n as f32 / POINTS as f32 - 0.25);
        centre + 4.6 * Vec2::angled(angle) - 7.4 * Vec2::angled(-2.0 * angle).rot90()
            + vec2(0.0, 1.0)
    };
    let points: Vec<_> = (0..=POINTS).map(point).collect();
    let colour = |n: usize| theme::spectrum(0.3 - 0.3 * (TAU * n as f32 / POINTS as f32).cos());
    let mut mesh = Mesh::default();
    paint::add_ribbon(&mut mesh, &points, 4.0, |n| theme::light(colour(n), 0.2));
    paint::add_ribbon(&mut mesh, &points, 1.6, colour);
    painter.add(mesh);
}

fn zoom_menu(ui: &mut Ui) {
    let (zoom, percent) = (ui.ctx().zoom_factor(), |zoom: f32| format!("{:.0}%", 100.0 * zoom));
    let button = ui.add(Button::new(&percent(zoom)).min_width(56.0)).on_hover_text("Zoom");
    Popup::menu(&button).show(|ui| {
        for choice in ZOOMS {
            if ui
                .add(Button::new(&percent(choice)).selected(choice == zoom).min_width(64.0))
                .clicked()
            {
                ui.ctx().set_zoom_factor(choice);
            }
        }
    });
}

/// A grip in the window's corner, for hosts whose frames cannot be dragged. Add it last.
pub fn resize_corner(ui: &mut Ui, min_size: Vec2) {
    let corner = ui.ctx().content_rect().max;
    let grip = Rect::from_min_max(corner - Vec2::splat(14.0), corner);
    let response = ui.interact(grip, Id::unique("resize corner"), Sense::DRAG);
    let colour = if response.hovered() || response.dragged() { TEXT } else { faded(MUTED, 0.5) };
    for reach in [5.0, 9.0] {
        let ends = [corner - vec2(reach + 1.0, 2.0), corner - vec2(2.0, reach + 1.0)];
        ui.painter().line_segment(ends, Stroke::new(1.0, colour));
    }
    if let Some(pointer) =
        response.interact_pointer_pos().filter(|_| response.drag_delta() != Vec2::ZERO)
    {
        let size = (pointer.to_vec2() + 0.5 * grip.size()).max(min_size);
        ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(size));
    }
    response.on_hover_cursor(CursorIcon::ResizeNwSe);
}

/// A message that floats at the foot of `over`. Gives whether the user has dismissed it.
pub fn notice(context: &Context, over: Rect, text: &str, is_error: bool) -> bool {
    let (icon, colour) = if is_error { (Icon::Warning, ROSE) } else { (Icon::Check, TEAL) };
    let frame = Frame::popup(&context.global_style()).stroke(Stroke::new(1.0, faded(colour, 0.6)));
    let area =
        Area::new(Id::unique(("notice", text))).order(Order::Middle).pivot(Align2::CENTER_BOTTOM);
    let shown = area.fixed_pos(over.center_bottom() - vec2(0.0, 30.0)).show(context, |ui| {
        let width = (over.width() - 140.0).clamp(120.0, 620.0);
        let galley = ui.painter().layout(text.into(), theme::font(theme::BODY), TEXT, width);
        let row = |ui: &mut Ui| {
            let (rect, _) =
                ui.allocate_exact_size(vec2(ROW, galley.size().y.max(ROW)), Sense::hover());
            icon.paint(ui.painter(), rect.center(), colour);
            ui.label(galley);
            ui.add(Button::icon(Icon::Close, "Dismiss")).clicked()
        };
        frame.show(ui, |ui| ui.horizontal(row).inner).inner
    });
    shown.inner
}

/// A dialog over the dimmed window. Gives whether the user has closed it, by its cross, by Escape
/// or by a click beside it.
pub fn dialog(context: &Context, title: &str, width: f32, contents: impl FnOnce(&mut Ui)) -> bool {
    let frame = Frame::window(&context.global_style()).fill(PANEL).stroke(Stroke::new(1.0, LINE));
    let modal = Modal::new(Id::unique(("dialog", title))).frame(frame);
    let shown = modal.backdrop_color(Color32::from_black_alpha(170)).show(context, |ui| {
        ui.set_width(width);
        let (rect, _) = ui.allocate_exact_size(vec2(width, ROW + 4.0), Sense::hover());
        layout::row(ui, rect).heading(title);
        let closed =
            layout::row_from_right(ui, rect).add(Button::icon(Icon::Close, "Close")).clicked();
        contents(ui);
        closed
    });
    shown.inner || shown.should_close()
}

/// A line of text to edit. `hint` is also its name, and must be unique in the window.
/// With `take_focus` it gets the keys, with its text selected.
pub fn text_field(
    ui: &mut Ui,
    text: &mut String,
    hint: &str,
    width: f32,
    take_focus: bool,
) -> Response {
    let id = Id::unique(("text field", hint));
    if take_focus {
        knob::focus_all(ui, id, text);
    }
    let field = TextEdit::singleline(text).id(id).hint_text(hint.to_owned());
    let field = field.margin(Margin::symmetric(8, 5)).align(Align2::LEFT_CENTER);
    let response = ui.add_sized(vec2(width, ROW), field);
    ui.ctx().accesskit_node_builder(id, |node| node.set_label(hint));
    response
}

/// A dialog's last row, filled from the right.
pub fn dialog_footer(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ui.add_space(4.0);
    let size = vec2(ui.available_width(), ROW);
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), contents);
}
