//! What a model plays that was never recorded: other keys and strengths, a roll and a morph.

use std::path::Path;

use anyhow::Result;
use eigentone_dsp::Recording;
use eigentone_signals::cymbal::cymbal;
use eigentone_signals::sources;

use crate::studio::{RATE_HZ, Studio, note, record};

/// The names of the sounds that are written.
const CLIPS: [&str; 3] = ["keys", "roll", "morph"];
/// The semitones below its own pitch at which the plate is struck, and how hard.
const STRIKES: [(f64, f32); 7] =
    [(12.0, 0.8), (8.0, 0.8), (5.0, 0.8), (3.0, 0.8), (0.0, 0.8), (5.0, 0.15), (5.0, 0.4)];
const STRIKE_S: f64 = 1.6;
/// How fast the simulated cymbal's energy spreads: as in a crash.
const TURBULENCE: f64 = 25.0;

pub fn tour(studio: &Studio, folder: &Path) -> Result<()> {
    let [keys_path, roll_path, morph_path] = CLIPS.map(|name| folder.join(format!("{name}.wav")));
    let capture = |sound: Vec<f32>| {
        studio.capture(&Recording::mono(RATE_HZ, sources::framed(RATE_HZ, &sound)))
    };
    let mut synth = studio.synth();

    let mut plates = capture(plate_strikes())?;
    synth.main.load_preset(&plates);
    synth.set("Room", "20%");
    let (lowest, middle) = (plates.zones[0].key, plates.middle().key);
    let scale = (0..13).flat_map(|n| note(0.22 * f64::from(n), 0.6, lowest + n, 90));
    let swell = (0..8).flat_map(|n| note(3.6 + 0.45 * f64::from(n), 0.4, middle, 15 + 16 * n));
    record(&mut synth, scale.chain(swell), &keys_path)?;
    let count = plates.zones.len();
    println!(
        "{count} notes from one take, played on every key and from soft to hard: {}",
        keys_path.display()
    );

    let strike =
        |strength| cymbal(strength, TURBULENCE, RATE_HZ, 3.0).into_iter().map(|x| x as f32);
    let crash = capture([0.15, 1.0].into_iter().flat_map(strike).collect())?;
    synth.main.load_preset(&crash);
    let key = crash.middle().key;
    let blows =
        [(0.0, 25), (2.0, 100)].into_iter().chain((0..40).map(|n| (5.0 + 0.06 * f64::from(n), 45)));
    record(
        &mut synth,
        blows.flat_map(|(at_s, velocity)| note(at_s, 10.0 - at_s, key, velocity)),
        &roll_path,
    )?;
    println!("A cymbal from two strikes, tapped, hit and rolled: {}", roll_path.display());

    plates.morph_to(capture(sources::strike(RATE_HZ, 1.0))?);
    synth.main.load_preset(&plates);
    let mut events = Vec::new();
    for n in 0..=20u8 {
        let at_s = 0.3 * f64::from(n);
        events.push((at_s, synth.main.typed("Morph", &format!("{}%", 5 * n))));
        events.extend(note(at_s, 1.1, lowest + [0, 7, 12, 4][usize::from(n % 4)], 95));
    }
    record(&mut synth, events, &morph_path)?;
    println!("The plates, turning into a bar as they ring: {}", morph_path.display());
    Ok(())
}

/// Five plates in one take. Each is simulated at a higher rate than it is played at, and so sounds
/// lower.
pub fn plate_strikes() -> Vec<f32> {
    let strike = |(semitones, strength): (f64, f32)| {
        let slowing = (semitones / 12.0).exp2();
        let sound = sources::plate(slowing * RATE_HZ, STRIKE_S / slowing);
        // A hand stops it before the next strike.
        let length = sound.len();
        let damping = move |n: usize| ((length - n) as f32 / (0.08 * RATE_HZ) as f32).min(1.0);
        sound.into_iter().enumerate().map(move |(n, sample)| strength * damping(n) * sample)
    };
    STRIKES.into_iter().flat_map(strike).collect()
}
