//! Times the layout and tessellation of one frame of each of the editor's views.

use std::f32::consts::TAU;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Pos2, RawInput, Rect, vec2};
use eigentone_analyzer::Analyzer;
use eigentone_analyzer::editor::Editor;
use eigentone_files::library::Library;
use eigentone_plugin::{App, BareHost};

const TARGET_MS: f64 = 3.0;
const RATE_HZ: f32 = 48_000.0;
/// The frames that fill the scrolling plots, and then those that are timed, with their samples.
const WARMING: (usize, usize) = (50, 8000);
const TIMED: (usize, usize) = (200, 800);

fn main() -> std::io::Result<()> {
    let library = tempfile::tempdir()?;
    for view in ["scope", "spectrum", "gestures", "tuner", "harmony"] {
        let ms = 1e3 * median_frame(view, Library::at(library.path())).as_secs_f64();
        let verdict = if ms < TARGET_MS { "met" } else { "MISSED" };
        println!("Analyzer editor frame, {view}: {ms:.2} ms (under {TARGET_MS} ms: {verdict})");
    }
    Ok(())
}

/// In a window of 1920 by 1080 points, with 96 delays and a low note, whose curve is the longest.
fn median_frame(view: &str, library: Library) -> Duration {
    let mut analyzer = Analyzer::with_library(library);
    analyzer.start(RATE_HZ, 1);
    let api = analyzer.editor_api(Arc::new(BareHost::default()).context());
    api.set_view(format!(r#"{{"view": "{view}", "delays": {{"preset": 96}}, "in_3d": true}}"#));
    let egui = egui::Context::default();
    let mut editor = Editor::new(&egui, api);
    let mut played = 0;
    let mut frame = |samples: usize| {
        let saw = |n: usize| {
            (1..12).map(|k| 0.2 * (TAU * (k * n % 800) as f32 / 800.0).sin() / k as f32).sum()
        };
        analyzer.listen(&mut [&mut (played..played + samples).map(saw).collect::<Vec<f32>>()]);
        played += samples;
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(1920.0, 1080.0)));
        let input = RawInput {
            screen_rect,
            time: Some(played as f64 / f64::from(RATE_HZ)),
            ..RawInput::default()
        };
        let began = Instant::now();
        let mut output = egui.run_ui(input, |ui| editor.ui(ui));
        output.textures_delta.clear();
        std::hint::black_box(egui.tessellate(output.shapes, output.pixels_per_point));
        began.elapsed()
    };
    for _ in 0..WARMING.0 {
        frame(WARMING.1);
    }
    let mut times: Vec<_> = (0..TIMED.0).map(|_| frame(TIMED.1)).collect();
    times.sort();
    times[TIMED.0 / 2]
}
