//! The page that lists the routes, each with a knob for its amount.

use egui::{Align2, Rect, Ui, UiBuilder, vec2};
use eigentone_dsp::Route;
use eigentone_dsp::play::{Control, ControlInfo, ModSource, Routes, Unit};
use eigentone_ui::theme::{self, MUTED, ROSE, SMALL};
use eigentone_ui::{Button, Icon, Knob, focus, layout, paint};

use super::routing;
use super::session::Session;

const COLUMNS: usize = Routes::MAX / 2;
/// A route may move the pitch by two octaves, far past the Tune knob's own ends.
const TUNE_CENTS: f32 = 2400.0;

pub fn show(ui: &mut Ui, rect: Rect, session: &mut Session) {
    let (room, preset) = (paint::card(ui.painter(), rect, "", ROSE), session.preset());
    let known = |(index, route): (usize, &Route)| {
        let control = Control::from_id(&route.control).filter(|control| control.is_routable())?;
        Some((index, ModSource::from_id(&route.source)?, control, route.amount))
    };
    let routes: Vec<_> =
        preset.routes.iter().enumerate().filter_map(known).take(Routes::MAX).collect();
    if routes.is_empty() {
        let hint = "Drag a source from the row above onto a knob, on any page. Its amount is then set here.";
        paint::label(ui.painter(), room.center(), Align2::CENTER_CENTER, hint);
    }
    let size = vec2(room.width() / COLUMNS as f32, room.height() / 2.0);
    for (place, (index, source, control, amount)) in routes.into_iter().enumerate() {
        let corner = room.min + size * vec2((place % COLUMNS) as f32, (place / COLUMNS) as f32);
        let cell = Rect::from_min_size(corner, size).shrink2(vec2(2.0, 1.0));
        let ui = &mut ui.new_child(UiBuilder::new().id_salt(index).max_rect(cell));
        let (top, rest) = cell.split_top_bottom_at_y(cell.top() + 12.0);
        paint::fitted(
            ui.painter(),
            top,
            Align2::CENTER_CENTER,
            source.name(),
            theme::strong(SMALL),
            MUTED.lerp_to_gamma(ROSE, 0.8),
        );
        amount_knob(ui, rest, index, control, amount, session);
        let name = format!("Remove {} to {}", source.name(), control.info().name);
        let beside =
            Rect::from_center_size(rest.right_center() - vec2(10.0, 0.0), vec2(28.0, theme::ROW));
        if (ui.rect_contains_pointer(cell) || focus::is_in_use(ui.ctx()))
            && layout::row(ui, beside).add(Button::icon(Icon::Close, &name)).clicked()
        {
            return routing::remove(session, index);
        }
    }
}

/// An amount with its sign and unit.
fn amount_text(info: &ControlInfo, amount: f32) -> String {
    let decimals = if amount.abs() < 10.0 { 2 } else { 0 };
    match info.unit {
        Unit::Share => format!("{:+.0}%", 100.0 * amount),
        unit => format!("{amount:+.decimals$} {}", unit.symbol()).trim_end().into(),
    }
}

fn amount_knob(
    ui: &mut Ui,
    rect: Rect,
    index: usize,
    control: Control,
    amount: f32,
    session: &mut Session,
) {
    let info = control.info();
    let most = if control == Control::Tune { TUNE_CENTS } else { info.max - info.min };
    // The amount goes with the square of the turn from the middle, so that small ones are easy to set.
    let travel_of =
        |amount: f32| 0.5 + 0.5 * (amount.abs() / most).min(1.0).sqrt().copysign(amount);
    let parse = |text: &str| {
        let text = text.trim().replace(',', ".").replace('−', "-");
        let number: f32 =
            text.trim_end_matches(|letter: char| !letter.is_ascii_digit()).parse().ok()?;
        Some(travel_of(if info.unit == Unit::Share { 0.01 * number } else { number }))
    };
    let knob = Knob {
        name: info.name,
        help: "How far the source's full value moves this control.",
        colour: ROSE,
        travel: travel_of(amount),
        default: 0.5,
        origin: 0.5,
        steps: None,
        text: &amount_text(info, amount),
        parse: &parse,
    };
    let turn = knob.show(ui, rect);
    if turn.began {
        session.begin_edit();
    }
    if let Some(turned) = turn.travel.map(|travel| 2.0 * travel - 1.0) {
        session.edit(|preset, _| preset.routes[index].amount = most * turned * turned.abs());
    }
}
