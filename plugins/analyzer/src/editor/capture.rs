//! The Capture button, which shows where a capture stands.

use std::f32::consts::TAU;
use std::time::Duration;

use egui::{
    Align2, Color32, CursorIcon, Mesh, Painter, Pos2, Rect, Role, Sense, Stroke, Ui, Vec2,
    WidgetInfo, vec2,
};
use eigentone_capture::CaptureState;
use eigentone_ui::theme::{
    self, AMBER, LINE, MUTED, RAISED, ROSE, ROW, SMALL, TEAL, TEXT, faded, light,
};
use eigentone_ui::{layout, paint, text_line};

use super::controls::{choice, switch};
use crate::api::EditorApi;

/// The longest capture, at which the ring is full.
const LONGEST_S: f32 = 60.0;
const PULSE_HZ: f32 = 0.8;

/// How one state looks.
struct Look {
    title: String,
    hint: &'static str,
    /// What a press does.
    action: &'static str,
    colour: Color32,
    /// How much of the ring is lit.
    ring: f32,
}

impl Look {
    fn of(state: CaptureState, is_done: bool, keeps_listening: bool) -> Self {
        let (title, hint, action, colour, ring) = match state {
            CaptureState::Idle if is_done => (
                "Captured".into(),
                "Pick it in the Synth, or capture another",
                "Start capture",
                TEAL,
                1.0,
            ),
            CaptureState::Idle => {
                ("Capture".into(), "Press, then hit something or sing", "Start capture", ROSE, 0.0)
            }
            CaptureState::Waiting if keeps_listening => {
                ("Listening".into(), "Play on, or press to finish", "Stop waiting", AMBER, 1.0)
            }
            CaptureState::Waiting => {
                ("Waiting for a sound".into(), "Hit it or sing now", "Stop waiting", AMBER, 1.0)
            }
            CaptureState::Recording(seconds) => {
                let ring = (seconds / LONGEST_S).sqrt();
                (
                    format!("Recording  {seconds:.1} s"),
                    if keeps_listening {
                        "Play on, or press to finish"
                    } else {
                        "Let it ring out, or press to stop"
                    },
                    "Stop recording",
                    ROSE,
                    ring,
                )
            }
            CaptureState::Fitting(done) => (
                format!("Learning  {:.0}%", 100.0 * done),
                "Press to cancel",
                "Cancel learning",
                TEAL,
                done,
            ),
        };
        Self { title, hint, action, colour, ring }
    }
}

/// Gives whether the user has changed how a capture is learned.
pub fn card(ui: &mut Ui, rect: Rect, api: &EditorApi, peak: f32) -> bool {
    let state = api.capture.state();
    let look = Look::of(state, api.capture.result().is_some(), api.params().keep_listening.value());
    let mut room = paint::card(ui.painter(), rect, "", ROSE).shrink(6.0);
    let side = room.height().min(0.27 * room.width());
    if button(ui, layout::cut_left(&mut room, side), state, &look, peak) {
        match state {
            CaptureState::Idle => api.start_capture(false),
            CaptureState::Waiting | CaptureState::Recording(_) => api.capture.stop(),
            CaptureState::Fitting(_) => api.capture.cancel_fit(),
        }
        ui.ctx().request_repaint();
    }
    room.min.x += 4.0;
    room.set_width(room.width().min(300.0));
    let params = api.params();
    let (mut room, switches) = room.split_top_bottom_at_y(room.bottom() - ROW + 2.0);
    let mut switches = layout::row(ui, switches);
    let kit = switch(&mut switches, api, &params.kit)
        .on_hover_text("Give each object that you strike a key of its own, as in a drum kit.");
    switches.add_space(theme::GAP);
    switch(&mut switches, api, &params.keep_listening)
        .on_hover_text("Go on until you press again, and learn each note as you play it.");
    room.max.y -= 4.0;
    let kind = choice(ui, layout::cut_bottom(&mut room, ROW - 2.0), api, &params.capture_as)
        .on_hover_text("Whether a capture is learned as a strike or as a phrase.");
    let (title, hint) = room.split_top_bottom_at_fraction(0.64);
    text_line(ui, title, Align2::LEFT_CENTER, &look.title, theme::strong(18.0), TEXT);
    text_line(ui, hint, Align2::LEFT_TOP, look.hint, theme::font(SMALL + 0.5), MUTED);
    kit.changed() || kind.changed()
}

/// Gives whether it was pressed.
fn button(ui: &Ui, rect: Rect, state: CaptureState, look: &Look, peak: f32) -> bool {
    let response = ui
        .interact(rect, ui.scope_id().with("capture"), Sense::click())
        .on_hover_cursor(CursorIcon::PointingHand);
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, look.action));
    let hover = ui.ctx().animate_bool_responsive(response.id, response.hovered());
    let pulse = 0.5
        + 0.5 * (TAU * (f64::from(PULSE_HZ) * ui.input(|input| input.time)).fract() as f32).sin();
    let glow = match state {
        CaptureState::Idle => 0.12,
        CaptureState::Waiting => 0.15 + 0.3 * pulse,
        CaptureState::Recording(_) => 0.2 + 0.5 * peak.min(1.0).powf(0.3),
        CaptureState::Fitting(_) => 0.25,
    };
    if state != CaptureState::Idle {
        ui.ctx().request_repaint_after(Duration::from_millis(33));
    }
    let (painter, centre, radius) = (ui.painter(), rect.center(), 0.5 * rect.width() - 3.0);
    paint::glow(painter, centre, 1.3 * radius, look.colour, 2.0 * (glow + 0.15 * hover));
    painter.circle_stroke(centre, radius, Stroke::new(3.0, LINE));
    if look.ring > 0.0 {
        let (ring, mut mesh) = (
            paint::arc(centre, radius, -0.25 * TAU, (look.ring.min(1.0) - 0.25) * TAU),
            Mesh::default(),
        );
        paint::add_ribbon(&mut mesh, &ring, 8.0, |_| light(look.colour, 0.6 * glow));
        painter.add(mesh);
        painter.line(ring, Stroke::new(3.0, look.colour));
    }
    let face = RAISED.lerp_to_gamma(look.colour, 0.06 + 0.1 * hover);
    painter.circle(centre, radius - 7.0, face, Stroke::new(1.0, faded(look.colour, 0.25)));
    symbol(painter, centre, state, look.colour, pulse);
    response.on_hover_text(look.action).clicked()
}

/// Each state has a shape of its own, so that colour is not all that tells them apart.
fn symbol(painter: &Painter, centre: Pos2, state: CaptureState, colour: Color32, pulse: f32) {
    match state {
        CaptureState::Idle => {
            paint::glow(painter, centre, 34.0, ROSE, 0.5);
            painter.circle_filled(centre, 16.0, ROSE);
        }
        CaptureState::Waiting => {
            painter.circle_stroke(centre, 13.0 + 3.0 * pulse, Stroke::new(3.0, colour));
        }
        CaptureState::Recording(_) => {
            painter.rect_filled(Rect::from_center_size(centre, Vec2::splat(24.0)), 4, colour);
        }
        CaptureState::Fitting(_) => {
            for arm in [vec2(9.0, 9.0), vec2(9.0, -9.0)] {
                painter.line_segment([centre - arm, centre + arm], Stroke::new(2.5, colour));
            }
        }
    }
}
