//! The Analyzer's editor: a large picture, the four gestures beside it, and the controls below.

mod capture;
mod controls;
mod heard;
mod heat;
mod readouts;
mod settings;
mod studies;
#[cfg(test)]
mod tests;
mod trouble;
mod views;

use std::sync::Arc;

use egui::{Key, Rect, Ui, vec2};
use eigentone_plugin::{App, WindowSpec};
use eigentone_ui::theme::{self, ROW};
use eigentone_ui::{header, layout, notice, resize_corner, segmented};

use crate::{Handle, Outcome};
use heard::Heard;
use settings::{Settings, View};
use studies::Studies;
use views::{OutcomeView, ScopeView};

pub(crate) const WINDOW: WindowSpec =
    WindowSpec { title: "Eigentone Analyzer", size: [1100.0, 720.0], min_size: [860.0, 580.0] };

const DECK_HEIGHT: f32 = 116.0;
/// The gestures' share of the width, and their least and most.
const READOUTS_SHARE: f32 = 0.18;
const READOUTS_WIDTH: [f32; 2] = [168.0, 300.0];

/// All that the window shows.
pub struct Editor {
    handle: Handle,
    settings: Settings,
    /// The settings as the host's project last had them.
    saved: String,
    heard: Heard,
    studies: Studies,
    scope: ScopeView,
    outcome: Option<OutcomeView>,
}

impl Editor {
    /// An editor that draws in `egui`.
    pub fn new(egui: &egui::Context, handle: Handle) -> Self {
        theme::install(egui);
        let saved = handle.view();
        Self {
            settings: Settings::read(&saved),
            saved,
            heard: Heard::new(egui),
            studies: Studies::default(),
            scope: ScopeView::default(),
            outcome: handle.outcome().map(OutcomeView::new),
            handle,
        }
    }

    /// Takes in all that has changed outside the window.
    fn catch_up(&mut self, ui: &Ui) {
        let saved = self.handle.view();
        if saved != self.saved {
            (self.settings, self.saved) = (Settings::read(&saved), saved);
        }
        self.heard.update(&self.handle, ui.input(|input| input.time));
        self.follow_outcome(self.handle.outcome());
        if self.settings.view == View::Capture && self.outcome.is_none() {
            self.settings.view = View::Scope;
        }
        let unpictured =
            self.outcome.as_mut().and_then(|view| view.unpictured(ui.ctx(), &self.studies));
        self.studies.ask(&self.handle, &self.heard, &self.settings, unpictured);
    }

    /// A new instrument comes into view, unless the scope is being projected.
    fn follow_outcome(&mut self, outcome: Option<Arc<Outcome>>) {
        let Some(outcome) = outcome else { return self.outcome = None };
        if !self.outcome.as_mut().is_some_and(|view| view.goes_on_with(&outcome)) {
            self.outcome = Some(OutcomeView::new(outcome));
            if !self.settings.fills_window {
                self.settings.view = View::Capture;
            }
        }
    }

    fn keep_settings(&mut self, before: &Settings) {
        if self.settings != *before {
            self.saved = self.settings.write();
            self.handle.set_view(self.saved.clone());
        }
        self.scope.send_embedding(&self.handle, &self.settings, self.studies.delays());
    }

    /// Draws all but the stage, and gives the room that is left for it.
    fn surroundings(&mut self, ui: &mut Ui) -> Rect {
        let (mut bar, mut body) = header(ui, "Analyzer");
        let views = &View::ALL[..View::ALL.len() - usize::from(self.outcome.is_none())];
        let names: Vec<_> = views.iter().map(|view| view.name()).collect();
        let mut chosen = views.iter().position(|&view| view == self.settings.view).unwrap_or(0);
        let tabs = segmented(&mut layout::row(ui, bar), vec2(0.0, ROW + 4.0), &names, &mut chosen);
        self.settings.view = views[chosen];
        bar.min.x = tabs.rect.right() + 2.0 * theme::GAP;
        trouble::input_meter(ui, bar, &self.heard);

        let deck = layout::cut_bottom(&mut body, DECK_HEIGHT);
        let [capture, midi, range] = layout::columns(deck, [2.5, 2.45, 1.05]);
        capture::card(ui, capture, &self.handle, self.heard.peak());
        controls::midi_card(ui, midi, &self.handle, self.heard.snapshot.midi_notes);
        controls::range_card(ui, range, &self.handle);
        if !matches!(self.settings.view, View::Gestures | View::Capture) {
            let width = (READOUTS_SHARE * body.width()).clamp(READOUTS_WIDTH[0], READOUTS_WIDTH[1]);
            readouts::column(ui, layout::cut_right(&mut body, width), &self.heard);
        }
        body
    }

    fn stage(&mut self, ui: &mut Ui, rect: Rect) {
        let heard = &self.heard;
        match (self.settings.view, &mut self.outcome) {
            (View::Capture, Some(outcome)) => return outcome.show(ui, rect, &self.handle),
            (View::Scope | View::Capture, _) => {
                self.scope.show(ui, rect, heard, &mut self.settings)
            }
            (View::Spectrum, _) => views::spectrum(ui, rect, heard, &self.studies.partials()),
            (View::Gestures, _) => views::gestures(ui, rect, heard),
            (View::Tuner, _) => views::tuner(ui, rect, heard),
            (View::Harmony, _) => views::harmony(ui, rect, heard),
        }
        if !self.settings.fills_window {
            trouble::explain(ui, rect, heard, self.settings.view);
        }
    }
}

impl App for Editor {
    fn ui(&mut self, ui: &mut Ui) {
        self.catch_up(ui);
        let before = Settings::read(&self.saved);
        self.settings.fills_window &=
            self.settings.view == View::Scope && !ui.input(|input| input.key_pressed(Key::Escape));
        let stage = match self.settings.fills_window {
            true => ui.ctx().content_rect(),
            false => self.surroundings(ui),
        };
        self.stage(ui, stage);
        if let Some(shown) = self.handle.notices().latest()
            && notice(ui.ctx(), stage, &shown.text, shown.is_trouble)
        {
            self.handle.notices().dismiss();
        }
        if !self.settings.fills_window {
            resize_corner(ui, WINDOW.min_size.into());
        }
        self.keep_settings(&before);
    }
}
