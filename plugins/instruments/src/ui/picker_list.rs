//! The scrolling list of a dialog that picks something.

use egui::{Id, Rect, ScrollArea, Sense, Ui, vec2};
use eigentone_ui::{Icon, layout, list_line, theme};

const LINE_HEIGHT: f32 = 25.0;

/// `line` gives a row's icon, its text and whether it is chosen. Gives the row that was clicked.
pub(super) fn list(
    ui: &mut Ui,
    rect: Rect,
    name: &str,
    rows: usize,
    line: impl Fn(usize) -> ((Icon, egui::Color32), String, bool),
) -> Option<usize> {
    ui.painter().rect_filled(rect, theme::RADIUS, theme::SUNKEN);
    let (mut column, mut clicked) = (layout::column(ui, rect.shrink(4.0)), None);
    column.spacing_mut().item_spacing.y = 0.0;
    let area = ScrollArea::vertical().id_salt(name).auto_shrink(false);
    area.show_rows(&mut column, LINE_HEIGHT, rows, |ui, shown| {
        for row in shown {
            let (_, rect) = ui.allocate_space(vec2(ui.available_width(), LINE_HEIGHT));
            let response = ui.interact(rect, Id::unique(("picker", name, row)), Sense::click());
            let (icon, text, is_chosen) = line(row);
            list_line(ui, &response, rect, icon, &text, is_chosen);
            clicked = clicked.or(response.clicked().then_some(row));
        }
    });
    clicked
}
