//! A dialog that picks a whole instrument, without playing it.

use std::sync::Arc;

use egui::{Context, vec2};
use eigentone_dsp::Preset;
use eigentone_ui::Icon;
use eigentone_ui::theme::MUTED;

use super::picker_list::list;
use super::picker_search::PickerSearch;
use crate::instruments::Instruments;
use crate::listing::Kind;
use crate::loaded::Origin;

const SIZE: egui::Vec2 = vec2(320.0, 380.0);

/// The instruments of the library and the factory.
#[derive(Default)]
pub struct InstrumentPicker {
    search: PickerSearch,
    /// The one that was clicked, while it is being read.
    picked: Option<Origin>,
}

impl InstrumentPicker {
    /// Draws the picker in `slot`, and empties that when it is over. Gives what was picked.
    pub fn show(
        slot: &mut Option<Self>,
        egui: &Context,
        title: &str,
        instruments: &Instruments,
    ) -> Option<Arc<Preset>> {
        let picker = slot.as_mut()?;
        let is_closed = eigentone_ui::dialog(egui, title, SIZE.x, |ui| {
            let (_, mut rect) = ui.allocate_space(SIZE);
            let items = picker.search.show(ui, &mut rect, instruments);
            let line = |row: usize| {
                let icon = if items[row].kind == Kind::Modal { Icon::Modes } else { Icon::Wave };
                ((icon, MUTED), items[row].name.clone(), false)
            };
            if let Some(row) = list(ui, rect, "instruments", items.len(), line) {
                instruments.inspect(picker.picked.insert(items[row].origin.clone()).clone());
            }
        });
        let picked = picker.picked.as_ref().and_then(|origin| instruments.inspected(origin));
        slot.take_if(|_| is_closed || picked.is_some());
        picked
    }
}
