//! The Synth's editor: a browser, a living picture of the instrument, its controls and a keyboard.

mod browser;
mod chooser;
mod cycle;
mod deck;
mod dialogs;
mod header;
mod history;
mod keyboard;
mod modal;
mod session;
#[cfg(test)]
mod tests;
mod tuning;

use egui::{Align2, Rect, Ui, vec2};
use eigentone_dsp::Model;
use eigentone_dsp::play::note_name;
use eigentone_plugin::{App, WindowSpec};
use eigentone_ui::layout::{self, cut_bottom, cut_left, cut_right};
use eigentone_ui::theme::{self, MUTED, TEAL, TEXT};
use eigentone_ui::{Button, paint};

use crate::{Handle, Learning};
use dialogs::Dialog;
use session::Session;

pub(crate) const WINDOW: WindowSpec =
    WindowSpec { title: "Eigentone Synth", size: [1120.0, 740.0], min_size: [920.0, 620.0] };

/// The room in the picture's upper right corner for its hints and buttons.
const TOOLS_WIDTH: f32 = 240.0;

/// All that the window shows.
pub struct Editor {
    session: Session,
    browser: browser::Browser,
    modal: modal::Picture,
    cycle: cycle::Picture,
    deck: deck::Deck,
    keyboard: keyboard::Keyboard,
    dialog: Option<Dialog>,
}

impl Editor {
    /// An editor that draws in `egui`, from its next frame on.
    pub fn new(egui: &egui::Context, handle: Handle) -> Self {
        theme::install(egui);
        Self {
            session: Session::new(handle),
            browser: browser::Browser::default(),
            modal: modal::Picture::default(),
            cycle: cycle::Picture::default(),
            deck: deck::Deck::default(),
            keyboard: keyboard::Keyboard::default(),
            dialog: None,
        }
    }

    fn picture(&mut self, ui: &mut Ui, rect: Rect) {
        let painter = paint::stage(ui.painter(), rect);
        let instrument = self.session.instrument();
        let mut title = rect.shrink2(vec2(18.0, 0.0)).with_min_y(rect.top() + 10.0);
        title.set_height(40.0);
        let tools = cut_right(&mut title, TOOLS_WIDTH);
        let mut plot = rect.with_min_y(title.bottom());
        plot.max.y -= 4.0;
        let summary = match &instrument.model {
            Model::Modal(model) => {
                self.modal.show(ui, &painter, [plot, tools], model, &mut self.session);
                modal::summary(model)
            }
            Model::Cycle(model) => {
                self.cycle.show(ui, &painter, [plot, tools], model, &mut self.session);
                format!("{} clusters of cycles", model.pitched.clusters.len())
            }
        };
        let root = format!("{summary}  ·  root {}", note_name(instrument.root_hz));
        paint::fitted(&painter, title, Align2::LEFT_TOP, &root, theme::strong(13.0), TEXT);
        title.min.y += 19.0;
        let font = theme::font(theme::SMALL);
        paint::fitted(&painter, title, Align2::LEFT_TOP, &instrument.credit, font, MUTED);
    }

    fn messages(&self, ui: &mut Ui, over: Rect) {
        let handle = &self.session.handle;
        if let Some(learning) = handle.learning()
            && show_learning(ui, over, &learning)
        {
            handle.cancel_learning();
        }
        if let Some(notice) = handle.notices().latest().filter(|_| self.dialog.is_none())
            && eigentone_ui::notice(ui.ctx(), over, &notice.text, notice.is_trouble)
        {
            handle.notices().dismiss();
        }
    }
}

impl App for Editor {
    fn ui(&mut self, ui: &mut Ui) {
        self.session.begin_frame(ui.ctx());
        let (bar, mut body) = eigentone_ui::header(ui, "Synth");
        // A host may force a window below its least size. It is then cut off, not crushed.
        body.max = body.max.max(egui::Pos2::from(WINDOW.min_size) - egui::Vec2::splat(theme::GAP));
        let height = body.height();
        if self.browser.is_shown {
            let width = (0.19 * body.width()).clamp(190.0, 280.0);
            self.browser.show(ui, cut_left(&mut body, width), &self.session, &mut self.dialog);
        }
        let keys = cut_bottom(&mut body, (0.095 * height).clamp(50.0, 100.0));
        let deck = cut_bottom(&mut body, (0.345 * height).clamp(214.0, 290.0));
        header::show(ui, bar, &mut self.session, &mut self.browser, &mut self.dialog);
        self.picture(ui, body);
        self.deck.show(ui, deck, &mut self.session, &mut self.dialog);
        self.keyboard.show(ui, keys, &mut self.session);
        self.messages(ui, body);
        self.dialog.take_if(|dialog| dialog.show(ui.ctx(), &self.session.handle));
        eigentone_ui::resize_corner(ui, WINDOW.min_size.into());
    }
}

/// Dims the picture under the progress of a fit. Gives whether the user has cancelled it.
fn show_learning(ui: &mut Ui, over: Rect, learning: &Learning) -> bool {
    ui.painter().rect_filled(over, theme::CARD_RADIUS, theme::faded(theme::SUNKEN, 0.8));
    let card = Rect::from_center_size(over.center(), vec2(400.0, 92.0));
    let mut inner = paint::card(ui.painter(), card, "Learning", TEAL).shrink2(vec2(6.0, 4.0));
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
    layout::row_from_right(ui, button).add(Button::new("Cancel")).clicked()
}
