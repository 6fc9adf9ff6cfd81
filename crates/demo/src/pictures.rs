//! The pictures of the README and the manual: the real windows, with sound going through them.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use eigentone_dsp::{Model, Preset, Recording, Route};
use eigentone_files::{audio, factory, instrument};
use eigentone_host::screen::{Frame, Screen};
use eigentone_host::{Event, Kind, Plugin, wait_for_capture};
use eigentone_signals::sources;

use crate::studio::RATE_HZ;
use crate::tour::plate_strikes;

const BLOCK: usize = 960;
/// The most that a frame takes to reach the screen, when it is drawn in software.
const SETTLING: Duration = Duration::from_millis(600);
/// The places of two of the Synth's tabs, in a window of the first size.
const ROUTES_TAB: [i16; 2] = [423, 388];
const ZONE_TAB: [i16; 2] = [591, 388];

pub fn pictures() -> Result<()> {
    let (screen, library) = (Screen::start(), tempfile::tempdir()?);
    let mut analyzer = Plugin::new(Kind::Analyzer, library.path(), RATE_HZ);
    analyzer.set("Capture", "On");
    let take = sources::framed(RATE_HZ, &plate_strikes());
    analyzer.feed(&take);
    let captured = instrument::read_preset(&wait_for_capture(library.path(), 1))?;
    let mut show = |view: &str, name, input: &[f32]| {
        let mut state = analyzer.main.save_json();
        state["fields"]["view"] = view.into();
        analyzer.main.load_json(&state);
        analyzer.set("MIDI Out", "MPE");
        photograph(&screen, &mut analyzer, name, input, &[], None)
    };
    let silence = [0.0; 12 * BLOCK];
    show(r#"{"view": "capture"}"#, "result", &silence)?;
    let phrase =
        sources::phrase(RATE_HZ, &[50, 55, 59, 62, 67, 66, 64, 62, 59, 55, 57, 52, 50, 50]);
    let scope = r#"{"delays": {"preset": 96}, "in_3d": true}"#;
    show(scope, "analyzer", &phrase[..phrase.len() - silence.len()])?;

    // The instrument with the most to draw.
    let detail = |preset: &Preset| match &preset.middle().model {
        Model::Modal(modal) => {
            (preset.middle().response.cascade.is_some(), modal.triads.len(), modal.modes.len())
        }
        Model::Cycle(_) => (false, 0, 0),
    };
    let richest = factory::all().iter().flat_map(factory::Entry::load_preset).max_by_key(detail);
    let richest = richest.context("the factory is empty")?;
    let mut routed = richest.clone();
    routed.routes = vec![Route::new("lfo1", "brightness", 2.5), Route::new("key", "decay", -0.5)];
    for (name, preset, click) in [
        ("synth", richest, None),
        ("routes", routed, Some(ROUTES_TAB)),
        ("zones", captured, Some(ZONE_TAB)),
    ] {
        let mut synth = Plugin::new(Kind::Synth, library.path(), RATE_HZ);
        synth.main.load_preset(&preset);
        photograph(&screen, &mut synth, name, &silence, &[48, 55, 64].map(Event::on), click)?;
    }

    let (mut synth, file) =
        (Plugin::new(Kind::Synth, library.path(), RATE_HZ), library.path().join("Plates.wav"));
    audio::write_wav(&file, &Recording::mono(RATE_HZ, take))?;
    let frame = screen.open(&mut synth.main, 0);
    screen.drop_file(&frame, &file);
    wait_for_capture(library.path(), 2);
    pause(&screen, &mut synth, &frame, 2 * SETTLING);
    save(&screen, &mut synth, frame, "waveform")?;
    Ok(())
}

/// Plays `input` and the `chord` at no more than real time, and saves the window as it is then.
fn photograph(
    screen: &Screen,
    plugin: &mut Plugin,
    name: &str,
    input: &[f32],
    chord: &[Event],
    click: Option<[i16; 2]>,
) -> Result<()> {
    let frame = screen.open(&mut plugin.main, 0);
    pause(screen, plugin, &frame, SETTLING);
    if let Some(place) = click {
        screen.point(&frame, place, &["sleep", "0.3", "click", "1"]);
    }
    let mut events: Vec<_> = chord.iter().map(|&event| (0, event)).collect();
    for block in input.chunks(BLOCK) {
        plugin.player().run(block.len(), &[block; 2], &std::mem::take(&mut events), BLOCK);
        pause(screen, plugin, &frame, Duration::from_secs_f64(BLOCK as f64 / RATE_HZ));
    }
    // The Analyzer's live views clear when the sound stops.
    if input.iter().all(|&sample| sample == 0.0) {
        pause(screen, plugin, &frame, 2 * SETTLING);
    }
    save(screen, plugin, frame, name)
}

fn pause(screen: &Screen, plugin: &mut Plugin, frame: &Frame, time: Duration) {
    let began = Instant::now();
    while began.elapsed() < time {
        screen.idle(&mut plugin.main, frame);
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// Saves the window, and closes it.
fn save(screen: &Screen, plugin: &mut Plugin, frame: Frame, name: &str) -> Result<()> {
    let folder = eigentone_host::root().join("docs/images");
    std::fs::create_dir_all(&folder)?;
    screen.photograph(&frame, &folder.join(format!("{name}.png")));
    println!("docs/images/{name}.png");
    screen.close(&mut plugin.main, frame);
    Ok(())
}
