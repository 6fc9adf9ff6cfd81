//! The search field over a picker's list of instruments.

use egui::{Rect, Ui};
use eigentone_ui::layout::cut_top;
use eigentone_ui::theme::ROW;

use super::filter::Filter;
use crate::instruments::Instruments;
use crate::listing::{Item, Kind};

/// It has the keys from the moment that it is first shown.
#[derive(Default)]
pub(super) struct PickerSearch {
    filter: Filter,
    has_had_focus: bool,
}

impl PickerSearch {
    /// Draws the field in a row that it cuts from `room`. Gives the instruments that it finds.
    pub fn show(&mut self, ui: &mut Ui, room: &mut Rect, instruments: &Instruments) -> Vec<Item> {
        let row = cut_top(room, ROW);
        let field = self.filter.search_field(ui, row, "Name or tag", !self.has_had_focus);
        // A dialog is measured unseen in its first frame, and a field that is unseen loses the focus.
        self.has_had_focus |= field.has_focus() && !ui.is_sizing_pass();
        let marks = instruments.marks();
        let is_found = |item: &&Item| {
            !matches!(item.kind, Kind::Damaged(_)) && self.filter.passes(item, &marks)
        };
        instruments.items().iter().filter(is_found).cloned().collect()
    }
}
