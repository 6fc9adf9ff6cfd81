//! Making routes by hand: the row of sources, and what a knob shows and offers for them and for
//! MIDI learn.

use egui::{
    Align2, CursorIcon, DragAndDrop, LayerId, Order, Popup, Rect, Role, Sense, Stroke, StrokeKind,
    Ui, WidgetInfo, vec2,
};
use eigentone_dsp::Route;
use eigentone_dsp::play::{Control, ModSource, Routes};
use eigentone_ui::theme::{self, AMBER, MUTED, RAISED, ROSE, SMALL, TEXT, faded};
use eigentone_ui::{Button, Icon, Knob, focus, paint};

use super::session::Session;

pub const SOURCES_HEIGHT: f32 = 20.0;
/// A new route moves its control by this share of the knob's travel.
const FIRST_TRAVEL: f32 = 0.25;

/// A name that fits on a chip.
fn short_name(source: ModSource) -> &'static str {
    match source {
        ModSource::Envelope => "Env",
        ModSource::Random => "Rand",
        ModSource::Velocity => "Vel",
        ModSource::Pressure => "Press",
        ModSource::Macro1 => "M1",
        ModSource::Macro2 => "M2",
        ModSource::Macro3 => "M3",
        ModSource::Macro4 => "M4",
        _ => source.name(),
    }
}

/// A chip for each source, to be dragged onto a knob. Those in use are lit.
pub fn sources(ui: &mut Ui, rect: Rect, session: &Session) {
    let font = theme::font(SMALL - 0.5);
    let width = |&source: &ModSource| {
        ui.painter().layout_no_wrap(short_name(source).into(), font.clone(), TEXT).size().x
    };
    let widths: Vec<f32> = ModSource::ALL.iter().map(width).collect();
    let padding = (rect.width() - widths.iter().sum::<f32>()) / widths.len() as f32;
    let (routes, mut left) = (session.loaded.routes(), rect.left());
    for (&source, width) in ModSource::ALL.iter().zip(widths) {
        let chip = rect.with_min_x(left).with_max_x(left + width + padding).shrink2(vec2(1.5, 0.0));
        left += width + padding;
        let response = ui.interact(chip, ui.scope_id().with(source), Sense::DRAG);
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Button, true, format!("Drag {}", source.name()))
        });
        response.dnd_set_drag_payload(source);
        let is_lit = response.dragged() || routes.iter().any(|route| route.0 == source);
        let ink = if is_lit {
            ROSE
        } else if response.hovered() {
            TEXT
        } else {
            MUTED
        };
        ui.painter().rect_filled(
            chip,
            0.5 * chip.height(),
            if is_lit { faded(ROSE, 0.16) } else { RAISED },
        );
        ui.painter().text(
            chip.center(),
            Align2::CENTER_CENTER,
            short_name(source),
            font.clone(),
            ink,
        );
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
            let above = ui.ctx().layer_painter(LayerId::new(Order::Tooltip, response.id));
            above.line_segment([chip.center_bottom(), pointer], Stroke::new(1.5, faded(ROSE, 0.7)));
            above.circle_filled(pointer, 4.0, ROSE);
        }
        response
            .on_hover_cursor(CursorIcon::Grab)
            .on_hover_text(format!("{}\nDrag it onto a knob.", source.help()));
    }
}

/// Draws a knob's modulation and its controller, takes a dropped source, and gives it a menu.
pub fn on_knob(ui: &mut Ui, rect: Rect, control: Control, session: &mut Session) {
    let (info, value, routes) =
        (control.info(), session.controls[control], session.loaded.routes());
    if routes.iter().any(|route| route.1 == control) {
        let (low, high) = routes.reach(control);
        let now =
            (session.snapshot.voices > 0).then(|| info.travel(session.snapshot.modulated[control]));
        Knob::paint_modulation(
            ui.painter(),
            rect,
            [low, high].map(|added| info.travel(value + added)),
            now,
            ROSE,
        );
    }
    let is_over = ui.rect_contains_pointer(rect);
    let outline = |colour| {
        ui.painter().rect_stroke(rect, theme::RADIUS, Stroke::new(1.0, colour), StrokeKind::Inside)
    };
    if let Some(source) =
        DragAndDrop::payload::<ModSource>(ui.ctx()).filter(|_| control.is_routable())
    {
        outline(faded(ROSE, if is_over { 1.0 } else { 0.2 }));
        if is_over && ui.input(|input| input.pointer.any_released()) {
            add(session, *source, control);
        }
    }
    let learn = session.api.midi_learn();
    let badge = match learn.controller(control) {
        _ if learn.waiting() == Some(control) => {
            outline(AMBER);
            Some("CC?".to_owned())
        }
        number => number.map(|number| format!("CC{number}")),
    };
    if let Some(text) = badge {
        let at = rect.center() + vec2(0.0, 0.5 * rect.height().min(90.0) - 21.0);
        paint::fitted(
            ui.painter(),
            Rect::from_center_size(at, vec2(34.0, 10.0)),
            Align2::CENTER_CENTER,
            &text,
            theme::strong(8.0),
            AMBER,
        );
    }
    let response = ui.interact(rect, ui.scope_id().with(("menu", control)), Sense::hover());
    let opens = is_over && ui.input(|input| input.pointer.secondary_clicked())
        || focus::asks_for_menu(ui.ctx(), rect);
    Popup::menu(&response)
        .open_memory(opens.then_some(egui::SetOpenCommand::Bool(true)))
        .show(|ui| menu(ui, control, session));
}

fn menu(ui: &mut Ui, control: Control, session: &mut Session) {
    let (learn, wide) = (session.api.midi_learn(), |name| Button::new(name).min_width(150.0));
    let is_waiting = learn.waiting() == Some(control);
    let button = ui.add(wide(if is_waiting { "Stop learning" } else { "MIDI learn" }));
    // A menu that was opened by a key takes the focus from its knob.
    if focus::is_on_page(ui.ctx()) {
        button.request_focus();
    }
    if button.on_hover_text("The next controller that moves will turn this knob.").clicked() {
        learn.wait((!is_waiting).then_some(control));
    }
    if let Some(number) = learn.controller(control)
        && ui.add(Button::new(&format!("Forget CC {number}")).min_width(150.0)).clicked()
    {
        learn.forget(control);
    }
    for (index, route) in
        session.preset().routes.iter().enumerate().filter(|(_, it)| it.control == control.info().id)
    {
        let name = format!(
            "Remove {}",
            ModSource::from_id(&route.source).map_or(&*route.source, |it| it.name())
        );
        if ui.add(Button::new(&name).with_icon(Icon::Close).min_width(150.0)).clicked() {
            remove(session, index);
        }
    }
    if !control.is_routable() {
        return;
    }
    ui.weak("Modulate with");
    for sources in ModSource::ALL.chunks(3) {
        ui.horizontal(|ui| {
            for &source in sources {
                let button = ui.add(Button::new(short_name(source)).min_width(62.0));
                if button.on_hover_text(source.help()).clicked() {
                    add(session, source, control);
                }
            }
        });
    }
}

fn add(session: &mut Session, source: ModSource, control: Control) {
    let (info, value, routes) =
        (control.info(), session.controls[control], Routes::new(&session.preset().routes).0);
    if routes.iter().any(|route| (route.0, route.1) == (source, control)) {
        return;
    }
    if routes.iter().count() == Routes::MAX {
        let problem =
            format!("All {} routes are in use. Remove one on the Routes page.", Routes::MAX);
        return session.api.instruments.notices().error(problem);
    }
    let travel = info.travel(value);
    let step = if travel + FIRST_TRAVEL <= 1.0 { FIRST_TRAVEL } else { -FIRST_TRAVEL };
    let route = Route::new(source.id(), info.id, info.value_at(travel + step) - value);
    session.begin_edit();
    session.edit(|preset, _| preset.routes.push(route));
}

/// Removes the preset's route with this index, as one step for undo.
pub fn remove(session: &mut Session, index: usize) {
    session.begin_edit();
    session.edit(|preset, _| drop(preset.routes.remove(index)));
}
