//! A knob: drag it, with Shift for fine steps; scroll it; double-click to reset; click its value to
//! type one. With the focus, the arrow keys turn it, Delete resets it and Enter begins typing.

use std::f32::consts::PI;

use egui::text::{CCursor, CCursorRange};
use egui::{
    Align2, Color32, CursorIcon, Event, Id, Key, Margin, Mesh, Painter, Rect, Response, Role,
    Sense, Stroke, TextEdit, Ui, Vec2, WidgetInfo, vec2,
};

use crate::buttons::hover;
use crate::theme::{self, LINE, MUTED, RAISED, SMALL, TEXT, faded, light};
use crate::{focus, layout, paint};

/// The drag that turns a knob from end to end.
const FULL_DRAG_POINTS: f32 = 220.0;
const FINE_SHARE: f32 = 0.1;
/// One notch of the wheel or press of an arrow key, for a knob without steps.
const NOTCH: f32 = 0.02;
const PAGE_NOTCHES: f32 = 5.0;
const TEXT_HEIGHT: f32 = 15.0;
const MAX_RADIUS: f32 = 30.0;
/// The dial runs clockwise from the lower left over three quarters of a turn.
const START_ANGLE: f32 = 0.75 * PI;
const SWEEP: f32 = 1.5 * PI;

/// A knob with its name above and its value below. Places on it are travels, from 0 to 1.
pub struct Knob<'a> {
    /// What it is called. It must be the only knob of that name in its `Ui`.
    pub name: &'a str,
    /// Its tooltip.
    pub help: &'a str,
    /// The colour of its arc.
    pub colour: Color32,
    /// Where it stands.
    pub travel: f32,
    /// Where a double-click puts it.
    pub default: f32,
    /// Where its arc begins: 0, or the neutral place of a control that goes both ways.
    pub origin: f32,
    /// The number of steps from end to end, if it has steps.
    pub steps: Option<u32>,
    /// Its value with the unit.
    pub text: &'a str,
    /// The travel of a typed value.
    pub parse: &'a dyn Fn(&str) -> Option<f32>,
}

/// What the user did to a knob in one frame. Act on the three in this order.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Turn {
    /// An automation gesture begins.
    pub began: bool,
    /// The knob has moved here.
    pub travel: Option<f32>,
    /// The gesture ends.
    pub ended: bool,
}

impl Turn {
    /// A whole gesture at once.
    fn jump(travel: f32) -> Self {
        Self { began: true, travel: Some(travel.clamp(0.0, 1.0)), ended: true }
    }
}

/// Where the dial of a knob in `rect` lies.
fn dial(rect: Rect) -> Rect {
    let radius = (0.5 * rect.height() - TEXT_HEIGHT).min(0.38 * rect.width()).min(MAX_RADIUS);
    Rect::from_center_size(rect.center() + vec2(0.0, 1.5), Vec2::splat(2.0 * radius))
}

impl Knob<'_> {
    /// Marks the knob in `rect` with the travels that modulation can `reach`, and where it is `now`.
    pub fn paint_modulation(
        painter: &Painter,
        rect: Rect,
        reach: [f32; 2],
        now: Option<f32>,
        colour: Color32,
    ) {
        let (centre, radius) = (dial(rect).center(), 0.5 * dial(rect).width() + 2.5);
        let [from, to] = reach.map(|travel| START_ANGLE + SWEEP * travel);
        painter.line(paint::arc(centre, radius, from - 0.02, to + 0.02), Stroke::new(1.8, colour));
        if let Some(travel) = now {
            let at = centre + radius * Vec2::angled(START_ANGLE + SWEEP * travel);
            painter.circle(at, 2.8, TEXT, Stroke::new(1.0, colour));
        }
    }

    /// Shows it in the middle of `rect`, which should be at least 56 by 70 points.
    pub fn show(&self, ui: &mut Ui, rect: Rect) -> Turn {
        let dial = dial(rect);
        let size = vec2(rect.width(), dial.height() + 2.0 * TEXT_HEIGHT);
        let rect = Rect::from_center_size(rect.center(), size);
        let (upper, value) = rect.split_top_bottom_at_y(rect.bottom() - TEXT_HEIGHT);
        let id = ui.scope_id().with(("knob", self.name));
        let response = ui.interact(upper, id, Sense::click_and_drag());
        response.widget_info(|| {
            let mut info = WidgetInfo::slider(ui.is_enabled(), self.travel.into(), self.name);
            info.current_text_value = Some(self.text.into());
            info
        });
        let (turn, hover) = (self.turn(ui, &response), hover(ui, &response));

        let (name, ink) =
            (upper.with_max_y(upper.top() + TEXT_HEIGHT - 2.0), MUTED.lerp_to_gamma(TEXT, hover));
        paint::fitted(
            ui.painter(),
            name.expand2(vec2(3.0, 0.0)),
            Align2::CENTER_CENTER,
            self.name,
            theme::font(SMALL),
            ink,
        );
        self.paint_dial(ui.painter(), dial, turn.travel.unwrap_or(self.travel), hover);
        let asks_to_type = focus::presses(&response, Key::Enter) > 0.0;
        response.on_hover_cursor(CursorIcon::ResizeVertical).on_hover_ui(|ui| {
            ui.label(self.help);
            ui.small(
                egui::RichText::new("Shift: fine. Double-click: reset. Click the value to type.")
                    .weak(),
            );
        });
        self.value_field(ui, value, id, asks_to_type).map_or(turn, Turn::jump)
    }

    fn turn(&self, ui: &Ui, response: &Response) -> Turn {
        let fineness =
            if ui.input(|i| i.modifiers.shift || i.modifiers.command) { FINE_SHARE } else { 1.0 };
        if response.double_clicked() {
            return Turn::jump(self.default);
        }
        let jumps = [
            (Key::Delete, self.default),
            (Key::Backspace, self.default),
            (Key::Home, 0.0),
            (Key::End, 1.0),
        ];
        if let Some((_, travel)) = jumps.into_iter().find(|it| focus::presses(response, it.0) > 0.0)
        {
            return Turn::jump(travel);
        }
        let arrows = focus::arrows(response);
        let mut notches = arrows.x + arrows.y + PAGE_NOTCHES * focus::pages(response);
        if response.hovered() && !response.dragged() && !response.drag_stopped() {
            notches += wheel_notches(ui, response.id);
        }
        if notches != 0.0 {
            let notch = self.steps.map_or(NOTCH * fineness, |steps| 1.0 / steps as f32);
            return Turn::jump(self.travel + notch * notches);
        }
        let mut turn =
            Turn { began: response.drag_started(), travel: None, ended: response.drag_stopped() };
        if response.dragged() {
            // The hand's own place is kept, since the control may move in steps or a frame late.
            let moved = response.drag_delta();
            let hand = ui.data_mut(|data| {
                let hand = data.get_temp_mut_or(response.id, self.travel);
                let from = if turn.began { self.travel } else { *hand };
                *hand = (from + fineness * (moved.x - moved.y) / FULL_DRAG_POINTS).clamp(0.0, 1.0);
                *hand
            });
            let stepped = |steps| (hand * steps as f32).round() / steps as f32;
            turn.travel = (moved != Vec2::ZERO).then(|| self.steps.map_or(hand, stepped));
        }
        turn
    }

    /// Shows the value, or the field that it is typed into. Gives the travel that was typed.
    fn value_field(&self, ui: &mut Ui, rect: Rect, knob: Id, asks_to_type: bool) -> Option<f32> {
        let (id, field_id) = (knob.with("value"), knob.with("field"));
        let Some(mut typed) = ui.data_mut(|data| data.remove_temp::<String>(id)) else {
            let response = ui.interact(rect, id, Sense::CLICK).on_hover_cursor(CursorIcon::Text);
            response.widget_info(|| {
                WidgetInfo::labeled(Role::Button, true, format!("Type {}", self.name))
            });
            let ink = if response.hovered() { self.colour } else { TEXT };
            ui.painter().text(
                rect.center(),
                Align2::CENTER_CENTER,
                self.text,
                theme::font(SMALL),
                ink,
            );
            if response.clicked() || asks_to_type {
                ui.data_mut(|data| data.insert_temp(id, self.text.to_owned()));
                ui.data_mut(|data| data.insert_temp(field_id, asks_to_type));
                focus_all(ui, field_id, self.text);
            }
            return None;
        };
        let field = TextEdit::singleline(&mut typed).id(field_id).font(theme::font(SMALL));
        let field = field.align(Align2::CENTER_CENTER).margin(Margin::symmetric(2, 1));
        let response = layout::row(ui, rect).add(field.desired_width(rect.width()));
        if response.has_focus() {
            ui.data_mut(|data| data.insert_temp(id, typed));
            return None;
        }
        // Whoever came by the keyboard goes on from the knob.
        if ui.data(|data| data.get_temp(field_id)) == Some(true)
            && ui.input(|it| it.key_pressed(Key::Enter))
        {
            ui.memory_mut(|memory| memory.request_focus(knob));
        }
        let is_kept = typed != self.text && !ui.input(|input| input.key_pressed(Key::Escape));
        (self.parse)(&typed).filter(|_| is_kept)
    }

    fn paint_dial(&self, painter: &Painter, rect: Rect, travel: f32, hover: f32) {
        let (centre, radius) = (rect.center(), 0.5 * rect.width() - 2.0);
        let angle = |travel: f32| START_ANGLE + SWEEP * travel;
        let width = (0.14 * radius).max(2.6);
        let rounded_arc = |from: f32, to: f32, colour: Color32| {
            for end in [from, to] {
                painter.circle_filled(
                    centre + radius * Vec2::angled(angle(end)),
                    0.5 * width,
                    colour,
                );
            }
            painter.line(
                paint::arc(centre, radius, angle(from), angle(to)),
                Stroke::new(width, colour),
            );
        };
        rounded_arc(0.0, 1.0, LINE);
        let mut mesh = Mesh::default();
        let lit = paint::arc(centre, radius, angle(self.origin), angle(travel));
        paint::add_ribbon(&mut mesh, &lit, 2.2 * width, |_| light(self.colour, 0.16 + 0.2 * hover));
        let body = radius - width - 2.0;
        paint::add_glow(
            &mut mesh,
            centre + vec2(0.0, 0.25 * body),
            Vec2::splat(1.9 * body),
            Color32::BLACK,
        );
        painter.add(mesh);
        rounded_arc(self.origin, travel, self.colour);

        painter.circle(
            centre,
            body,
            RAISED.lerp_to_gamma(TEXT, 0.03 + 0.05 * hover),
            Stroke::new(1.0, faded(TEXT, 0.1)),
        );
        paint::glow(painter, centre - vec2(0.0, 0.3 * body), 0.75 * body, TEXT, 0.06);
        let direction = Vec2::angled(angle(travel));
        let pointer = [0.35, 0.92].map(|share| centre + share * body * direction);
        painter.line_segment(pointer, Stroke::new(2.0, TEXT));
    }
}

/// The whole notches that the wheel has turned. A trackpad's small moves add up to them.
fn wheel_notches(ui: &Ui, id: Id) -> f32 {
    const POINTS_PER_NOTCH: f32 = 20.0;
    let notches = |event: &Event| match *event {
        Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } => {
            (delta.x + delta.y) / POINTS_PER_NOTCH
        }
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    let turned: f32 = ui.input(|input| input.events.iter().map(notches).sum());
    ui.data_mut(|data| {
        let total = data.get_temp_mut_or(id.with("wheel"), 0.0f32);
        let whole = (*total + turned).trunc();
        *total += turned - whole;
        whole
    })
}

/// Gives a text field the focus, with all of `text` selected.
pub(crate) fn focus_all(ui: &Ui, id: Id, text: &str) {
    let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
    let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
    state.cursor.set_char_range(Some(all));
    state.store(ui.ctx(), id);
    ui.memory_mut(|memory| memory.request_focus(id));
}
