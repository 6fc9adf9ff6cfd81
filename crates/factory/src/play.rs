//! Plays single notes through the Synth's engine, and measures their pitch and loudness.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;
use std::sync::Arc;

use eigentone_dsp::follow::{PitchRange, table};
use eigentone_dsp::play::{Controls, Engine, Event, Prepared, Routes};
use eigentone_dsp::{Model, Preset};

const RATE_HZ: f64 = 32_000.0;
const NOTE_S: f64 = 1.0;
/// A struck note's loudness is that of the loudest stretch of this length.
const LOUDNESS_S: f64 = 0.2;
/// A struck note's pitch is sought this far from its key.
const REACH_CENTS: i32 = 100;
/// A peak's centre is taken over this much to either side of its top.
const PEAK_CENTS: i32 = 48;
/// The harmonics that give the pitch. Higher ones are stretched on a string.
const HARMONICS: RangeInclusive<u32> = 1..=4;
/// A sound with this tag is heard an octave below its second harmonic, whatever the others do. That
/// is a tubular bell's strike note (Rossing, *Science of Percussion Instruments*, 2000).
const CHIME: &str = "chime";
/// Pitch is measured over so many periods, but for long enough that the knock does not rule.
const PITCH_PERIODS: f64 = 150.0;
const LEAST_PITCH_S: f64 = 0.2;
/// Harmonics with less than this share of another's power are not there.
const MISSING: f64 = 3e-3;

pub fn key_hz(key: u8) -> f64 {
    440.0 * ((f64::from(key) - 69.0) / 12.0).exp2()
}

/// An instrument that is ready to play.
pub struct Player {
    prepared: Arc<Prepared>,
    routes: Routes,
    pub controls: Controls,
    is_struck: bool,
}

/// One held note of velocity 100.
pub struct Note {
    key: u8,
    is_struck: bool,
    pub sides: [Vec<f32>; 2],
}

impl Player {
    pub fn new(preset: &Preset) -> Self {
        let (prepared, routes) =
            (Prepared::of_preset(preset).into(), Routes::new(&preset.routes).0);
        let mut controls = Controls::default();
        controls.load_preset(&preset.settings);
        Self {
            prepared,
            routes,
            controls,
            is_struck: matches!(preset.middle().model, Model::Modal(_)),
        }
    }

    /// Each note gets a new engine, and so the same random numbers.
    pub fn note(&self, key: u8) -> Note {
        let mut engine = Engine::new(RATE_HZ as f32, self.prepared.clone());
        engine.set_controls(&self.controls);
        engine.set_routes(&self.routes);
        engine.handle(Event::NoteOn { channel: 0, key, id: None, velocity: 100.0 / 127.0 });
        let [mut left, mut right] = [(); 2].map(|()| vec![0.0; (NOTE_S * RATE_HZ) as usize]);
        engine.process(None, &mut left, &mut right);
        Note { key, is_struck: self.is_struck, sides: [left, right] }
    }
}

impl Note {
    /// The RMS in dBFS of a struck note's loudest stretch. Of a held note it is that of the whole,
    /// since each has its player's own accent and swell.
    pub fn loudness_db(&self) -> f32 {
        let [left, right] = &self.sides;
        let power: Vec<f32> = left.iter().zip(right).map(|(l, r)| 0.5 * (l * l + r * r)).collect();
        let length = if self.is_struck { (LOUDNESS_S * RATE_HZ) as usize } else { power.len() };
        let sums = power.windows(length).step_by(length / 8).map(|it| it.iter().sum::<f32>());
        10.0 * (sums.fold(1e-12, f32::max) / length as f32).log10()
    }

    /// How far it sounds above its key, or NaN if it has no pitch.
    pub fn cents(&self, tags: &[String]) -> f32 {
        match self.is_struck {
            true if tags.iter().any(|tag| tag == CHIME) => self.cents_of_partials(2..=2),
            true => self.cents_of_partials(HARMONICS),
            false => self.mean_cents(&self.mid()),
        }
    }

    /// Whether a struck note has none of its key's odd harmonics, or has those of the octave below.
    pub fn is_an_octave_off(&self) -> bool {
        let pitch_hz = key_hz(self.key) * (strongest(&self.powers(HARMONICS)) / 1200.0).exp2();
        let tapered = self.tapered();
        let [half, first, between, second, third] =
            [0.5, 1.0, 1.5, 2.0, 3.0].map(|k| power_in_both(&tapered, k * pitch_hz));
        self.is_struck && (first + third < MISSING * second || half.min(between) > first + second)
    }

    fn mid(&self) -> Vec<f32> {
        self.sides[0].iter().zip(&self.sides[1]).map(|(left, right)| left + right).collect()
    }

    /// Each side's start under a Hann window. A partial may all but cancel in their sum.
    fn tapered(&self) -> [Vec<f64>; 2] {
        let seconds = (PITCH_PERIODS / key_hz(self.key)).clamp(LEAST_PITCH_S, NOTE_S);
        let length = (seconds * RATE_HZ) as usize;
        let taper = |n: usize| 0.5 - 0.5 * (TAU * n as f64 / length as f64).cos();
        let tapered =
            |side: &Vec<f32>| (0..length).map(|n| f64::from(side[n]) * taper(n)).collect();
        self.sides.each_ref().map(tapered)
    }

    /// The power of these harmonics for each tuning that is tried, with that tuning in cents.
    fn powers(&self, harmonics: RangeInclusive<u32>) -> Vec<(f64, f64)> {
        let tapered = self.tapered();
        let power = |cents: f64| {
            let pitch_hz = key_hz(self.key) * (cents / 1200.0).exp2();
            let heard = harmonics.clone().map(f64::from).filter(|k| k * pitch_hz < 0.5 * RATE_HZ);
            (cents, heard.map(|k| power_in_both(&tapered, k * pitch_hz) / k).sum())
        };
        let reach = REACH_CENTS + PEAK_CENTS;
        (-reach..=reach).step_by(4).map(f64::from).map(power).collect()
    }

    /// The centre of the peak where these harmonics hold most power. A bar or a bell has no period
    /// to follow, and its close modes beat, which may split the peak in two.
    fn cents_of_partials(&self, harmonics: RangeInclusive<u32>) -> f32 {
        let powers = self.powers(harmonics);
        let top = strongest(&powers);
        let peak = || powers.iter().filter(|(cents, _)| (cents - top).abs() <= PEAK_CENTS.into());
        let moment: f64 = peak().map(|(cents, power)| cents * power).sum();
        (moment / peak().map(|(_, power)| power).sum::<f64>()) as f32
    }

    /// The middle of the vibrato, once the attack is over.
    fn mean_cents(&self, sound: &[f32]) -> f32 {
        let frames = table(&sound[sound.len() / 3..], RATE_HZ, PitchRange::FULL);
        let pitches = frames.iter().map(|frame| frame.gesture.pitch_hz).filter(|&hz| hz > 0.0);
        let mut cents: Vec<f32> =
            pitches.map(|hz| 1200.0 * (hz / key_hz(self.key) as f32).log2()).collect();
        cents.sort_by(f32::total_cmp);
        let middle = &cents[cents.len() / 8..cents.len() - cents.len() / 8];
        middle.iter().sum::<f32>() / middle.len() as f32
    }
}

/// The tuning within reach that has most power.
fn strongest(powers: &[(f64, f64)]) -> f64 {
    let within = powers.iter().filter(|(cents, _)| cents.abs() <= REACH_CENTS.into());
    within.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |best| best.0)
}

fn power_in_both([left, right]: &[Vec<f64>; 2], hz: f64) -> f64 {
    power_at(left, hz) + power_at(right, hz)
}

/// Goertzel's recurrence.
fn power_at(sound: &[f64], hz: f64) -> f64 {
    let twice_cosine = 2.0 * (TAU * hz / RATE_HZ).cos();
    let (a, b) = sound.iter().fold((0.0, 0.0), |(a, b), x| (x + twice_cosine * a - b, a));
    a * a + b * b - twice_cosine * a * b
}
