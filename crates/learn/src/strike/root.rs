//! The pitch that is heard in a set of modes, which for a bar or a bell is often not the loudest.
//!
//! Each partial, and each half and third of one, is a candidate. It scores the loudness of the
//! partials near its harmonics, the higher ones less. A bass string's first partials are weak, so
//! the winner is lowered where nearly all the partials lie on the series of a pitch below it.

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

/// A string's partial misses its place by less than this share of the fundamental.
const STRING_TOLERANCE: f64 = 0.07;
/// A lower pitch is a string's if this share of the loudness lies on its series.
const ON_SERIES: f64 = 0.75;
/// This many partials there, with this share of the loudness, must be no harmonics of the higher
/// pitch. A drum or a bell has fewer, and the strings that ring in sympathy are fainter.
const BETWEEN: (usize, f64) = (6, 0.2);
/// The inharmonicities `B` of bass strings, whose partial `n` lies at `n·√(1 + B·n²)`.
const STIFFNESSES: [f64; 4] = [0.0, 1e-4, 2e-4, 4e-4];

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
    let best = best.map(|hz| string_below(&heard, hz).unwrap_or(hz));
    let hz = best.or(loudest.map(|mode| mode.hz)).unwrap_or(440.0) as f32;
    hz.clamp(*Instrument::ROOT_HZ.start(), *Instrument::ROOT_HZ.end())
}

/// The fundamental of the string, if any, of which `hz` is the second, third or fourth harmonic.
fn string_below(heard: &[Partial], hz: f64) -> Option<f64> {
    let whole: f64 = heard.iter().map(|partial| partial.energy).sum();
    let fits = |multiple: f64, spacing_hz: f64, stiffness: f64| {
        let (mut on_series, mut between) = (0.0, (0, 0.0));
        for partial in heard {
            let ratio = partial.hz / spacing_hz;
            let place = ratio / (1.0 + stiffness * ratio * ratio).sqrt();
            let number = place.round().max(1.0);
            if (place - number).abs() < STRING_TOLERANCE {
                on_series += partial.energy;
                if number % multiple != 0.0 {
                    between = (between.0 + 1, between.1 + partial.energy);
                }
            }
        }
        on_series > ON_SERIES * whole && between.0 >= BETWEEN.0 && between.1 > BETWEEN.1 * whole
    };
    let is_string = |&multiple: &f64| {
        // The soundboard pulls a low partial off its place, so the spacing may differ a little.
        let mut spacings_hz = (-8..=8).map(|step| hz / multiple * (1.0 + 0.002 * f64::from(step)));
        spacings_hz.any(|spacing_hz| STIFFNESSES.iter().any(|&b| fits(multiple, spacing_hz, b)))
    };
    [2.0, 3.0, 4.0].into_iter().find(is_string).map(|multiple| hz / multiple)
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
