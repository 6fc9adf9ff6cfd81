//! The harmony wheel: twelve pitch classes around the circle of fifths, and the notes on a keyboard.

use std::f32::consts::TAU;

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Stroke, Ui, Vec2, pos2, vec2};
use eigentone_dsp::follow::{Harmony, pitch_class_name};
use eigentone_plugin::key_name;
use eigentone_ui::theme::{self, BACKGROUND, LINE, MUTED, PANEL, RAISED, TEXT, faded, light};
use eigentone_ui::{layout, paint, text_line};

use crate::editor::input::InputHistory;

/// Chords by their semitones above the root, the more usual first.
const CHORDS: [(&str, &[u8]); 18] = [
    ("", &[0, 4, 7]),
    ("m", &[0, 3, 7]),
    ("7", &[0, 4, 7, 10]),
    ("maj7", &[0, 4, 7, 11]),
    ("m7", &[0, 3, 7, 10]),
    ("5", &[0, 7]),
    ("sus4", &[0, 5, 7]),
    ("sus2", &[0, 2, 7]),
    ("dim", &[0, 3, 6]),
    ("aug", &[0, 4, 8]),
    ("6", &[0, 4, 7, 9]),
    ("m6", &[0, 3, 7, 9]),
    ("m7b5", &[0, 3, 6, 10]),
    ("dim7", &[0, 3, 6, 9]),
    ("add9", &[0, 2, 4, 7]),
    ("9", &[0, 2, 4, 7, 10]),
    ("7", &[0, 4, 10]),
    ("m7", &[0, 3, 10]),
];
/// Where the petals begin and end, as shares of the wheel's radius.
const PETALS: [f32; 2] = [0.42, 0.86];
const KEYS: std::ops::RangeInclusive<u8> = 28..=100;

/// Where a note's pitch class lies among the fifths, in turns from C.
fn turns(note: u8) -> f32 {
    f32::from(note % 12 * 7 % 12) / 12.0
}

fn colour(note: u8) -> Color32 {
    theme::spectrum(1.0 - (2.0 * turns(note) - 1.0).abs())
}

/// The name of the chord that `notes` make, lowest first. Its bass is taken for its root if it can be.
fn chord_name(notes: &[u8]) -> Option<String> {
    let set = |notes: &[u8], shift: u8| {
        notes.iter().fold(0_u16, |set, note| set | 1 << ((note + shift) % 12))
    };
    let bass = *notes.first()?;
    if set(notes, 0).count_ones() == 1 {
        return Some(pitch_class_name(bass).into());
    }
    notes.iter().find_map(|&root| {
        let (kind, _) = CHORDS.iter().find(|(_, steps)| set(steps, root) == set(notes, 0))?;
        let over =
            if root == bass { String::new() } else { format!("/{}", pitch_class_name(bass)) };
        Some(format!("{}{kind}{over}", pitch_class_name(root)))
    })
}

pub fn harmony(ui: &Ui, rect: Rect, input: &InputHistory) {
    let painter = paint::stage(ui.painter(), rect);
    let harmony = &input.snapshot.harmony;
    let notes: Vec<u8> = harmony.notes().collect();
    let mut room = rect.shrink(14.0);
    keyboard(
        &painter,
        layout::cut_bottom(&mut room, (0.09 * rect.height()).clamp(36.0, 80.0)),
        &notes,
    );
    let (centre, radius) = (room.center(), 0.49 * room.size().min_elem());
    wheel(&painter, centre, radius, harmony);

    let hub = Rect::from_center_size(centre, vec2(1.8 * PETALS[0] * radius, 0.3 * radius));
    let names = notes.iter().map(|&note| key_name(note)).collect::<Vec<_>>().join(" ");
    let small = theme::font((0.06 * radius).max(theme::SMALL).round());
    match chord_name(&notes) {
        Some(name) => {
            let size = (1.0 / name.chars().count() as f32).min(0.26) * radius;
            text_line(
                ui,
                hub.translate(vec2(0.0, -0.05 * radius)),
                Align2::CENTER_CENTER,
                &name,
                theme::strong(size.round()),
                TEXT,
            );
            text_line(
                ui,
                hub.translate(vec2(0.0, 0.16 * radius)),
                Align2::CENTER_CENTER,
                &names,
                small,
                MUTED,
            );
        }
        None => {
            let (text, ink) =
                if notes.is_empty() { ("Play a chord", MUTED) } else { (&*names, TEXT) };
            text_line(ui, hub, Align2::CENTER_CENTER, text, small, ink);
        }
    }
}

fn wheel(painter: &Painter, centre: Pos2, radius: f32, harmony: &Harmony) {
    let [inner, outer] = PETALS.map(|share| share * radius);
    for (class, strength) in (0..).zip(harmony.pitch_classes) {
        let angle = TAU * (turns(class) - 0.25);
        let (direction, ink) = (Vec2::angled(angle), colour(class));
        petal(painter, centre, angle, [inner, outer], [faded(PANEL, 0.7), RAISED], LINE);
        if strength > 0.02 {
            let tip = inner + strength * (outer - inner);
            paint::glow(painter, centre + tip * direction, 0.42 * radius, ink, 0.3 * strength);
            petal(
                painter,
                centre,
                angle,
                [inner, tip],
                [light(ink, 0.08), light(ink, 0.75 * strength)],
                faded(ink, 0.4 + strength),
            );
        }
        let size = (0.075 * radius).max(theme::BODY).round();
        let (font, ink) =
            if strength > 0.3 { (theme::strong(size), TEXT) } else { (theme::font(size), MUTED) };
        painter.text(
            centre + 0.95 * radius * direction,
            Align2::CENTER_CENTER,
            pitch_class_name(class),
            font,
            ink,
        );
    }
}

/// A twelfth of a ring, shaded from its inner radius to its outer.
fn petal(
    painter: &Painter,
    centre: Pos2,
    angle: f32,
    radii: [f32; 2],
    colours: [Color32; 2],
    edge: Color32,
) {
    const STEPS: u32 = 10;
    let at = |step: u32, radius: f32| {
        let half = TAU / 24.0 - 2.5 / radius;
        centre + radius * Vec2::angled(angle + half * (2.0 * step as f32 / STEPS as f32 - 1.0))
    };
    let mut mesh = Mesh::default();
    for step in 0..=STEPS {
        mesh.colored_vertex(at(step, radii[0]), colours[0]);
        mesh.colored_vertex(at(step, radii[1]), colours[1]);
        if step > 0 {
            mesh.add_triangle(2 * step - 2, 2 * step - 1, 2 * step);
            mesh.add_triangle(2 * step - 1, 2 * step + 1, 2 * step);
        }
    }
    painter.add(mesh);
    let outline = (0..=STEPS)
        .map(|step| at(step, radii[0]))
        .chain((0..=STEPS).rev().map(|step| at(step, radii[1])));
    painter.add(egui::Shape::closed_line(outline.collect(), Stroke::new(1.0, edge)));
}

fn keyboard(painter: &Painter, rect: Rect, notes: &[u8]) {
    let is_black = |note: u8| pitch_class_name(note).len() > 1;
    let whites_below =
        |note: u8| (*KEYS.start()..note).filter(|&key| !is_black(key)).count() as f32;
    let width = rect.width() / whites_below(KEYS.end() + 1);
    for note in KEYS.filter(|&note| !is_black(note)).chain(KEYS.filter(|&note| is_black(note))) {
        let left = rect.left() + width * whites_below(note);
        let (key, rest) = match is_black(note) {
            true => (
                Rect::from_min_size(
                    pos2(left - 0.34 * width, rect.top()),
                    vec2(0.68 * width, 0.6 * rect.height()),
                ),
                BACKGROUND,
            ),
            false => (
                Rect::from_min_size(pos2(left + 0.5, rect.top()), vec2(width - 1.0, rect.height())),
                LINE,
            ),
        };
        let sounds = notes.contains(&note);
        painter.rect_filled(key, 2, if sounds { colour(note) } else { rest });
        if sounds {
            painter.circle_filled(key.center_bottom() - vec2(0.0, 6.0), 2.0, BACKGROUND);
        } else if note % 12 == 0 {
            painter.text(
                key.center_bottom(),
                Align2::CENTER_BOTTOM,
                key_name(note),
                theme::font(9.0),
                MUTED,
            );
        }
    }
}

#[test]
fn chords_are_named_by_their_bass_where_they_can_be() {
    let names = [
        &[48, 52, 55][..],
        &[52, 55, 60],
        &[45, 48, 52, 55],
        &[48, 52, 55, 57],
        &[42, 54],
        &[60, 61],
        &[],
    ]
    .map(chord_name);
    assert_eq!(names.map(Option::unwrap_or_default), ["C", "C/E", "Am7", "C6", "F#", "", ""]);
}
