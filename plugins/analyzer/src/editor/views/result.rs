//! What came of a capture: its zones and hits, how one compares with its recording, and what to do
//! next.

mod comparison;
mod facts;
mod zone_list;

use std::path::Path;
use std::sync::Arc;

use egui::{Align2, Key, Rect, Ui, vec2};
use eigentone_capture::{CaptureResult, CaptureState, Review};
use eigentone_files::instrument::EXTENSION;
use eigentone_ui::theme::{self, AMBER, BODY, MUTED, ROW, TEAL};
use eigentone_ui::{Button, Icon, dialog, layout, paint, text_field, text_line};

use crate::api::EditorApi;
use crate::editor::analyses::Analyses;
use comparison::Comparison;

/// The list's share of the width, and its least and most.
const LIST_SHARE: f32 = 0.2;
const LIST_WIDTH: [f32; 2] = [190.0, 280.0];

pub struct ResultView {
    result: Arc<CaptureResult>,
    name: String,
    comparison: Comparison,
    /// Whether the list has yet to scroll to the selected zone.
    must_reveal: bool,
    /// The path being typed, and whether its dialog has just opened.
    saving: Option<(String, bool)>,
}

/// The zone that was struck last.
fn newest_zone(result: &CaptureResult) -> usize {
    let zones = result.learned.zones.iter().enumerate();
    let hits = zones.flat_map(|(index, zone)| zone.strikes.iter().map(move |hit| (hit, index)));
    let newest = hits.max_by_key(|(hit, _)| (hit.recording, (1e3 * hit.start_s) as u64));
    newest.map_or(0, |(_, index)| index)
}

/// The hits that were found, whether or not they were used.
fn hits(result: &CaptureResult) -> usize {
    let used: usize = result.learned.zones.iter().map(|zone| zone.strikes.len()).sum();
    used + result.learned.left_out.len()
}

impl ResultView {
    pub fn new(result: Arc<CaptureResult>) -> Self {
        let comparison = Comparison::new(&result, newest_zone(&result));
        let name = result.learned.preset.name.clone();
        Self { result, name, comparison, must_reveal: true, saving: None }
    }

    /// Takes the present result, and gives whether it comes from a new fit.
    pub fn update(&mut self, result: Arc<CaptureResult>) -> bool {
        let old = std::mem::replace(&mut self.result, result);
        let is_new = old.revision != self.result.revision;
        // A new fit may bring a new name, which must not replace one that is being typed.
        let is_typed = is_new && self.name != old.learned.preset.name;
        if old.learned.preset.name != self.result.learned.preset.name && !is_typed {
            self.name.clone_from(&self.result.learned.preset.name);
        }
        if is_new {
            let zone = match hits(&old) == hits(&self.result) {
                true => self.comparison.zone().min(self.result.learned.zones.len() - 1),
                false => newest_zone(&self.result),
            };
            (self.comparison, self.must_reveal) = (Comparison::new(&self.result, zone), true);
        }
        is_new
    }

    /// The zone whose spectrograms are still to be made.
    pub fn zone_to_picture(
        &mut self,
        egui: &egui::Context,
        analyses: &Analyses,
    ) -> Option<(Arc<CaptureResult>, usize)> {
        let has_pictures = self.comparison.collect_pictures(egui, analyses);
        (!has_pictures).then(|| (self.result.clone(), self.comparison.zone()))
    }

    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, api: &EditorApi, review: &mut Review) {
        let bar = paint::card(ui.painter(), layout::cut_top(&mut rect, ROW + 18.0), "", TEAL);
        self.actions(ui, bar.shrink2(vec2(4.0, 0.0)), api, review);
        facts::show(ui, &mut rect, &self.result, self.comparison.zone());
        let width = (LIST_SHARE * rect.width()).clamp(LIST_WIDTH[0], LIST_WIDTH[1]);
        let selection = (self.comparison.zone(), std::mem::take(&mut self.must_reveal));
        let list = layout::cut_left(&mut rect, width);
        if let Some(zone) = zone_list::show(ui, list, &self.result, selection, api) {
            self.comparison = Comparison::new(&self.result, zone);
            api.capture.stop_audition();
            ui.ctx().request_repaint();
        }
        self.comparison.show(ui, rect, api);
        self.save_dialog(ui, api);
    }

    fn actions(&mut self, ui: &mut Ui, mut bar: Rect, api: &EditorApi, review: &mut Review) {
        let field = layout::cut_left(&mut bar, 220.0);
        let name =
            text_field(&mut layout::row(ui, field), &mut self.name, "Name", field.width(), false);
        if name.lost_focus() {
            let old = &self.result.learned.preset.name;
            match self.name.trim().is_empty()
                || self.name == *old
                || ui.input(|input| input.key_pressed(Key::Escape))
            {
                true => self.name.clone_from(old),
                false => api.capture.rename(&self.name),
            }
        }
        let mut row = layout::row_from_right(ui, bar);
        if row
            .add(Button::new("Discard").with_icon(Icon::Trash))
            .on_hover_text("Move it to the library's trash.")
            .clicked()
        {
            api.capture.discard();
        }
        let save = Button::new("Save As").with_icon(Icon::Save);
        if row.add(if self.result.stored.is_ok() { save } else { save.primary(AMBER) }).clicked() {
            let file = format!("{}.{EXTENSION}", self.name.replace(['/', '\\'], "-"));
            self.saving = Some((
                std::env::home_dir().unwrap_or_default().join(file).display().to_string(),
                true,
            ));
        }
        let take = row.add_enabled(
            api.capture.state() == CaptureState::Idle,
            Button::new("Add take").with_icon(Icon::Plus),
        );
        if take
            .on_hover_text("Capture more: the same object softer or harder, or further notes.")
            .clicked()
        {
            api.start_capture(true);
            ui.ctx().request_repaint();
        }
        review.button(&mut row);
        let (place, colour) = match (api.capture.fit_fraction(), &self.result.stored) {
            (Some(_), _) => ("Learning what is new…", TEAL),
            (_, Ok(_)) => ("Saved, and ready for the Synth", MUTED),
            (_, Err(_)) => ("Only in memory", AMBER),
        };
        text_line(
            ui,
            bar.with_max_x(row.min_rect().left() - theme::GAP),
            Align2::LEFT_CENTER,
            place,
            theme::font(BODY),
            colour,
        );
    }

    fn save_dialog(&mut self, ui: &Ui, api: &EditorApi) {
        let Some((path, is_new)) = &mut self.saving else { return };
        let mut is_saved = false;
        let is_closed = dialog(ui.ctx(), "Save the instrument", 460.0, |ui| {
            let field = text_field(ui, path, "File", 460.0, std::mem::take(is_new));
            let is_whole = Path::new(path.trim()).is_absolute();
            ui.weak(if is_whole {
                "A file of this name will be replaced."
            } else {
                "Give the whole path, with its folder."
            });
            let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            is_saved = ui.add_enabled(is_whole, Button::new("Save").primary(TEAL)).clicked()
                || (is_whole && is_entered);
        });
        if is_saved {
            let ending = format!(".{EXTENSION}");
            api.capture
                .save_as(format!("{}{ending}", path.trim().trim_end_matches(&ending)).into());
        }
        if is_saved || is_closed {
            self.saving = None;
        }
    }
}
