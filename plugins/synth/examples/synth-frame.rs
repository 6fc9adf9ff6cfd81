//! Times the layout and tessellation of one frame of the editor, at its fullest.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use cpu_time::ThreadTime;
use egui::{Pos2, RawInput, Rect, vec2};
use eigentone_dsp::modal::{MAX_COUPLED_MODES, MAX_MODES, MAX_TRIADS, ModalModel, Mode, Triad};
use eigentone_dsp::play::Event;
use eigentone_dsp::{Instrument, Model};
use eigentone_files::factory;
use eigentone_files::library::Library;
use eigentone_plugin::{App, BareHost};
use eigentone_synth::editor::Editor;
use eigentone_synth::{Origin, Synth};

const TARGET_MS: f64 = 3.0;
const FRAMES: usize = 200;
const RATE_HZ: usize = 48_000;
const FRAMES_PER_S: usize = 60;

fn main() -> Result<(), Box<dyn Error>> {
    let factory = factory::all().iter().filter_map(|entry| entry.load().ok());
    let clusters = |instrument: &Instrument| match &instrument.model {
        Model::Cycle(model) => model.pitched.clusters.len(),
        Model::Modal(_) => 0,
    };
    let mut rows = vec![(format!("{MAX_MODES} modes, {MAX_TRIADS} couplings"), fullest_bank())];
    rows.extend(factory.max_by_key(clusters).map(|it| (format!("{} clusters", clusters(&it)), it)));
    for (name, instrument) in rows {
        let [first, ms] = first_and_median_frame(instrument)?.map(|time| 1e3 * time.as_secs_f64());
        let verdict = if ms < TARGET_MS { "met" } else { "MISSED" };
        println!("Synth editor frame, {name}: {ms:.2} ms (under {TARGET_MS} ms: {verdict})");
        println!("The first, which also draws each glyph: {first:.0} ms");
    }
    Ok(())
}

fn fullest_bank() -> Instrument {
    let mode = |n: usize| Mode {
        hz: 100.0 + 30.0 * n as f64,
        amplitude: 0.1 / (1.0 + n as f32).sqrt(),
        ..Mode::default()
    };
    let triad = |n: usize| {
        let [a, b, c] = [n + 1 + n / MAX_COUPLED_MODES, n, 0].map(|at| at % MAX_COUPLED_MODES);
        Triad { a, b, c, rate_per_s: 20.0, ..Triad::default() }
    };
    let (modes, triads) =
        ((0..MAX_MODES).map(mode).collect(), (0..MAX_TRIADS).map(triad).collect());
    Instrument::new(
        100.0,
        Model::Modal(ModalModel { modes, triads, bloom: 0.3, ..ModalModel::default() }),
    )
}

/// The processor time of a frame in a window of 1920 by 1080 points, while a note sounds.
fn first_and_median_frame(mut instrument: Instrument) -> Result<[Duration; 2], Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let library = Library::at(folder.path());
    let origin = Origin::File(library.add(&mut instrument)?);
    let (mut synth, host) = (Synth::with_library(library), Arc::new(BareHost::default()));
    synth.start(RATE_HZ as f32);
    let api = synth.editor_api(host.context());
    api.instruments.open(origin.clone());
    while api.instruments.loaded().origin != origin {
        api.instruments.notices().latest().map_or(Ok(()), |notice| Err(notice.text))?;
        std::thread::sleep(Duration::from_millis(5));
    }
    api.play(Event::NoteOn { channel: 0, key: 43, id: None, velocity: 0.8 });

    let egui = egui::Context::default();
    let mut editor = Editor::new(&egui, api);
    let frame = |n: usize| {
        synth.render(&mut [0.0; RATE_HZ / FRAMES_PER_S], &mut [0.0; RATE_HZ / FRAMES_PER_S]);
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(1920.0, 1080.0)));
        let input = RawInput {
            screen_rect,
            time: Some(n as f64 / FRAMES_PER_S as f64),
            ..RawInput::default()
        };
        let began = ThreadTime::now();
        let mut output = egui.run_ui(input, |ui| editor.ui(ui));
        output.textures_delta.clear();
        std::hint::black_box(egui.tessellate(output.shapes, output.pixels_per_point));
        began.elapsed()
    };
    let mut times: Vec<_> = (0..FRAMES).map(frame).collect();
    let first = times[0];
    times.sort();
    Ok([first, times[FRAMES / 2]])
}
