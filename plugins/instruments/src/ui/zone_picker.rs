//! A dialog that picks one zone of another instrument.

use std::sync::Arc;

use egui::{Align2, Context, Rect, Ui, vec2};
use eigentone_dsp::Preset;
use eigentone_plugin::zone_name;
use eigentone_ui::theme::{MUTED, TEAL};
use eigentone_ui::{Icon, layout, paint};

use super::picker_list::list;
use super::picker_search::PickerSearch;
use crate::instruments::Instruments;
use crate::listing::Kind;
use crate::loaded::Origin;

const WIDTH: f32 = 520.0;
const LIST_HEIGHT: f32 = 330.0;

/// The instruments of the same kind as the one that plays, beside the zones of one of them.
#[derive(Default)]
pub struct ZonePicker {
    search: PickerSearch,
    source: Option<Origin>,
}

impl ZonePicker {
    /// Draws the picker in `slot`, and empties that when it is over. Gives an instrument and the
    /// index of the zone that was picked.
    pub fn show(
        slot: &mut Option<Self>,
        egui: &Context,
        instruments: &Instruments,
    ) -> Option<(Arc<Preset>, usize)> {
        let (picker, mut picked) = (slot.as_mut()?, None);
        let title = "Add a zone from another instrument";
        let is_closed = eigentone_ui::dialog(egui, title, WIDTH, |ui| {
            let (_, rect) = ui.allocate_space(vec2(WIDTH, LIST_HEIGHT));
            let [left, right] = layout::columns(rect, [1.0; 2]);
            picker.sources(ui, left, instruments);
            let source = picker.source.as_ref().and_then(|origin| instruments.inspected(origin));
            let zones = source.as_ref().map_or(Vec::new(), |preset| preset.indices_by_key());
            let line = |row: usize| {
                let name =
                    |preset: &Arc<Preset>| format!("Add {}", zone_name(&preset.zones[zones[row]]));
                ((Icon::Plus, TEAL), source.as_ref().map(name).unwrap_or_default(), false)
            };
            let row = list(ui, right, "zones", zones.len(), line);
            if zones.is_empty() {
                paint::label(
                    ui.painter(),
                    right.center(),
                    Align2::CENTER_CENTER,
                    "Choose an instrument.",
                );
            }
            picked = source.zip(row.map(|row| zones[row]));
        });
        slot.take_if(|_| is_closed || picked.is_some());
        picked
    }

    fn sources(&mut self, ui: &mut Ui, mut rect: Rect, instruments: &Instruments) {
        let kind = Kind::of(&instruments.loaded().preset);
        let icon = if kind == Kind::Modal { Icon::Modes } else { Icon::Wave };
        let mut items = self.search.show(ui, &mut rect, instruments);
        items.retain(|item| item.kind == kind);
        let line = |row: usize| {
            let is_chosen = self.source.as_ref() == Some(&items[row].origin);
            ((icon, if is_chosen { TEAL } else { MUTED }), items[row].name.clone(), is_chosen)
        };
        if let Some(row) = list(ui, rect, "sources", items.len(), line) {
            self.source = Some(items[row].origin.clone());
            instruments.inspect(items[row].origin.clone());
        }
    }
}
