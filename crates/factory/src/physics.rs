//! The instruments that come from physics and not from a recording.

use std::f32::consts::{FRAC_PI_2, PI};

use eigentone_dsp::modal::{ModalModel, Mode, Triad};
use eigentone_dsp::{Model, Preset, Zone};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;

pub fn compute(name: &str) -> Option<Preset> {
    let (root_hz, model): (f32, fn(f32) -> ModalModel) = match name {
        "Church Bell" => (293.66, church_bell),
        "Coupled Pan" => (349.23, coupled_pan),
        "Dulcimer" => (261.63, dulcimer),
        "Frame Drum" => (98.0, frame_drum),
        "Singing Bowl" => (261.63, singing_bowl),
        "Tam-Tam" => (82.41, tam_tam),
        "Tuned Gong" => (146.83, tuned_gong),
        _ => return None,
    };
    Some(Preset::new(vec![Zone::new(root_hz, Model::Modal(model(root_hz)))]))
}

/// A mode that starts from rest. A negative amplitude starts it the other way.
fn mode(hz: f32, decay_per_s: f32, amplitude: f32, softening: f32) -> Mode {
    let (amplitude, phase) = (amplitude.abs(), -FRAC_PI_2 * amplitude.signum());
    Mode { hz: hz.into(), decay_per_s, amplitude, phase, softening, ..Mode::default() }
}

/// A mode under a mallet that rolls off above `mallet_hz`, and sooner when it falls softly.
fn struck(hz: f32, decay_per_s: f32, amplitude: f32, mallet_hz: f32) -> Mode {
    let above = (hz / mallet_hz).powi(2);
    mode(hz, decay_per_s, amplitude / (1.0 + above), 1.2 * above / (1.0 + above))
}

/// A mode of a body that is not quite round: two, a little apart, which beat.
fn doublet(first: Mode, split_hz: f32, share: f32) -> [Mode; 2] {
    let (hz, amplitude) = (first.hz + f64::from(split_hz), share * first.amplitude);
    [first, Mode { hz, amplitude, ..first }]
}

fn triad(a: usize, b: usize, c: usize, rate_per_s: f32) -> Triad {
    Triad { a, b, c, rate_per_s, ..Triad::default() }
}

fn linear(modes: impl Iterator<Item = Mode>) -> ModalModel {
    ModalModel { modes: modes.collect(), ..ModalModel::default() }
}

/// The frequency and share of a thin plate's modes, which lie evenly on average.
fn plate(count: u16, low_hz: f32, top_hz: f32) -> impl Iterator<Item = (f32, f32)> {
    let mut rng = SmallRng::seed_from_u64(count.into());
    let spacing = (top_hz - low_hz) / f32::from(count);
    (0..count).map(move |k| {
        (low_hz + spacing * (f32::from(k) + rng.random::<f32>()), rng.sample(StandardNormal))
    })
}

/// A course of two stiff strings, struck by a light hammer.
///
/// Partial `k` of a stiff string lies at `k·√(1 + B·k²)` times the ideal fundamental. A blow at the
/// share `x` of its length gives it a weight of `sin(π·k·x)`, and the hammer's time on the string
/// takes the highs away.
fn dulcimer(root_hz: f32) -> ModalModel {
    /// `B`, for a thin steel wire.
    const STIFFNESS: f32 = 1.2e-4;
    const STRUCK_AT: f32 = 0.117;
    const HAMMER_HZ: f32 = 2600.0;
    /// The bridge drains the strings' common motion quickly, and leaves their opposed motion to
    /// ring. Each is given as its detuning in cents, its amplitude and its share of the losses.
    const MOTIONS: [(f32, f32, f32); 2] = [(0.3, 0.11, 1.9), (-0.5, 0.045, 0.6)];
    let partial = |k: f32, (cents, amplitude, losses): (f32, f32, f32)| {
        let stretch = ((1.0 + STIFFNESS * k * k) / (1.0 + STIFFNESS)).sqrt();
        let hz = root_hz * k * stretch * (cents * k.sqrt() / 1200.0).exp2();
        let position = (PI * k * STRUCK_AT).sin() / (PI * STRUCK_AT).sin();
        let highness = (hz / HAMMER_HZ).powi(2);
        // The bridge, the air and the wire itself, in rising powers of the frequency.
        let decay_per_s = losses * (0.9 + 9e-4 * hz + 6e-8 * hz * hz);
        let amplitude = amplitude * position / (k.powf(1.4) * (1.0 + highness));
        mode(hz, decay_per_s, amplitude, 0.9 * highness / (0.3 + highness))
    };
    linear((1..=40u8).flat_map(|k| MOTIONS.map(|motion| partial(k.into(), motion))))
}

/// A minor-third bell: hum, prime, tierce, quint and nominal, then the partials above.
fn church_bell(root_hz: f32) -> ModalModel {
    let multiples =
        [0.5, 1.0, 1.189, 1.5, 2.0, 2.51, 2.66, 3.0, 4.15, 5.43, 6.8, 8.22, 9.66, 11.1, 12.6];
    let shares =
        [0.4, 0.5, -0.7, 0.15, 1.0, -0.25, 0.2, -0.8, 0.7, -0.55, 0.45, -0.35, 0.3, -0.25, 0.2];
    linear((0u8..).zip(multiples).zip(shares).flat_map(|((k, multiple), share)| {
        let first = struck(root_hz * multiple, 0.55 * multiple.powf(0.9), 0.12 * share, 2500.0);
        doublet(first, 0.35 + 0.23 * f32::from(k), 0.3)
    }))
}

/// A ring's bending modes lie as `n·(n² − 1) / √(n² + 1)`.
fn singing_bowl(root_hz: f32) -> ModalModel {
    let ring = |n: f32| n * (n * n - 1.0) / n.hypot(1.0);
    linear((0..9u8).flat_map(|k| {
        let multiple = ring(f32::from(k + 2)) / ring(2.0);
        let amplitude = 0.25 * (-0.8f32).powi(k.into());
        let first = struck(root_hz * multiple, 0.22 * multiple.powf(0.8), amplitude, 1800.0);
        doublet(first, 0.8 * multiple.powf(0.7), 0.45)
    }))
}

/// A steelpan's note, whose curved floor feeds its octave and twelfth, among ringing neighbours.
fn coupled_pan(root_hz: f32) -> ModalModel {
    let tuned = [(1.0, 2.6, 0.4), (2.003, 3.2, 0.05), (3.006, 4.5, 0.03), (4.01, 6.0, 0.015)];
    let tuned = tuned.map(|(k, decay, amplitude)| mode(root_hz * k, decay, amplitude, 0.0));
    let others = plate(60, 1.4 * root_hz, 6000.0)
        .map(|(hz, share)| struck(hz, 7.0 + hz / 250.0, 0.012 * share, 1500.0));
    let triads = vec![triad(1, 0, 0, 210.0), triad(2, 1, 0, 130.0), triad(3, 1, 1, 110.0)];
    ModalModel { triads, glide: 0.004, ..linear(tuned.into_iter().chain(others)) }
}

/// A bossed gong: its second axial mode lies near the octave, and swells as the first feeds it.
fn tuned_gong(root_hz: f32) -> ModalModel {
    let axial = [mode(root_hz, 0.45, 0.4, 0.0), mode(2.006 * root_hz, 0.6, 0.03, 0.5)];
    let others = plate(140, 1.3 * root_hz, 5000.0)
        .map(|(hz, share)| struck(hz, 0.6 + hz / 900.0, 0.03 * share, 420.0));
    let triads = vec![triad(1, 0, 0, 32.0)];
    ModalModel { triads, glide: -0.003, bloom: 0.18, ..linear(axial.into_iter().chain(others)) }
}

/// A flat plate under a soft beater. Only the bloom reaches its upper modes.
fn tam_tam(root_hz: f32) -> ModalModel {
    let others = plate(120, 1.2 * root_hz, 1500.0)
        .chain(plate(240, 1500.0, 9000.0))
        .map(|(hz, share)| struck(hz, 0.35 + hz / 4000.0, 0.04 * share, 260.0));
    let modes = [mode(root_hz, 0.35, 0.12, 0.0)].into_iter().chain(others);
    ModalModel { bloom: 0.75, ..linear(modes) }
}

/// A membrane struck off centre. Its round modes radiate best, and so die first.
fn frame_drum(root_hz: f32) -> ModalModel {
    let lowest = bessel_zeros(0.0)[0];
    let orders = (0..24u8).map(f32::from);
    let zeros = orders.flat_map(|order| bessel_zeros(order).into_iter().map(move |x| (order, x)));
    let modes = zeros.zip([1.0, -1.0].into_iter().cycle()).map(|((order, zero), sign)| {
        let multiple = zero / lowest;
        let share = bessel(order, 0.45 * zero) / bessel(order + 1.0, zero).powi(2) / zero;
        let decay_per_s = 3.0 + 1.6 * multiple.powf(1.4) + if order == 0.0 { 2.0 } else { 0.0 };
        struck(root_hz * multiple, decay_per_s, 0.2 * sign * share / multiple.powf(0.8), 700.0)
    });
    ModalModel { glide: 0.06, ..linear(modes) }
}

/// `J` of a whole order, from Bessel's integral.
fn bessel(order: f32, x: f32) -> f32 {
    let angles = (0..100u8).map(|k| PI * (f32::from(k) + 0.5) / 100.0);
    angles.map(|angle| (order * angle - x * angle.sin()).cos()).sum::<f32>() / 100.0
}

/// Its zeros below 30.
fn bessel_zeros(order: f32) -> Vec<f32> {
    const STEP: f32 = 0.02;
    let grid = (0u16..).map(|k| order + 1.0 + STEP * f32::from(k)).take_while(|&x| x < 30.0);
    let points: Vec<_> = grid.map(|x| (x, bessel(order, x))).collect();
    let crossings = points.windows(2).filter(|pair| pair[0].1 * pair[1].1 < 0.0);
    crossings.map(|pair| pair[0].0 + STEP * pair[0].1 / (pair[0].1 - pair[1].1)).collect()
}
