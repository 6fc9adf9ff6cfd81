//! What decides whether a show drops out: note-ons, the worst block, tails and silence.

use std::hint::black_box;
use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use eigentone_dsp::play::{Control, Engine, Prepared, Routes};
use eigentone_dsp::{Preset, Route, Zone};

use crate::modal::{RATE_HZ, STEADY_PER_S, gong, load, note_on, playing, render};
use crate::report::{Report, Target, cpu_seconds};

const SMALL_BLOCK: usize = 64;
/// Each measurement is repeated, and each of its parts counts with its least time. That leaves out
/// the operating system's interruptions, which fall on other parts each time.
const REPEATS: usize = 5;

pub fn rows(report: &mut Report) -> Result<()> {
    report.row(
        "A note-on with 512 modes, noise and couplings",
        1e6 * note_on_s(),
        "µs",
        Target::AtMost(5.0),
    );

    let [[median, worst], coupled, whole] =
        [Show::Linear, Show::Coupled, Show::Whole].map(|kind| {
            let mut blocks = least_of_each(|| show(kind));
            blocks.sort_by(f64::total_cmp);
            [0.5, 0.999].map(|share| blocks[(share * blocks.len() as f64) as usize])
        });
    report.row(
        "Median block of 64 samples, 16 notes of 256 modes",
        1e6 * median,
        "µs",
        Target::None,
    );
    let name = "99.9th percentile, with chords, automation, instrument changes";
    report.row(name, worst / median, "× the median", Target::AtMost(3.0));
    let name = "The same with bloom, triads and glide";
    report.row(name, coupled[1] / coupled[0], "× the median", Target::AtMost(3.0));
    let name = "The same with five zones, four moving routes and the room";
    report.row(name, whole[1] / whole[0], "× the median", Target::AtMost(3.0));

    let [plain, moving] = [false, true].map(chord_load);
    let name = "16 notes of 256 modes with four moving routes and the room";
    report.row(name, moving / plain, "× without", Target::AtMost(2.0));

    let tail = least_of_each(tail);
    let dearest = tail[1..].iter().copied().fold(0.0, f64::max);
    report.row(
        "The dearest later stretch of a decaying chord",
        dearest / tail[0],
        "× its attack",
        Target::AtMost(1.0),
    );
    let idle = load(&mut playing(&gong(512, 1.0, true, true), 0), 400);
    report.row("Silence", 100.0 * idle, "% of a core", Target::AtMost(0.1));
    Ok(())
}

fn least_of_each(measure: impl Fn() -> Vec<f64>) -> Vec<f64> {
    let least = |a: Vec<f64>, b: Vec<f64>| a.into_iter().zip(b).map(|(a, b)| a.min(b)).collect();
    (0..REPEATS).map(|_| measure()).reduce(least).unwrap_or_default()
}

/// The share of a core that a held chord takes. If `is_moving`, its pitch, decay, spectrum and width
/// all change in every tick.
fn chord_load(is_moving: bool) -> f64 {
    let mut engine = playing(&gong(256, STEADY_PER_S, true, false), 16);
    if is_moving {
        add_routes_and_room(&mut engine);
    }
    load(&mut engine, 200)
}

fn add_routes_and_room(engine: &mut Engine) {
    let routes = [
        ("lfo1", "tune", 20.0),
        ("lfo2", "decay", 0.5),
        ("lfo1", "brightness", 2.0),
        ("lfo2", "width", 0.3),
    ];
    engine
        .set_routes(&Routes::new(&routes.map(|(from, to, amount)| Route::new(from, to, amount))).0);
    let mut controls = *engine.controls();
    controls.set(Control::Room, 0.3);
    engine.set_controls(&controls);
}

/// The mean time of a note-on, each into a voice of its own.
fn note_on_s() -> f64 {
    let mut engine = playing(&gong(512, 1.0, true, true), 0);
    let chord = |_| {
        engine.reset();
        render(&mut engine, 1);
        let start = Instant::now();
        (40..104).for_each(|key| engine.handle(note_on(key)));
        start.elapsed().as_secs_f64() / 64.0
    };
    (0..10 * REPEATS).map(chord).fold(f64::MAX, f64::min)
}

/// What is played in a show. Each kind has all that the one before has.
#[derive(Clone, Copy, PartialEq)]
enum Show {
    Linear,
    Coupled,
    /// With zones, routes and the room.
    Whole,
}

impl Show {
    fn preset(self, decay_per_s: f32) -> Preset {
        let gong = gong(256, decay_per_s, true, self != Self::Linear);
        if self != Self::Whole {
            return gong.into();
        }
        let roots_hz = [130.0, 195.0, 290.0, 440.0, 660.0];
        Preset::new(roots_hz.map(|root_hz| Zone::new(root_hz, gong.model.clone())).to_vec())
    }
}

/// The time of each block in 10 s: a chord every half second, controls moving in every other
/// stretch, and a change of instrument every two seconds.
fn show(kind: Show) -> Vec<f64> {
    let prepared =
        [0.0, 0.01].map(|more| Arc::new(Prepared::of_preset(&kind.preset(STEADY_PER_S + more))));
    let mut engine = Engine::new(RATE_HZ, prepared[0].clone());
    if kind == Show::Whole {
        add_routes_and_room(&mut engine);
    }
    let mut controls = engine.controls().to_owned();
    controls.set(Control::Voices, 16.0);
    let (mut left, mut right) = ([0.0; SMALL_BLOCK], [0.0; SMALL_BLOCK]);
    let per_second = RATE_HZ as usize / SMALL_BLOCK;
    let block = |k: usize| {
        let start = Instant::now();
        if (k / 100).is_multiple_of(3) {
            let sweep = (k as f32 / 30.0).sin();
            controls.set(Control::Decay, sweep.exp2());
            controls.set(Control::Brightness, 3.0 * sweep);
        }
        engine.set_controls(&controls);
        if k % (2 * per_second) == per_second {
            black_box(engine.set_instrument(prepared[k / (2 * per_second) % 2].clone()));
        }
        if k.is_multiple_of(per_second / 2) {
            (0..16).for_each(|note| engine.handle(note_on(48 + 2 * note)));
        }
        engine.process(None, &mut left, &mut right);
        let seconds = start.elapsed().as_secs_f64();
        black_box((engine.take_retired(), &left, &right));
        seconds
    };
    (0..10 * per_second).map(block).collect()
}

/// The time of each fifth of a second, from a chord's attack until it has died.
fn tail() -> Vec<f64> {
    let mut engine = playing(&gong(256, 4.0, true, true), 0);
    let stretch = |k: usize| {
        cpu_seconds(|| {
            (0..if k == 0 { 16 } else { 0 }).for_each(|note| engine.handle(note_on(48 + note)));
            render(&mut engine, 38);
        })
    };
    (0..30).map(stretch).collect()
}
