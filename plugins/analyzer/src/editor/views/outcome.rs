//! What came of a capture: the recording beside the model, how they compare, and what to do next.

use std::path::Path;
use std::sync::Arc;

use egui::{
    Align2, Color32, Key, Painter, Rect, Stroke, TextureHandle, TextureOptions, Ui, pos2, vec2,
};
use eigentone_dsp::follow::Spectrum;
use eigentone_dsp::play::note_name;
use eigentone_dsp::{Instrument, Model, Recording};
use eigentone_files::instrument::EXTENSION;
use eigentone_ui::theme::{
    self, AMBER, BLUE, BODY, GRID, MUTED, ROSE, ROW, SMALL, TEAL, TEXT, VIOLET, faded,
};
use eigentone_ui::{Button, Icon, dialog, layout, paint, text_field};

use crate::editor::studies::Studies;
use crate::editor::trouble::say;
use crate::{CaptureState, Handle, Hearing, Outcome};

/// The bars of a waveform.
const BARS: usize = 160;
const FACTS_HEIGHT: f32 = 76.0;
/// The most remarks of the fit that have a line of their own.
const REMARKS: usize = 3;

pub struct OutcomeView {
    outcome: Arc<Outcome>,
    name: String,
    /// The peaks of the recording and of the model, as shares of the recording's highest.
    waves: [Vec<f32>; 2],
    pictures: Option<[TextureHandle; 2]>,
    hearing: Option<Hearing>,
    /// The path being typed, and whether its dialog has just opened.
    saving: Option<(String, bool)>,
}

impl OutcomeView {
    pub fn new(outcome: Arc<Outcome>) -> Self {
        let waves = [&outcome.learned.heard, &outcome.learned.rendered].map(peaks);
        let highest = waves[0].iter().copied().fold(f32::MIN_POSITIVE, f32::max);
        let waves = waves.map(|wave| wave.iter().map(|peak| (peak / highest).min(1.0)).collect());
        let name = outcome.learned.instrument.name.clone();
        Self { outcome, name, waves, pictures: None, hearing: None, saving: None }
    }

    /// Takes `outcome` if it is the same instrument, perhaps renamed or saved elsewhere.
    pub fn goes_on_with(&mut self, outcome: &Arc<Outcome>) -> bool {
        if Arc::ptr_eq(outcome, &self.outcome) {
            return true;
        }
        let is_same = sounds_alike(outcome, &self.outcome);
        if is_same {
            (self.outcome, self.name) = (outcome.clone(), outcome.learned.instrument.name.clone());
        }
        is_same
    }

    /// Collects the spectrograms if they are ready, or else gives the outcome that needs them.
    pub fn unpictured(&mut self, egui: &egui::Context, studies: &Studies) -> Option<Arc<Outcome>> {
        if let Some((_, images)) =
            studies.take_pictures().filter(|(of, _)| sounds_alike(of, &self.outcome))
        {
            self.pictures = Some(
                images.map(|image| egui.load_texture("capture", image, TextureOptions::LINEAR)),
            );
        }
        self.pictures.is_none().then(|| self.outcome.clone())
    }

    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, handle: &Handle) {
        let outcome = self.outcome.clone();
        let bar = paint::card(ui.painter(), layout::cut_top(&mut rect, ROW + 18.0), "", TEAL);
        self.actions(ui, bar.shrink2(vec2(4.0, 0.0)), handle);
        for remark in outcome.learned.notes.iter().take(REMARKS).rev() {
            let line = layout::cut_bottom(&mut rect, 13.0);
            Icon::Warning.paint(ui.painter(), line.left_center() + vec2(12.0, 0.0), AMBER);
            say(
                ui,
                line.with_min_x(line.left() + 26.0),
                Align2::LEFT_CENTER,
                remark,
                theme::font(BODY),
                MUTED,
            );
        }
        let cards = layout::columns(layout::cut_bottom(&mut rect, FACTS_HEIGHT), [1.0; 4]);
        for (card, (title, colour, value, detail)) in cards.into_iter().zip(facts(&outcome)) {
            let room = paint::card(ui.painter(), card, title, colour).shrink2(vec2(6.0, 0.0));
            let (upper, lower) = room.split_top_bottom_at_fraction(0.52);
            say(ui, upper, Align2::LEFT_CENTER, &value, theme::strong(17.0), TEXT);
            say(ui, lower, Align2::LEFT_CENTER, &detail, theme::font(SMALL), MUTED);
        }
        for (side, hearing) in
            layout::columns(rect, [1.0; 2]).into_iter().zip([Hearing::Recording, Hearing::Model])
        {
            self.sound(ui, side, hearing, handle);
        }
        self.save_dialog(ui, handle);
    }

    fn actions(&mut self, ui: &mut Ui, mut bar: Rect, handle: &Handle) {
        let field = layout::cut_left(&mut bar, 220.0);
        let name =
            text_field(&mut layout::row(ui, field), &mut self.name, "Name", field.width(), false);
        if name.lost_focus() {
            let old = &self.outcome.learned.instrument.name;
            match self.name.trim().is_empty()
                || self.name == *old
                || ui.input(|input| input.key_pressed(Key::Escape))
            {
                true => self.name.clone_from(old),
                false => handle.rename(&self.name),
            }
        }
        let mut row = layout::row_from_right(ui, bar);
        if row
            .add(Button::new("Discard").with_icon(Icon::Trash))
            .on_hover_text("Move it to the library's trash.")
            .clicked()
        {
            handle.discard();
        }
        let save = Button::new("Save As").with_icon(Icon::Save);
        if row.add(if self.outcome.stored.is_ok() { save } else { save.primary(AMBER) }).clicked() {
            let file = format!("{}.{EXTENSION}", self.name.replace(['/', '\\'], "-"));
            self.saving = Some((
                std::env::home_dir().unwrap_or_default().join(file).display().to_string(),
                true,
            ));
        }
        let take = row.add_enabled(
            handle.capture_state() == CaptureState::Idle,
            Button::new("Add take").with_icon(Icon::Plus),
        );
        if take
            .on_hover_text("Capture it again, softer or harder, to teach it how the sound changes.")
            .clicked()
        {
            handle.start_capture(true);
            ui.ctx().request_repaint();
        }
        let (place, colour) = match self.outcome.stored {
            Ok(_) => ("Saved, and ready for the Synth", MUTED),
            Err(_) => ("Only in memory", AMBER),
        };
        say(
            ui,
            bar.with_max_x(row.min_rect().left() - theme::GAP),
            Align2::LEFT_CENTER,
            place,
            theme::font(BODY),
            colour,
        );
    }

    /// One sound's spectrogram and waveform, with its button.
    fn sound(&mut self, ui: &mut Ui, rect: Rect, hearing: Hearing, handle: &Handle) {
        let (index, title, button, colour) = match hearing {
            Hearing::Recording => (0, "Recording", "Hear the recording", BLUE),
            Hearing::Model => (1, "Instrument", "Hear the instrument", TEAL),
        };
        let painter = paint::stage(ui.painter(), rect);
        let mut room = rect.shrink2(vec2(12.0, 8.0));
        let bar = layout::cut_top(&mut room, ROW);
        paint::caption(&painter, bar.left_center(), Align2::LEFT_CENTER, title, colour);
        let position_s = handle.audition_position_s().filter(|_| self.hearing == Some(hearing));
        let button = match position_s {
            Some(_) => Button::new("Stop").with_icon(Icon::Stop).selected(true),
            None => Button::new(button).with_icon(Icon::Play),
        };
        if layout::row_from_right(ui, bar).add(button).clicked() {
            self.hearing = position_s.is_none().then_some(hearing);
            handle.audition(self.hearing);
        }

        room.min.x += 26.0;
        let seconds = self.outcome.learned.heard.seconds() as f32;
        let times = layout::cut_bottom(&mut room, 8.0);
        paint::label(&painter, times.left_center(), Align2::LEFT_CENTER, "0");
        paint::label(
            &painter,
            times.right_center(),
            Align2::RIGHT_CENTER,
            format!("{seconds:.1} s"),
        );
        let (whole, wave_height) = (room, 0.18 * room.height());
        waveform(&painter, layout::cut_bottom(&mut room, wave_height), &self.waves[index], colour);
        if let Some(pictures) = &self.pictures {
            painter.image(
                pictures[index].id(),
                room,
                Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
                Color32::WHITE,
            );
        }
        for (hz, name) in [(100.0, "100"), (1e3, "1k"), (1e4, "10k")] {
            let y = room.bottom() - room.height() * Spectrum::share_of(hz);
            painter.hline(room.x_range(), y, Stroke::new(1.0, GRID));
            paint::label(&painter, pos2(room.left() - 6.0, y), Align2::RIGHT_CENTER, name);
        }
        if let Some(position_s) = position_s {
            painter.vline(
                whole.left() + whole.width() * position_s / seconds,
                whole.y_range(),
                Stroke::new(1.5, TEXT),
            );
        }
    }

    fn save_dialog(&mut self, ui: &Ui, handle: &Handle) {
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
            handle.save_as(format!("{}{ending}", path.trim().trim_end_matches(&ending)).into());
        }
        if is_saved || is_closed {
            self.saving = None;
        }
    }
}

fn sounds_alike(a: &Outcome, b: &Outcome) -> bool {
    a.takes == b.takes && a.learned.instrument.model == b.learned.instrument.model
}

/// Every eighth sample is enough for a picture, and quick enough for a frame.
fn peaks(sound: &Recording) -> Vec<f32> {
    let samples = sound.channels.first().map_or(&[][..], Vec::as_slice);
    let peak = |bar: &[f32]| bar.iter().step_by(8).fold(0.0, |peak, x| x.abs().max(peak));
    samples.chunks(samples.len() / BARS + 1).map(peak).collect()
}

fn waveform(painter: &Painter, rect: Rect, peaks: &[f32], colour: Color32) {
    let width = rect.width() / peaks.len() as f32;
    for (bar, peak) in peaks.iter().enumerate() {
        let centre = rect.left_center() + vec2(width * (bar as f32 + 0.5), 0.0);
        let size = vec2(0.6 * width, (peak.sqrt() * rect.height()).max(1.0));
        painter.rect_filled(Rect::from_center_size(centre, size), 1, faded(colour, 0.8));
    }
}

/// A title, its colour, a verdict and the figure behind it.
type Fact = (&'static str, Color32, String, String);

fn facts(outcome: &Outcome) -> [Fact; 4] {
    let instrument = &outcome.learned.instrument;
    let takes =
        if outcome.takes == 1 { "one take".into() } else { format!("{} takes", outcome.takes) };
    let (kind, size) = match &instrument.model {
        Model::Modal(model) if model.modes.len() == 1 => ("Strike", "1 mode".into()),
        Model::Modal(model) => ("Strike", format!("{} modes", model.modes.len())),
        Model::Cycle(model) => ("Phrase", format!("{} timbres", model.pitched.clusters.len())),
    };
    let (verdict, gap) = match instrument.mismatch_db {
        Some(db) => {
            let verdicts = [(1.5, "Very close"), (2.5, "Close"), (4.0, "Fair")];
            let verdict = verdicts
                .into_iter()
                .find(|(most_db, _)| db <= *most_db)
                .map_or("Rough", |found| found.1);
            (verdict, format!("{db:.1} dB apart on average"))
        }
        None => ("Not measured", String::new()),
    };
    let (nonlinearity, terms) = nonlinearity(instrument);
    [
        ("Match", TEAL, verdict.into(), gap),
        ("Nonlinearity", ROSE, nonlinearity.into(), terms),
        ("Learned as", VIOLET, kind.into(), format!("{size}, from {takes}")),
        (
            "Root",
            AMBER,
            note_name(instrument.root_hz).replace(" -", " −"),
            format!("{:.1} Hz", instrument.root_hz),
        ),
    ]
}

fn nonlinearity(instrument: &Instrument) -> (&'static str, String) {
    let model = match &instrument.model {
        Model::Cycle(_) => return ("Self-sustained", "Its timbre follows your playing".into()),
        Model::Modal(model) if model.is_linear() => {
            return ("Linear", "Its modes ring on their own".into());
        }
        Model::Modal(model) => model,
    };
    let terms = [
        (!model.triads.is_empty(), "couplings"),
        (model.glide != 0.0, "glide"),
        (model.bloom != 0.0, "bloom"),
    ];
    let terms: Vec<_> = terms.into_iter().filter(|term| term.0).map(|term| term.1).collect();
    let gain_db = model.nonlinearity.as_ref().map_or(0.0, |found| found.e_delta_db.abs());
    (
        if gain_db < 3.0 { "Slight" } else { "Strong" },
        format!("{gain_db:.1} dB closer with {}", terms.join(", ")),
    )
}
