//! The pitch that is heard in a set of modes, which for a bar or a bell is often not the loudest.
//!
//! Each partial, and each half and third of one, is a candidate. It scores the loudness of the
//! partials near its harmonics, the higher ones less.

use eigentone_dsp::Instrument;
use eigentone_dsp::modal::Mode;

use crate::modes::sinusoid::Sinusoid;

/// Pitch is judged over about this long.
const LISTENING_S: f64 = 1.5;
/// The first moments are mostly the knock of the mallet and the body, and do not count.
const KNOCK_S: f64 = 0.1;
const HARMONICS: u32 = 8;
/// How far a partial may lie off a harmonic and still count for half, as a share of its frequency.
const TOLERANCE: f64 = 0.012;
/// The same for a missing fundamental, which a bell suggests with partials that are further off.
const VIRTUAL_TOLERANCE: f64 = 0.028;
/// A harmonic counts less by this power of its number.
const HARMONIC_FALL: f64 = 0.65;

/// Of two pitches that are about as salient the lower is heard, by this power, down to the bass.
const LOW_BIAS: f64 = 0.2;
const LOWEST_FAVOURED_HZ: f64 = 40.0;
/// Below this a partial is ever less loud.
const BASS_HZ: f64 = 150.0;

/// Modes that are heard as one.
#[derive(Clone, Copy, Debug)]
pub struct Partial {
    pub hz: f64,
    pub energy: f64,
}

/// The partials, the strongest first. Modes within `reach_hz` of a stronger one belong to it.
pub fn partials(modes: &[Mode], reach_hz: impl Fn(f64) -> f64) -> Vec<Partial> {
    // A mode that dies within a few cycles is a knock, with no pitch.
    let ringing =
        modes.iter().filter(|mode| f64::from(mode.decay_per_s) < (0.3 * mode.hz).min(65.0));
    let mut rest: Vec<Sinusoid> = ringing.map(Sinusoid::from).collect();
    rest.sort_by(|a, b| b.energy(LISTENING_S).total_cmp(&a.energy(LISTENING_S)));
    let mut partials = Vec::new();
    while let Some(strongest) = rest.first().map(Sinusoid::hz) {
        let members: Vec<_>;
        (members, rest) =
            rest.iter().partition(|s| (s.hz() - strongest).abs() <= reach_hz(strongest));
        // The sum's energy and mean frequency, with the beats between its members counted.
        let (mut energy, mut moment) = (0.0, 0.0);
        for (a, b) in members.iter().flat_map(|a| members.iter().map(move |b| (a, b))) {
            let rate = a.pole + b.pole.conj() - 1.0 / LISTENING_S;
            let overlap = -a.amplitude * b.amplitude.conj() / rate;
            energy += overlap.re;
            moment += (overlap * a.pole).im / std::f64::consts::TAU;
        }
        let reach = reach_hz(strongest);
        let hz = if energy > 0.0 {
            (moment / energy).clamp(strongest - reach, strongest + reach)
        } else {
            strongest
        };
        partials.push(Partial { hz, energy: energy.max(0.0) });
    }
    partials.sort_by(|a, b| b.energy.total_cmp(&a.energy));
    partials
}

/// The root pitch of `modes`.
pub fn root_hz(modes: &[Mode]) -> f32 {
    let settled = |mode: &Mode| {
        let Sinusoid { pole, amplitude } = Sinusoid::from(mode);
        Sinusoid { pole, amplitude: amplitude * (pole * KNOCK_S).exp() }.mode()
    };
    let mut heard = partials(&modes.iter().map(settled).collect::<Vec<_>>(), |hz| 0.025 * hz);
    heard
        .iter_mut()
        .for_each(|partial| partial.energy = (partial.energy * sensitivity(partial.hz)).powf(0.3));
    heard.sort_by(|a, b| b.energy.total_cmp(&a.energy));
    heard.truncate(24);
    let candidates =
        heard.iter().take(10).flat_map(|p| [1.0, 2.0, 3.0].map(|h| (p.hz / h, h > 1.0)));
    let scored = candidates.map(|(hz, is_virtual)| {
        (salience(&heard, hz, is_virtual) * hz.max(LOWEST_FAVOURED_HZ).powf(-LOW_BIAS), hz)
    });
    let loudest = modes.iter().max_by(|a, b| a.amplitude.total_cmp(&b.amplitude));
    let best = scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, hz)| hz);
    let hz = best.or(loudest.map(|mode| mode.hz)).unwrap_or(440.0) as f32;
    hz.clamp(*Instrument::ROOT_HZ.start(), *Instrument::ROOT_HZ.end())
}

/// The power gain with which a partial counts towards pitch: less in the bass and above 2 kHz.
fn sensitivity(hz: f64) -> f64 {
    1.0 / ((1.0 + (BASS_HZ / hz).powi(2)) * (1.0 + (hz / 2200.0).powi(4)))
}

/// `heard` holds loudnesses in place of energies.
fn salience(heard: &[Partial], hz: f64, is_virtual: bool) -> f64 {
    let tolerance = if is_virtual { VIRTUAL_TOLERANCE } else { TOLERANCE };
    let loudness = |harmonic: u32| {
        let near = |p: &Partial| {
            p.energy / (1.0 + ((p.hz / (hz * f64::from(harmonic)) - 1.0) / tolerance).powi(4))
        };
        heard.iter().map(near).fold(0.0, f64::max)
    };
    let sum: f64 = (1..=HARMONICS).map(|h| loudness(h) / f64::from(h).powf(HARMONIC_FALL)).sum();
    if !is_virtual {
        return sum;
    }
    // A pitch with no partial of its own is heard only if several harmonics suggest it.
    let suggested = (2..=4).all(|h| loudness(h) > 0.3 * heard[0].energy);
    let has_own = loudness(1) > 0.1 * heard[0].energy;
    if suggested && !has_own { sum } else { 0.0 }
}
