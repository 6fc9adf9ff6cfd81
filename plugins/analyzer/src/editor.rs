//! The Analyzer's editor: a large picture, the four gestures beside it, and the controls below.

mod analyses;
mod capture;
mod controls;
mod input;
mod input_warning;
mod notes;
mod readouts;
mod settings;
mod spectrogram;
#[cfg(test)]
mod tests;
mod views;

use std::sync::Arc;

use egui::{Key, Rect, Ui, vec2};
use eigentone_capture::{CaptureResult, CaptureState, Review};
use eigentone_plugin::standalone::DevicePanel;
use eigentone_plugin::{App, WindowSpec};
use eigentone_ui::theme::{self, ROW};
use eigentone_ui::{Button, Icon, header, layout, notice, resize_corner, segmented};

use crate::api::EditorApi;
use crate::params::CaptureAs;
use analyses::Analyses;
use input::InputHistory;
use settings::{Settings, View};
use views::{ResultView, ScopeView};

pub(crate) const WINDOW: WindowSpec =
    WindowSpec { title: "Eigentone Analyzer", size: [1100.0, 720.0], min_size: [860.0, 580.0] };

const CONTROLS_HEIGHT: f32 = 128.0;
/// The gestures' share of the width, and their least and most.
const READOUTS_SHARE: f32 = 0.18;
const READOUTS_WIDTH: [f32; 2] = [168.0, 300.0];

/// All that the window shows.
pub struct Editor {
    api: EditorApi,
    settings: Settings,
    /// The settings as the host's project last had them.
    saved: String,
    input: InputHistory,
    analyses: Analyses,
    scope: ScopeView,
    result: Option<ResultView>,
    review: Review,
    devices: DevicePanel,
    /// Whether the capture that is going on has brought its result into view.
    has_shown_capture: bool,
    /// `Capture As` and `Kit` in the last frame, and whether the user has clicked one since.
    learning_settings: (CaptureAs, bool),
    has_touched_settings: bool,
}

impl Editor {
    /// An editor that draws in `egui`.
    pub fn new(egui: &egui::Context, api: EditorApi) -> Self {
        theme::install(egui);
        let saved = api.view();
        Self {
            settings: Settings::read(&saved),
            saved,
            input: InputHistory::new(egui),
            analyses: Analyses::default(),
            scope: ScopeView::default(),
            result: api.capture.result().map(ResultView::new),
            review: Review::new(&api.capture),
            devices: DevicePanel::new(api.host().clone()),
            learning_settings: learning_settings(&api),
            has_shown_capture: false,
            has_touched_settings: false,
            api,
        }
    }

    /// Takes in all that has changed outside the window.
    fn catch_up(&mut self, ui: &Ui) {
        let saved = self.api.view();
        if saved != self.saved {
            (self.settings, self.saved) = (Settings::read(&saved), saved);
        }
        self.input.update(&self.api, ui.input(|it| it.time));
        self.follow_result(self.api.capture.result());
        self.relearn_on_new_settings();
        if self.settings.view == View::Capture && self.result.is_none() {
            self.settings.view = View::Scope;
        }
        let to_picture =
            self.result.as_mut().and_then(|view| view.zone_to_picture(ui.ctx(), &self.analyses));
        self.analyses.ask(&self.api, &self.input, &self.settings, to_picture);
    }

    /// A new instrument comes into view, unless the scope is being projected. One that grows as the
    /// user plays does so only once.
    fn follow_result(&mut self, result: Option<Arc<CaptureResult>>) {
        let Some(result) = result else { return self.result = None };
        let is_new = match &mut self.result {
            Some(view) => view.update(result),
            None => {
                self.result = Some(ResultView::new(result));
                true
            }
        };
        if is_new && !self.settings.fills_window && !self.has_shown_capture {
            self.settings.view = View::Capture;
        }
        let is_capturing = self.api.capture.state() != CaptureState::Idle;
        self.has_shown_capture = is_capturing && (is_new || self.has_shown_capture);
    }

    /// A host applies a change of a parameter only a block later, so this waits to see it.
    fn relearn_on_new_settings(&mut self) {
        let now = learning_settings(&self.api);
        let has_changed = std::mem::replace(&mut self.learning_settings, now) != now;
        let is_wanted = has_changed && std::mem::take(&mut self.has_touched_settings);
        if is_wanted && self.api.capture.state() == CaptureState::Idle {
            self.api.capture.relearn();
        }
    }

    fn keep_settings(&mut self, before: &Settings) {
        if self.settings != *before {
            self.saved = self.settings.write();
            self.api.set_view(self.saved.clone());
        }
        self.scope.send_embedding(&self.api, &self.settings, self.analyses.delays());
    }

    /// Draws all but the stage, and gives the room that is left for it.
    fn surroundings(&mut self, ui: &mut Ui) -> Rect {
        let (mut bar, mut body) = header(ui, "Analyzer");
        self.devices.show(ui, &mut bar);
        let views = &View::ALL[..View::ALL.len() - usize::from(self.result.is_none())];
        let names: Vec<_> = views.iter().map(|view| view.name()).collect();
        let mut chosen = views.iter().position(|&view| view == self.settings.view).unwrap_or(0);
        let tabs = segmented(&mut layout::row(ui, bar), vec2(0.0, ROW + 4.0), &names, &mut chosen);
        self.settings.view = views[chosen];
        bar.min.x = tabs.rect.right() + 2.0 * theme::GAP;
        input_warning::input_meter(ui, bar, &self.input);

        let controls_room = layout::cut_bottom(&mut body, CONTROLS_HEIGHT);
        let [capture, midi, range] = layout::columns(controls_room, [2.6, 2.35, 1.05]);
        self.has_touched_settings |= capture::card(ui, capture, &self.api, self.input.peak());
        controls::midi_card(ui, midi, &self.api, self.input.snapshot.midi_notes);
        controls::range_card(ui, range, &self.api);
        if !matches!(self.settings.view, View::Gestures | View::Capture) {
            let width = (READOUTS_SHARE * body.width()).clamp(READOUTS_WIDTH[0], READOUTS_WIDTH[1]);
            readouts::column(ui, layout::cut_right(&mut body, width), &self.input);
        }
        body
    }

    /// Offers a recording that an Analyzer had not yet learned when it was removed.
    fn offer_rescued(&self, ui: &mut Ui, stage: Rect) {
        let is_free = self.api.capture.state() == CaptureState::Idle && !self.settings.fills_window;
        if self.api.capture.rescued() == 0 || !is_free || self.settings.view == View::Capture {
            return;
        }
        let place = Rect::from_center_size(stage.center_top() + vec2(0.0, 66.0), vec2(230.0, ROW));
        let button = Button::new("Learn the rescued capture").with_icon(Icon::Undo);
        let help = "An Analyzer was removed before it had learned this recording.";
        let button = button.primary(theme::AMBER).min_width(place.width());
        if layout::row(ui, place).add(button).on_hover_text(help).clicked() {
            self.api.capture.learn_rescued();
        }
    }

    fn stage(&mut self, ui: &mut Ui, rect: Rect) {
        let input = &self.input;
        match (self.settings.view, &mut self.result) {
            (View::Capture, Some(result)) => {
                if !self.review.show(ui, rect, &self.api.capture) {
                    result.show(ui, rect, &self.api, &mut self.review);
                }
                return;
            }
            (View::Scope | View::Capture, _) => {
                self.scope.show(ui, rect, input, &mut self.settings)
            }
            (View::Spectrum, _) => views::spectrum(ui, rect, input, &self.analyses.partials()),
            (View::Gestures, _) => views::gestures(ui, rect, input),
            (View::Tuner, _) => views::tuner(ui, rect, input),
            (View::Harmony, _) => views::harmony(ui, rect, input),
        }
        if !self.settings.fills_window {
            input_warning::explain(ui, rect, input, self.settings.view);
        }
    }
}

fn learning_settings(api: &EditorApi) -> (CaptureAs, bool) {
    (api.params().capture_as.value(), api.params().kit.value())
}

impl App for Editor {
    fn ui(&mut self, ui: &mut Ui) {
        self.catch_up(ui);
        let invitation = "Drop a recording, a folder, an SFZ or an instrument";
        self.api.capture.open(eigentone_ui::dropped_files(ui.ctx(), invitation));
        let before = Settings::read(&self.saved);
        self.settings.fills_window &=
            self.settings.view == View::Scope && !ui.input(|it| it.key_pressed(Key::Escape));
        let stage = match self.settings.fills_window {
            true => ui.ctx().content_rect(),
            false => self.surroundings(ui),
        };
        self.stage(ui, stage);
        self.offer_rescued(ui, stage);
        if let Some(shown) = self.api.notices().latest()
            && notice(ui.ctx(), stage, &shown.text, shown.is_trouble)
        {
            self.api.notices().dismiss();
        }
        match self.settings.fills_window {
            true => eigentone_ui::focus::claim(ui.ctx(), &[Key::Escape]),
            false => resize_corner(ui, WINDOW.min_size.into()),
        }
        self.keep_settings(&before);
    }
}
