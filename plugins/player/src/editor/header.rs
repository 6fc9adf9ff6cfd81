//! The bar at the top: the instrument's name between previous and next, files, and undo.

use egui::{Align2, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};
use eigentone_instruments::ui::{Browser, Dialog, Purpose};
use eigentone_ui::layout::{self, cut_left, cut_right};
use eigentone_ui::theme::{self, GRID, MUTED, PANEL, TEXT};
use eigentone_ui::{Button, Icon, paint};

use super::capture;
use super::session::Session;

const TOOLS_WIDTH: f32 = 290.0;
const MAX_NAME_WIDTH: f32 = 440.0;

pub fn show(
    ui: &mut Ui,
    mut bar: Rect,
    session: &mut Session,
    browser: &mut Browser,
    dialog: &mut Option<Dialog>,
) {
    let width = TOOLS_WIDTH + session.api.capture().map_or(0.0, |_| capture::BUTTON_WIDTH);
    bar.set_width(bar.width().max(width + 0.5 * MAX_NAME_WIDTH));
    let mut tools = layout::row_from_right(ui, cut_right(&mut bar, width));
    if tools
        .add_enabled(!session.history.redo.is_empty(), Button::icon(Icon::Redo, "Redo"))
        .clicked()
    {
        session.redo();
    }
    if tools
        .add_enabled(!session.history.undo.is_empty(), Button::icon(Icon::Undo, "Undo"))
        .clicked()
    {
        session.undo();
    }
    let save = tools.add(Button::new("Save As").with_icon(Icon::Save));
    if save.on_hover_text("Keep this instrument with its edits and controls.").clicked() {
        *dialog = Some(Dialog::save_as(&session.loaded.preset.name));
    }
    let open = tools.add(Button::new("Open").with_icon(Icon::Folder));
    if open
        .on_hover_text("Open an instrument, or learn one from a recording, a folder or an SFZ.")
        .clicked()
    {
        *dialog = Some(Dialog::choose(Purpose::Sound, &session.api.instruments));
    }
    if let Some(own) = session.api.capture() {
        capture::button(&mut tools, own);
    }
    let size = vec2(bar.width().min(MAX_NAME_WIDTH), 32.0);
    name_plate(ui, Rect::from_center_size(bar.center(), size), session, browser);
}

fn name_plate(ui: &mut Ui, rect: Rect, session: &Session, browser: &mut Browser) {
    ui.painter().rect(rect, theme::RADIUS + 2, PANEL, Stroke::new(1.0, GRID), StrokeKind::Inside);
    let mut inner = rect.shrink(3.0);
    let list = Button::icon(
        Icon::List,
        if browser.is_shown { "Hide the browser" } else { "Show the browser" },
    );
    browser.is_shown ^= layout::row(ui, cut_left(&mut inner, 28.0)).add(list).clicked();
    let mut arrows = layout::row_from_right(ui, cut_right(&mut inner, 56.0));
    arrows.spacing_mut().item_spacing.x = 0.0;
    for (icon, name, step) in
        [(Icon::Right, "Next instrument", 1), (Icon::Left, "Previous instrument", -1)]
    {
        if arrows.add(Button::icon(icon, name)).clicked() {
            browser.step(&session.api.instruments, step);
        }
    }
    let name = &session.loaded.preset.name;
    let response = ui.interact(inner, ui.scope_id().with("name"), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("Playing {name}")));
    let painter = ui.painter();
    if session.loaded.is_edited {
        let note = cut_right(&mut inner, 36.0);
        paint::fitted(
            painter,
            note,
            Align2::RIGHT_CENTER,
            "edited",
            theme::font(theme::SMALL),
            MUTED,
        );
    }
    // The middle of the plate, unless a long name needs the room beside it.
    let centred = Rect::from_center_size(
        rect.center(),
        vec2(2.0 * (inner.right() - rect.center().x), inner.height()),
    );
    let width = painter.layout_no_wrap(name.clone(), theme::strong(14.5), TEXT).size().x;
    let room = if width < centred.width() { centred } else { inner };
    paint::fitted(painter, room, Align2::CENTER_CENTER, name, theme::strong(14.5), TEXT);
}
