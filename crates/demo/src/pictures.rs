//! The README's pictures: the real windows, with sound going through them.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use eigentone_dsp::{Instrument, Model};
use eigentone_files::factory;
use eigentone_host::screen::Screen;
use eigentone_host::{Event, Kind, Plugin, wait_for_capture};
use eigentone_signals::sources;

const RATE_HZ: f64 = 48_000.0;
const BLOCK: usize = 960;
/// The most that a frame takes to reach the screen, when it is drawn in software.
const SETTLING: Duration = Duration::from_millis(600);

pub fn pictures() -> Result<()> {
    let (screen, library) = (Screen::start(), tempfile::tempdir()?);
    let plate = sources::plate(RATE_HZ, 4.0);
    let mut analyzer = Plugin::new(Kind::Analyzer, library.path(), RATE_HZ);
    analyzer.set("Capture", "On");
    analyzer.feed(&sources::framed(RATE_HZ, &plate));
    wait_for_capture(library.path(), 1);
    let mut state = analyzer.main.save_json();
    state["fields"]["view"] = r#"{"delays": {"preset": 96}, "in_3d": true}"#.into();
    analyzer.main.load_json(&state);
    analyzer.set("MIDI Out", "MPE");
    let phrase =
        sources::phrase(RATE_HZ, &[50, 55, 59, 62, 67, 66, 64, 62, 59, 55, 57, 52, 50, 50]);
    photograph(&screen, &mut analyzer, "analyzer", &phrase[..phrase.len() - 12 * BLOCK], &[])?;

    // The instrument with the most to draw.
    let detail = |instrument: &Instrument| match &instrument.model {
        Model::Modal(modal) => (modal.triads.len(), modal.modes.len()),
        Model::Cycle(_) => (0, 0),
    };
    let richest = factory::all().iter().flat_map(factory::Entry::load).max_by_key(detail);
    let mut synth = Plugin::new(Kind::Synth, library.path(), RATE_HZ);
    synth.main.load_instrument(&richest.context("the factory is empty")?);
    photograph(&screen, &mut synth, "synth", &vec![0.0; 12 * BLOCK], &[48, 55, 64].map(Event::on))
}

/// Plays `input` and the `chord` at no more than real time, and saves the window as it is then.
fn photograph(
    screen: &Screen,
    plugin: &mut Plugin,
    name: &str,
    input: &[f32],
    chord: &[Event],
) -> Result<()> {
    let frame = screen.open(&mut plugin.main, 0);
    let pause = |plugin: &mut Plugin, time: Duration| {
        let began = Instant::now();
        while began.elapsed() < time {
            screen.idle(&mut plugin.main, &frame);
            std::thread::sleep(Duration::from_millis(2));
        }
    };
    pause(plugin, SETTLING);
    let mut events: Vec<_> = chord.iter().map(|&event| (0, event)).collect();
    for block in input.chunks(BLOCK) {
        plugin.player().run(block.len(), &[block; 2], &std::mem::take(&mut events), BLOCK);
        pause(plugin, Duration::from_secs_f64(BLOCK as f64 / RATE_HZ));
    }
    let folder = eigentone_host::root().join("docs/images");
    std::fs::create_dir_all(&folder)?;
    pause(plugin, SETTLING);
    screen.photograph(&frame, &folder.join(format!("{name}.png")));
    println!("docs/images/{name}.png");
    screen.close(&mut plugin.main, frame);
    Ok(())
}
