//! The zones that were found, each with its hits, and the hits that were left out.

use egui::{Align2, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};
use eigentone_capture::CaptureResult;
use eigentone_learn::Strike;
use eigentone_plugin::zone_name;
use eigentone_ui::layout::{self, cut_left, cut_right};
use eigentone_ui::theme::{self, AMBER, BLUE, LINE, MUTED, SMALL, TEAL, faded};
use eigentone_ui::{Button, Icon, list_line, paint};

use crate::api::EditorApi;

const ZONE_HEIGHT: f32 = 24.0;
const HIT_HEIGHT: f32 = 20.0;
/// The levels at which a hit's bar is empty and full.
const LEVELS_DB: [f32; 2] = [-70.0, -5.0];
const DOT_PITCH: f32 = 9.0;
/// The most hits that a zone's line has dots for.
const MAX_DOTS: usize = 6;

/// Gives the zone that the user has clicked. With `must_reveal` it scrolls to the selected one.
pub fn show(
    ui: &mut Ui,
    rect: Rect,
    result: &CaptureResult,
    (selected, must_reveal): (usize, bool),
    api: &EditorApi,
) -> Option<usize> {
    let (learned, mut clicked) = (&result.learned, None);
    let count = learned.zones.len();
    let title = format!("{count} {}", if count == 1 { "zone" } else { "zones" });
    let mut column = layout::column(ui, paint::card(ui.painter(), rect, &title, TEAL));
    column.spacing_mut().item_spacing.y = 0.0;
    let hits: usize = learned.zones.iter().map(|report| report.strikes.len()).sum();
    ScrollArea::vertical().id_salt("zones").auto_shrink(false).show(&mut column, |ui| {
        for (index, (zone, report)) in learned.preset.zones.iter().zip(&learned.zones).enumerate() {
            let (id, line) = ui.allocate_space(vec2(ui.available_width(), ZONE_HEIGHT));
            let (response, is_selected) =
                (ui.interact(line, id, Sense::click()), index == selected);
            let icon = if report.strikes.is_empty() { Icon::Wave } else { Icon::Modes };
            let name = format!("{} {}", if zone.pad { "Pad" } else { "Zone" }, zone_name(zone));
            list_line(
                ui,
                &response,
                line,
                (icon, if is_selected { TEAL } else { MUTED }),
                &name,
                is_selected,
            );
            paint_dots(ui, line, &report.strikes);
            clicked = clicked.or(response.clicked().then_some(index));
            if is_selected {
                for strike in &report.strikes {
                    let action = (hits > 1).then_some((Icon::Close, "Throw out"));
                    hit(ui, strike, None, action, api);
                }
                if must_reveal {
                    ui.scroll_to_rect(line.with_max_y(ui.cursor().top()), None);
                }
            }
        }
        if !learned.left_out.is_empty() {
            let (_, line) = ui.allocate_space(vec2(ui.available_width(), ZONE_HEIGHT));
            paint::caption(
                ui.painter(),
                line.left_center() + vec2(6.0, 3.0),
                Align2::LEFT_CENTER,
                "Left out",
                AMBER,
            );
        }
        for left_out in &learned.left_out {
            let action =
                result.is_thrown_out(&left_out.strike).then_some((Icon::Undo, "Bring back"));
            hit(ui, &left_out.strike, Some(&left_out.reason), action, api);
        }
    });
    clicked
}

fn strength(strike: &Strike) -> f32 {
    egui::remap_clamp(strike.level_db, LEVELS_DB[0]..=LEVELS_DB[1], 0.0..=1.0)
}

/// A dot for each hit, as large as the hit was hard.
fn paint_dots(ui: &Ui, line: Rect, strikes: &[Strike]) {
    for (n, strike) in strikes.iter().rev().take(MAX_DOTS).enumerate() {
        let centre = line.right_center() - vec2(12.0 + DOT_PITCH * n as f32, 0.0);
        ui.painter().circle_filled(centre, 1.0 + 3.0 * strength(strike), BLUE);
    }
}

/// One hit's line: when it was, how hard, why it was left out, and what can be done about it.
fn hit(
    ui: &mut Ui,
    strike: &Strike,
    reason: Option<&str>,
    action: Option<(Icon, &str)>,
    api: &EditorApi,
) {
    let (id, whole) = ui.allocate_space(vec2(ui.available_width(), HIT_HEIGHT));
    let (mut line, time) =
        (whole.with_min_x(whole.left() + 12.0), format!("{:.1} s", strike.start_s));
    let place = format!("hit at {time} of recording {}", strike.recording + 1);
    let level = format!("{:.0} dB", strike.level_db).replace('-', "−");
    let about = reason.map_or(format!("The {place}: {level}."), |why| {
        format!("The {place} was left out: {why}.")
    });
    let response = ui.interact(whole, id, Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &about));
    response.on_hover_text(&about);

    let button = cut_right(&mut line, 28.0);
    paint::label(ui.painter(), cut_left(&mut line, 34.0).left_center(), Align2::LEFT_CENTER, time);
    if let Some(reason) = reason {
        paint::fitted(ui.painter(), line, Align2::LEFT_CENTER, reason, theme::font(SMALL), MUTED);
    } else {
        paint::label(
            ui.painter(),
            cut_right(&mut line, 36.0).right_center(),
            Align2::RIGHT_CENTER,
            level,
        );
        let bar = Rect::from_center_size(line.center(), vec2(line.width(), 4.0));
        ui.painter().rect_filled(bar, 2, LINE);
        let lit = bar.with_max_x(bar.left() + strength(strike) * bar.width());
        ui.painter().rect_filled(lit, 2, faded(BLUE, 0.9));
    }
    if let Some((icon, verb)) = action {
        let (name, mut row) =
            (format!("{verb} the {place}"), layout::row(ui, button.expand2(vec2(0.0, 3.0))));
        if row.add(Button::icon(icon, &name)).clicked() {
            api.capture.toggle_strike(*strike);
        }
    }
}
