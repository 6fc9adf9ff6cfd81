//! The pictures of the README and the manual: the real windows, with sound going through them.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use eigentone_dsp::{Model, Preset, Route};
use eigentone_files::{factory, instrument};
use eigentone_host::screen::Screen;
use eigentone_host::{Event, Kind, Plugin, wait_for_capture};
use eigentone_signals::sources;

const RATE_HZ: f64 = 48_000.0;
const BLOCK: usize = 960;
/// The most that a frame takes to reach the screen, when it is drawn in software.
const SETTLING: Duration = Duration::from_millis(600);
/// The semitones below its own pitch at which the plate is struck, and how hard.
const STRIKES: [(f64, f32); 7] =
    [(12.0, 0.8), (8.0, 0.8), (5.0, 0.8), (3.0, 0.8), (0.0, 0.8), (5.0, 0.15), (5.0, 0.4)];
const STRIKE_S: f64 = 1.6;
/// The places of two of the Synth's tabs, in a window of the first size.
const ROUTES_TAB: [i16; 2] = [423, 388];
const ZONE_TAB: [i16; 2] = [591, 388];

pub fn pictures() -> Result<()> {
    let (screen, library) = (Screen::start(), tempfile::tempdir()?);
    let mut analyzer = Plugin::new(Kind::Analyzer, library.path(), RATE_HZ);
    analyzer.set("Capture", "On");
    analyzer.feed(&sources::framed(RATE_HZ, &strikes()));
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
    Ok(())
}

/// A plate is simulated at a higher rate than it is played at, and so sounds lower.
fn strikes() -> Vec<f32> {
    let strike = |(semitones, strength): (f64, f32)| {
        let slowing = (semitones / 12.0).exp2();
        let sound = sources::plate(slowing * RATE_HZ, STRIKE_S / slowing);
        // A hand stops it before the next strike.
        let length = sound.len();
        let damping = move |n: usize| ((length - n) as f32 / (4 * BLOCK) as f32).min(1.0);
        sound.into_iter().enumerate().map(move |(n, sample)| strength * damping(n) * sample)
    };
    STRIKES.into_iter().flat_map(strike).collect()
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
    let pause = |plugin: &mut Plugin, time: Duration| {
        let began = Instant::now();
        while began.elapsed() < time {
            screen.idle(&mut plugin.main, &frame);
            std::thread::sleep(Duration::from_millis(2));
        }
    };
    pause(plugin, SETTLING);
    if let Some(place) = click {
        screen.point(&frame, place, &["sleep", "0.3", "click", "1"]);
    }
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
