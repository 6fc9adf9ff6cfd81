//! The pitch that is heard in a set of modes, which for a bar or a bell is often not the loudest.
//!
//! Each partial, and each half and third of one, is a candidate. It scores the loudness of the
//! partials near its harmonics, the higher ones less. A bass string's first partials are weak, so
//! the winner is lowered where nearly all the partials lie on the series of a pitch below it.

use eigentone_dsp::Instrument;
use eigentone_dsp::base::sort;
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

/// Partials within this ratio of each other, and at least this share as loud, form a crowd: a
/// knock, rumble or notes that ring in sympathy. They share the say of one.
const CROWD: (f64, f64) = (1.3, 0.45);
/// Against the loudest partial, one of less than the first loudness is missing, and one of more than
/// the second can be a fundamental.
const OWN_PARTIAL: (f64, f64) = (0.1, 0.2);

/// A string's partial misses its place by less than this share of the fundamental.
const STRING_TOLERANCE: f64 = 0.07;
/// A lower pitch is a string's if this share of the loudness lies on its series.
const ON_SERIES: f64 = 0.75;
/// This many partials there, with this share of the loudness, must be no harmonics of the higher
/// pitch. A drum or a bell has fewer, and the strings that ring in sympathy are fainter.
const BETWEEN: (usize, f64) = (6, 0.2);
/// Above this number, any partial lies near some place of some series.
const HIGHEST_TELLING: f64 = 16.0;
/// The inharmonicities `B` of bass strings, whose partial `n` lies at `n·√(1 + B·n²)`.
const STIFFNESSES: [f64; 7] = [0.0, 1e-4, 2e-4, 3e-4, 4e-4, 5e-4, 6e-4];
/// A small piano's lowest notes are loudest as far up as this partial.
const HIGHEST_MULTIPLE: u8 = 12;

/// Modes that are heard as one.
#[derive(Clone, Copy, Debug)]
pub struct Partial {
    pub hz: f64,
    pub energy: f64,
    /// That of its strongest mode.
    pub decay_per_s: f64,
}

/// The partials, the strongest first. Modes within `reach_hz` of a stronger one belong to it.
pub fn partials(modes: &[Mode], reach_hz: impl Fn(f64) -> f64) -> Vec<Partial> {
    // A mode that dies within a few cycles is a knock, with no pitch.
    let ringing =
        modes.iter().filter(|mode| f64::from(mode.decay_per_s) < (0.3 * mode.hz).min(65.0));
    let mut rest: Vec<Sinusoid> = ringing.map(Sinusoid::from).collect();
    sort::falling(&mut rest, |it| it.energy(LISTENING_S));
    let mut partials = Vec::new();
    while let Some((strongest, decay_per_s)) = rest.first().map(|s| (s.hz(), s.decay_per_s())) {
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
        partials.push(Partial { hz, energy: energy.max(0.0), decay_per_s });
    }
    sort::falling(&mut partials, |it| it.energy);
    partials
}

/// A partial as it counts towards pitch.
#[derive(Clone, Copy, Debug)]
pub struct Tone {
    pub hz: f64,
    pub loudness: f64,
}

/// All that the modes say about their pitch.
#[derive(Clone, Debug)]
pub struct Pitches {
    /// Each pitch that may be heard, with its salience over the best one's. The best is first.
    pub candidates: Vec<(f64, f64)>,
    /// The loudest first.
    pub tones: Vec<Tone>,
    /// The strongest partial's share of the energy.
    pub strongest_share: f64,
    /// Geometric means over the energy: of the frequency, and of the cycles in which a partial
    /// falls by a neper.
    pub mean_hz: f64,
    pub mean_cycles: f64,
}

impl Pitches {
    pub fn of(modes: &[Mode]) -> Self {
        let settled = |mode: &Mode| {
            let Sinusoid { pole, amplitude } = Sinusoid::from(mode);
            Sinusoid { pole, amplitude: amplitude * (pole * KNOCK_S).exp() }.mode()
        };
        let mut all = partials(&modes.iter().map(settled).collect::<Vec<_>>(), |hz| 0.025 * hz);
        all.iter_mut().for_each(|partial| partial.energy *= sensitivity(partial.hz));
        all.retain(|partial| partial.energy > 0.0);
        sort::falling(&mut all, |it| it.energy);
        let tone = |partial: &Partial| Tone { hz: partial.hz, loudness: partial.energy.powf(0.3) };
        let loud: Vec<Tone> = all.iter().take(24).map(tone).collect();
        let tones = without_crowds(&loud);

        let scored = |(hz, is_overtone): (f64, bool)| {
            let salience =
                salience(&tones, hz, is_overtone) * hz.max(LOWEST_FAVOURED_HZ).powf(-LOW_BIAS);
            // A pitch that has a partial of its own is that partial's.
            let is_own = |tone: &&Tone| {
                (tone.hz / hz - 1.0).abs() < VIRTUAL_TOLERANCE
                    && tone.loudness > OWN_PARTIAL.1 * tones[0].loudness
            };
            (tones.iter().find(is_own).filter(|_| is_overtone).map_or(hz, |tone| tone.hz), salience)
        };
        let pitches =
            tones.iter().take(10).flat_map(|t| [1.0, 2.0, 3.0].map(|h| (t.hz / h, h > 1.0)));
        let mut candidates: Vec<_> = pitches.map(scored).filter(|pitch| pitch.1 > 0.0).collect();
        sort::falling(&mut candidates, |it| it.1);
        let loudest = modes.iter().max_by(|a, b| a.amplitude.total_cmp(&b.amplitude));
        let certain_hz = |hz: f64| {
            let by_series = || [0.5 * hz, hz].into_iter().find_map(|hz| series_on(&loud, hz));
            string_below(&loud, hz).or_else(by_series)
        };
        match candidates.first().map(|&(hz, best)| (certain_hz(hz), best)) {
            None => candidates.push((loudest.map_or(440.0, |mode| mode.hz), 1.0)),
            Some((Some(hz), _)) => candidates = vec![(hz, 1.0)],
            Some((None, best)) => candidates.iter_mut().for_each(|pitch| pitch.1 /= best),
        }
        let (low, high) = Instrument::ROOT_HZ.into_inner();
        candidates.iter_mut().for_each(|pitch| pitch.0 = pitch.0.clamp(low.into(), high.into()));

        let whole: f64 = all.iter().map(|partial| partial.energy).sum();
        let strongest_share = all.first().map_or(0.0, |partial| partial.energy / whole);
        let mean = |of: fn(&Partial) -> f64| {
            all.iter().map(|partial| partial.energy / whole * of(partial).ln()).sum::<f64>().exp()
        };
        let (mean_hz, mean_cycles) =
            (mean(|it| it.hz), mean(|it| it.hz / it.decay_per_s.max(1e-3)));
        Self { candidates, tones, strongest_share, mean_hz, mean_cycles }
    }

    pub fn root_hz(&self) -> f64 {
        self.candidates[0].0
    }
}

/// The root pitch of `modes`.
pub fn root_hz(modes: &[Mode]) -> f32 {
    Pitches::of(modes).root_hz() as f32
}

/// Turns down each tone but the loudest by its share of the [`CROWD`] around it.
fn without_crowds(tones: &[Tone]) -> Vec<Tone> {
    let mut thinned = tones.to_vec();
    for tone in thinned.iter_mut().skip(1) {
        let crowds = |other: &&Tone| {
            (other.hz / tone.hz).ln().abs() < CROWD.0.ln()
                && other.loudness > CROWD.1 * tone.loudness
        };
        let crowd: f64 = tones.iter().filter(crowds).map(|other| other.loudness).sum();
        tone.loudness *= tone.loudness / crowd;
    }
    sort::falling(&mut thinned, |it| it.loudness);
    thinned
}

/// The partial at `hz`, if its fifth and seventh harmonics are there too. That leaves no doubt about
/// the octave: a note that rings in sympathy below the root has neither.
fn series_on(tones: &[Tone], hz: f64) -> Option<f64> {
    let tone_at = |hz: f64, tolerance: f64, least: f64| {
        let is_it = |tone: &&Tone| {
            (tone.hz / hz - 1.0).abs() < tolerance && tone.loudness > least * tones[0].loudness
        };
        tones.iter().find(is_it)
    };
    let has = |harmonic: f64| tone_at(harmonic * hz, 1.25 * TOLERANCE, OWN_PARTIAL.0).is_some();
    tone_at(hz, VIRTUAL_TOLERANCE, OWN_PARTIAL.1)
        .filter(|_| has(5.0) && has(7.0))
        .map(|tone| tone.hz)
}

/// The fundamental of the string, if any, of which `hz` is an overtone.
fn string_below(tones: &[Tone], hz: f64) -> Option<f64> {
    let whole: f64 = tones.iter().map(|tone| tone.loudness).sum();
    let fits = |multiple: f64, spacing_hz: f64, stiffness: f64| {
        let (mut on_series, mut between) = (0.0, (0, 0.0));
        for tone in tones {
            let ratio = tone.hz / spacing_hz;
            let place = ratio / (1.0 + stiffness * ratio * ratio).sqrt();
            let number = place.round().max(1.0);
            if (place - number).abs() < STRING_TOLERANCE {
                on_series += tone.loudness;
                if number % multiple != 0.0 && number <= HIGHEST_TELLING {
                    between = (between.0 + 1, between.1 + tone.loudness);
                }
            }
        }
        on_series > ON_SERIES * whole && between.0 >= BETWEEN.0 && between.1 > BETWEEN.1 * whole
    };
    let fundamental_hz = |(multiple, stiffness): (f64, f64)| {
        let first_hz = hz / multiple / (1.0 + stiffness * multiple * multiple).sqrt();
        // The soundboard pulls a low partial off its place, so the spacing may differ a little.
        let mut spacings_hz = (-8..=8).map(|step| first_hz * (1.0 + 0.002 * f64::from(step)));
        spacings_hz.any(|spacing_hz| fits(multiple, spacing_hz, stiffness)).then_some(first_hz)
    };
    let multiples = (2..=HIGHEST_MULTIPLE).map(f64::from);
    multiples.flat_map(|multiple| STIFFNESSES.map(|b| (multiple, b))).find_map(fundamental_hz)
}

/// The power gain with which a partial counts towards pitch: less in the bass and above 2 kHz.
fn sensitivity(hz: f64) -> f64 {
    1.0 / ((1.0 + (BASS_HZ / hz).powi(2)) * (1.0 + (hz / 2200.0).powi(4)))
}

/// How strongly `tones` suggest the pitch `hz`, which is a tone's own or else lies below one that
/// `is_overtone`.
fn salience(tones: &[Tone], hz: f64, is_overtone: bool) -> f64 {
    let loudness = |harmonic: u32, tolerance: f64| {
        let miss = |tone: &Tone| (tone.hz / (hz * f64::from(harmonic)) - 1.0) / tolerance;
        tones.iter().map(|tone| tone.loudness / (1.0 + miss(tone).powi(4))).fold(0.0, f64::max)
    };
    let overtones = |tolerance: f64| -> f64 {
        (2..=HARMONICS).map(|h| loudness(h, tolerance) / f64::from(h).powf(HARMONIC_FALL)).sum()
    };
    if !is_overtone {
        return loudness(1, TOLERANCE) + overtones(TOLERANCE);
    }
    let (own, loudest) = (loudness(1, VIRTUAL_TOLERANCE), tones[0].loudness);
    if own > OWN_PARTIAL.1 * loudest {
        // A weak fundamental may lie off the series of its strong overtones, as on a steel pan.
        return own + overtones(TOLERANCE);
    }
    // A pitch with no partial of its own is heard only if several harmonics suggest it.
    let suggested = (2..=4).all(|h| loudness(h, VIRTUAL_TOLERANCE) > 0.3 * loudest);
    if suggested && own <= OWN_PARTIAL.0 * loudest {
        own + overtones(VIRTUAL_TOLERANCE)
    } else {
        0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The root of partials that are given as a frequency, a level in dB and a decay.
    fn root(partials: &[(f64, f32, f32)]) -> f32 {
        let mode = |&(hz, db, decay_per_s): &(f64, f32, f32)| {
            // The level is that of the energy after the knock.
            let gain = (decay_per_s + 0.33).sqrt() * (0.1 * decay_per_s).exp();
            Mode {
                hz,
                decay_per_s,
                amplitude: 0.01 * gain * 10f32.powf(db / 20.0),
                ..Mode::default()
            }
        };
        root_hz(&partials.iter().map(mode).collect::<Vec<_>>())
    }

    #[test]
    fn faint_high_partials_do_not_make_a_string_of_a_near_sine() {
        let mut partials = vec![(87.0, 0.0, 1.3), (348.0, -36.0, 2.0)];
        partials.extend([21, 23, 31, 39, 45, 61, 85].map(|n| (43.5 * f64::from(n), -25.0, 12.0)));
        assert!((root(&partials) - 87.0).abs() < 0.1);
    }

    #[test]
    fn a_weak_fundamental_that_lies_a_little_flat_is_still_the_root() {
        let series =
            [(2.0, 0.0), (4.0, -13.0), (5.0, -25.0), (6.0, -20.0), (7.0, -19.0), (8.0, -3.0)];
        let mut partials = series.map(|(n, db)| (372.0 * n, db, 11.0)).to_vec();
        partials.push((367.0, -14.0, 5.0));
        assert!((root(&partials) / 370.0 - 1.0).abs() < 0.01, "{}", root(&partials));
    }

    #[test]
    fn a_stiff_string_is_rooted_far_below_its_loudest_partials() {
        let partial = |number: u8| {
            let n = f64::from(number);
            let db = if matches!(number, 5 | 10) { 0.0 } else { -9.0 };
            (33.0 * n * (1.0 + 5e-4 * n * n).sqrt(), db, 1.0)
        };
        let found_hz = root(&(4..=20).map(partial).collect::<Vec<_>>());
        assert!((found_hz / 33.0 - 1.0).abs() < 0.01, "{found_hz}");
    }

    #[test]
    fn a_crowd_of_low_partials_is_not_the_root() {
        let mut partials = vec![(2093.0, 0.0, 9.0)];
        partials.extend((0..14).map(|n| (70.0 * 1.09f64.powi(n), -8.0, 7.0)));
        assert!((root(&partials) - 2093.0).abs() < 0.1);
    }
}
