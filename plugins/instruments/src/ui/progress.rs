//! The progress of a recording or a sample library that is being learned.

use egui::{Align2, Rect, Ui, vec2};
use eigentone_ui::layout::{self, cut_bottom, cut_right};
use eigentone_ui::theme::{self, TEAL, TEXT};
use eigentone_ui::{Button, paint};

use crate::instruments::Instruments;

/// While something is being learned, dims `over` and shows how far it is, with a way to cancel.
pub fn learning_card(ui: &mut Ui, over: Rect, instruments: &Instruments) {
    let Some(learning) = instruments.learning() else { return };
    ui.painter().rect_filled(over, theme::CARD_RADIUS, theme::faded(theme::SUNKEN, 0.8));
    let title = format!("Learning  {:.0}%", 100.0 * learning.fraction);
    let card = Rect::from_center_size(over.center(), vec2(400.0, 92.0));
    let mut inner = paint::card(ui.painter(), card, &title, TEAL).shrink2(vec2(6.0, 4.0));
    let bar = cut_bottom(&mut inner, 6.0);
    eigentone_ui::progress(ui.painter(), bar, learning.fraction, TEAL);
    let button = cut_right(&mut inner, 70.0);
    paint::fitted(
        ui.painter(),
        inner,
        Align2::LEFT_CENTER,
        &learning.name,
        theme::strong(15.0),
        TEXT,
    );
    if layout::row_from_right(ui, button).add(Button::new("Cancel")).clicked() {
        instruments.cancel_learning();
    }
}
