//! The MIDI card's buttons: the key that notes are moved to, and saving the last take.

use egui::{Id, Rect, Ui, vec2};
use eigentone_plugin::set_parameter;
use eigentone_ui::theme::ROW;
use eigentone_ui::{Button, dialog, layout, segmented};
use nice_plug::prelude::Enum;

use crate::api::EditorApi;
use crate::key::{Snap, Tonic};

const DIALOG_WIDTH: f32 = 520.0;

pub fn buttons(ui: &mut Ui, rect: Rect, api: &EditorApi) {
    let (params, id) = (api.params(), Id::unique("key dialog"));
    let mut row = layout::row(ui, rect);
    let (tonic, scale) = (params.tonic.value().to_index(), params.scale.value());
    let (tonic, name) = (Tonic::variants()[tonic], Snap::variants()[scale.to_index()]);
    let help = match scale {
        Snap::Off => "Move the melody's notes into a key.".into(),
        _ => format!("The melody's notes are moved into {tonic} {name}."),
    };
    let key = row.add(Button::new("Key").selected(scale != Snap::Off)).on_hover_text(help);
    let save = row.add_enabled(api.has_take(), Button::new("Save Notes"));
    if save.on_hover_text("Save the melody that was heard last as a MIDI file.").clicked() {
        api.save_take();
    }
    if key.clicked() || ui.data(|data| data.get_temp::<bool>(id)) == Some(true) {
        let is_closed = dialog(ui.ctx(), "Snap to a key", DIALOG_WIDTH, |ui| choices(ui, api));
        ui.data_mut(|data| data.insert_temp(id, !is_closed || key.clicked()));
    }
}

fn choices(ui: &mut Ui, api: &EditorApi) {
    let params = api.params();
    let mut tonic = params.tonic.value().to_index();
    if segmented(ui, vec2(DIALOG_WIDTH, ROW), Tonic::variants(), &mut tonic).changed() {
        set_parameter(api.host(), &params.tonic, Tonic::from_index(tonic));
    }
    ui.horizontal_wrapped(|ui| {
        for (index, name) in Snap::variants().iter().enumerate() {
            let is_chosen = index == params.scale.value().to_index();
            if ui.add(Button::new(name).selected(is_chosen)).clicked() {
                set_parameter(api.host(), &params.scale, Snap::from_index(index));
            }
        }
    });
}
