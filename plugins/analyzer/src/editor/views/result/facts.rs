//! What was found in a zone: four short facts, and a few sentences under them.

use egui::{Align2, Color32, Rect, Sense, Ui, vec2};
use eigentone_capture::CaptureResult;
use eigentone_dsp::modal::Prediction;
use eigentone_dsp::play::note_name;
use eigentone_dsp::{Model, Zone};
use eigentone_learn::{Description, describe};
use eigentone_plugin::key_name;
use eigentone_ui::theme::{self, AMBER, BLUE, BODY, MUTED, SMALL, TEAL, TEXT, VIOLET};
use eigentone_ui::{Icon, layout, paint, text_line};

const CARDS_HEIGHT: f32 = 72.0;
const LINE_HEIGHT: f32 = 11.0;

/// A verdict, and the figure behind it.
type Fact = (String, String);

/// Takes the room that it needs from the foot of `rect`.
pub fn show(ui: &mut Ui, rect: &mut Rect, result: &CaptureResult, index: usize) {
    let (learned, zone) = (&result.learned, &result.learned.preset.zones[index]);
    let Description { found, prediction, invitation, .. } = describe(zone);
    let found = [found].into_iter().chain(prediction).collect::<Vec<_>>().join(" ");
    let next = learned.advice.first().cloned().or(invitation).unwrap_or_default();
    let lines = [
        (Icon::Plus, TEAL, next, TEXT),
        (Icon::Check, BLUE, found, MUTED),
        (Icon::List, MUTED, learned.notes.join(" "), MUTED),
    ];
    for (icon, colour, text, ink) in lines.into_iter().filter(|line| !line.2.is_empty()).rev() {
        let line = layout::cut_bottom(rect, LINE_HEIGHT).expand2(vec2(0.0, 3.0));
        icon.paint(ui.painter(), line.left_center() + vec2(12.0, 0.0), colour);
        let room = line.with_min_x(line.left() + 26.0);
        text_line(ui, room, Align2::LEFT_CENTER, &text, theme::font(BODY), ink);
        // The line may have been cut short.
        ui.interact(line, ui.scope_id().with(&text), Sense::hover()).on_hover_text(&text);
    }

    let takes =
        learned.zones[index].strikes.len().max(usize::from(is_phrase(zone)) * result.recordings);
    let facts: [(&str, Color32, Fact); 4] = [
        ("Match to this take", TEAL, fit(zone)),
        ("Behaviour", BLUE, behaviour(zone)),
        ("Learned as", VIOLET, kind(zone, takes)),
        ("Root", AMBER, root(zone)),
    ];
    let cards = layout::columns(layout::cut_bottom(rect, CARDS_HEIGHT), [1.0; 4]);
    for (card, (title, colour, (verdict, detail))) in cards.into_iter().zip(facts) {
        let room = paint::card(ui.painter(), card, title, colour).shrink2(vec2(6.0, 0.0));
        let (upper, lower) = room.split_top_bottom_at_fraction(0.52);
        text_line(ui, upper, Align2::LEFT_CENTER, &verdict, theme::strong(17.0), TEXT);
        text_line(ui, lower, Align2::LEFT_CENTER, &detail, theme::font(SMALL), MUTED);
    }
}

fn is_phrase(zone: &Zone) -> bool {
    matches!(zone.model, Model::Cycle(_))
}

fn fit(zone: &Zone) -> Fact {
    let Some(db) = zone.mismatch_db else { return ("Not measured".into(), String::new()) };
    let verdicts = [(1.5, "Very close"), (2.5, "Close"), (4.0, "Fair")];
    let verdict = verdicts.into_iter().find(|(most_db, _)| db <= *most_db);
    (verdict.map_or("Rough", |it| it.1).into(), format!("{db:.1} dB apart on average"))
}

/// Only a prediction of sound that the fit did not use may be called closer.
fn behaviour(zone: &Zone) -> Fact {
    let Model::Modal(model) = &zone.model else {
        return ("Sustained".into(), "Its timbre follows your playing".into());
    };
    let traits = [
        (zone.response.cascade.is_some() || model.bloom != 0.0, "Blooms"),
        (model.glide != 0.0, "Glides"),
        (!model.triads.is_empty(), "Coupled"),
    ];
    let Some((_, verdict)) = traits.into_iter().find(|it| it.0) else {
        return ("Linear".into(), "Its modes ring on their own".into());
    };
    let detail = match zone.response.prediction {
        Some(Prediction { nonlinear_db, linear_db, .. }) => {
            let way = if nonlinear_db <= linear_db { "better" } else { "worse" };
            format!("Predicts {:.1} dB {way} than linear", (linear_db - nonlinear_db).abs())
        }
        None => "More so the harder it is hit".into(),
    };
    (verdict.into(), detail)
}

fn kind(zone: &Zone, takes: usize) -> Fact {
    let takes = if takes == 1 { "one take".into() } else { format!("{takes} takes") };
    let (kind, size) = match &zone.model {
        Model::Modal(model) if model.modes.len() == 1 => ("Strike", "1 mode".into()),
        Model::Modal(model) => ("Strike", format!("{} modes", model.modes.len())),
        Model::Cycle(model) => ("Phrase", format!("{} timbres", model.pitched.clusters.len())),
    };
    let sides = if zone.stereo.is_some() { ", stereo" } else { "" };
    (format!("{kind}{sides}"), format!("{size}, from {takes}"))
}

fn root(zone: &Zone) -> Fact {
    match zone.pad {
        true => (format!("Pad on {}", key_name(zone.key)), "It sounds as recorded".into()),
        false => (note_name(zone.root_hz).replace(" -", " −"), format!("{:.1} Hz", zone.root_hz)),
    }
}

#[cfg(test)]
mod tests {
    use eigentone_dsp::modal::{ModalModel, Nonlinearity};

    use super::*;

    #[test]
    fn a_model_is_called_better_only_if_it_predicted_better() {
        let nonlinearity = Some(Nonlinearity { e_delta_db: 9.0, phi_db: -30.0 });
        let model = ModalModel { glide: 0.1, nonlinearity, ..ModalModel::default() };
        let mut zone = Zone::new(100.0, Model::Modal(model));
        assert!(!behaviour(&zone).1.contains("dB"));
        for (nonlinear_db, words) in [(2.0, "1.0 dB better"), (3.5, "0.5 dB worse")] {
            zone.response.prediction = Some(Prediction::new(nonlinear_db, 3.0));
            assert!(behaviour(&zone).1.contains(words));
        }
    }
}
