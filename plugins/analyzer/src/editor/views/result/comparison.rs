//! One zone's recording beside its model: spectrograms, waveforms and a button to hear each.

use egui::{Align2, Color32, Painter, Rect, Stroke, TextureHandle, TextureOptions, Ui, pos2, vec2};
use eigentone_capture::{AuditionSource, CaptureResult};
use eigentone_dsp::Recording;
use eigentone_dsp::follow::Spectrum;
use eigentone_ui::theme::{BLUE, GRID, ROW, TEAL, TEXT, faded};
use eigentone_ui::{Button, Icon, layout, paint};

use crate::api::EditorApi;
use crate::editor::analyses::{Analyses, ZoneId};

/// The bars of a waveform.
const BARS: usize = 160;

pub struct Comparison {
    id: ZoneId,
    seconds: f32,
    /// The peaks of the recording and of the model, as shares of the recording's highest.
    waves: [Vec<f32>; 2],
    pictures: Option<[TextureHandle; 2]>,
    playing: Option<AuditionSource>,
}

impl Comparison {
    pub fn new(result: &CaptureResult, zone: usize) -> Self {
        let report = &result.learned.zones[zone];
        let waves = [&report.recorded, &report.rendered].map(peaks);
        let highest = waves[0].iter().copied().fold(f32::MIN_POSITIVE, f32::max);
        let waves = waves.map(|wave| wave.iter().map(|peak| (peak / highest).min(1.0)).collect());
        let seconds = report.recorded.seconds() as f32;
        Self { id: (result.revision, zone), seconds, waves, pictures: None, playing: None }
    }

    /// The index of its zone.
    pub fn zone(&self) -> usize {
        self.id.1
    }

    /// Collects the spectrograms if they are ready, and gives whether it has them.
    pub fn collect_pictures(&mut self, egui: &egui::Context, analyses: &Analyses) -> bool {
        if let Some((_, images)) = analyses.take_pictures().filter(|(id, _)| *id == self.id) {
            let load = |image| egui.load_texture("capture", image, TextureOptions::LINEAR);
            self.pictures = Some(images.map(load));
        }
        self.pictures.is_some()
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, api: &EditorApi) {
        let sources = [AuditionSource::Recording, AuditionSource::Model];
        for (side, source) in layout::columns(rect, [1.0; 2]).into_iter().zip(sources) {
            self.sound(ui, side, source, api);
        }
    }

    /// One sound's spectrogram and waveform, with its button.
    fn sound(&mut self, ui: &mut Ui, rect: Rect, source: AuditionSource, api: &EditorApi) {
        let (index, title, button, colour) = match source {
            AuditionSource::Recording => (0, "Recording", "Hear the recording", BLUE),
            AuditionSource::Model => (1, "Instrument", "Hear the instrument", TEAL),
        };
        let painter = paint::stage(ui.painter(), rect);
        let mut room = rect.shrink2(vec2(12.0, 8.0));
        let bar = layout::cut_top(&mut room, ROW);
        paint::caption(&painter, bar.left_center(), Align2::LEFT_CENTER, title, colour);
        let position_s = api.capture.audition_position_s().filter(|_| self.playing == Some(source));
        let button = match position_s {
            Some(_) => Button::new("Stop").with_icon(Icon::Stop).selected(true),
            None => Button::new(button).with_icon(Icon::Play),
        };
        if layout::row_from_right(ui, bar).add(button).clicked() {
            self.playing = position_s.is_none().then_some(source);
            match self.playing {
                Some(source) => api.capture.audition(self.id.1, source),
                None => api.capture.stop_audition(),
            }
        }

        room.min.x += 26.0;
        let seconds = self.seconds;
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
