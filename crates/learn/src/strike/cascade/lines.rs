//! The modes of an object that has a cascade.
//!
//! In the first moments of a hard strike there are no lines to find, and modes fitted there would
//! only imitate one turbulent waveform. So the poles come from the softest take, and from its tail.

use eigentone_dsp::modal::{MAX_MODES, Mode};

use super::bands::{Observed, band_at};
use super::simulation::{Parameters, Structure, mean_decay_per_s};
use crate::modes::sinusoid::Sinusoid;
use crate::strike::linear;
use crate::strike::object::Object;
use crate::{Error, Progress};

/// So many brief modes play the click of the stick.
const ATTACK_MODES: usize = 48;
/// The lines of the hardest take are fitted from here on. A softer take's clear sooner.
const TURBULENT_S: f64 = 0.3;
/// A take gives the poles only if it is this long, or half as long as the hardest.
const LONG_ENOUGH_S: f64 = 2.0;
/// A line decays at most this many times as fast as its band.
const MAX_DECAY_RATIO: f64 = 2.5;

/// The ringing modes and the brief ones, kept apart.
pub struct Lines {
    /// Each band's ringing modes. Only their levels against each other count.
    pub bands: Vec<Vec<Sinusoid>>,
    /// At the hardest take's strength.
    pub attack: Vec<Sinusoid>,
}

impl Lines {
    /// `rough` is the band simulation, fitted to the `takes` of `object`.
    pub fn fit(
        object: &Object,
        takes: &[Observed],
        rough: &Parameters,
        band_count: usize,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let least_s = LONG_ENOUGH_S.min(0.5 * takes[0].seconds);
        let softest = object.all().zip(takes).filter(|(_, take)| take.seconds >= least_s).last();
        let ((take, strength), observed) = softest.unwrap_or(((object.hardest(), 1.0), &takes[0]));
        let from_s = (TURBULENT_S * strength).min(0.25 * take.seconds());
        let start = (from_s * take.rate_hz) as usize;

        let decays_per_s = apparent_decays_per_s(rough, observed, band_count, from_s);
        let most_per_s = |hz: f64| MAX_DECAY_RATIO * decays_per_s[band_at(hz, band_count)];
        let (tail, most) = (&take.samples[start..], MAX_MODES - ATTACK_MODES);
        let mut ringing =
            linear::lines(tail, take.rate_hz, most, &most_per_s, &progress.part(0.0, 0.9))?;
        for line in &mut ringing {
            line.amplitude *= (-line.pole * start as f64 / take.rate_hz).exp();
        }
        let (samples, progress) = (&take.samples[..], progress.part(0.9, 1.0));
        let mut attack =
            linear::attack(samples, samples, &ringing, take.rate_hz, ATTACK_MODES, &progress)?;
        attack.iter_mut().for_each(|brief| brief.amplitude /= strength);
        let mut bands = vec![Vec::new(); band_count];
        ringing.into_iter().for_each(|line| bands[band_at(line.hz(), band_count)].push(line));
        Ok(Self { bands, attack })
    }

    /// The lines, band by band, with the levels and decays that were `fitted`; then the attack.
    /// `unit` is the power that the fit counts in.
    pub fn modes(&self, fitted: &Parameters, unit: f64) -> Vec<Mode> {
        let (blows, decays_per_s) = (fitted.blows(), fitted.line_decays_per_s());
        let mut modes = Vec::new();
        for (b, lines) in self.bands.iter().enumerate() {
            let power: f64 = lines.iter().map(|line| 0.5 * line.amplitude.norm_sqr()).sum();
            let gain = (f64::from(blows[b]) * unit / power.max(1e-300)).sqrt() as f32;
            // The fit may leave a band to the wash, and no later gain brings back a silent line.
            // So lines start no softer than they were heard.
            let gain = gain.max(1.0);
            // What the take lost to the cascade is not the modes' own damping.
            let shift_per_s = decays_per_s[b] - mean_decay_per_s(lines) as f32;
            modes.extend(lines.iter().map(Sinusoid::mode).map(|mode| Mode {
                amplitude: gain * mode.amplitude,
                decay_per_s: (mode.decay_per_s + shift_per_s).max(0.4 * decays_per_s[b]),
                ..mode
            }));
        }
        modes.extend(self.attack.iter().map(|brief| Mode { tension: 0.0, ..brief.mode() }));
        modes
    }
}

/// How fast each band's lines fall in `take` after `from_s`, and at least by their own damping.
fn apparent_decays_per_s(
    rough: &Parameters,
    take: &Observed,
    band_count: usize,
    from_s: f64,
) -> Vec<f64> {
    let structure = Structure { band_count, exchanges: true, modes: None };
    let spans_s =
        [0.0..from_s, from_s..from_s + 0.1, from_s + 0.1..from_s + 1.0, from_s + 1.0..from_s + 1.1];
    let extra = structure.extra_decays_per_s(&spans_s);
    let powers = rough.simulate(&structure, take.strength, &spans_s, &extra);
    let decay = |b: usize| {
        let fall = 0.5 * ((powers[1].lines[b] + 1e-20) / (powers[3].lines[b] + 1e-20)).ln();
        f64::from(fall.max(rough.line_decays_per_s()[b]))
    };
    (0..band_count).map(decay).collect()
}
