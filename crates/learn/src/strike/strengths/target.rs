//! What a strike of one strength should sound like, and how much of that may be noise.

use eigentone_dsp::modal::Shape;

use super::guess::Guess;
use crate::fourier::erb_hz;
use crate::levels::{Analysis, FRAME_S, Levels};
use crate::strike::contour::Contour;
use crate::strike::draft::Draft;
use crate::strike::envelopes::{Envelopes, logs_of};
use crate::strike::takes::Take;
use crate::strike::wash::{LongSpectra, share_at};
use crate::strike::{noise, render};

/// Noise may grow to this many times its share, to make up what the modes lack.
const NOISE_LEEWAY: f64 = 2.0;
/// Noise has a steady level in a cell whose bandwidth times its length is at least this.
const STEADY_NOISE: f64 = 6.0;
/// The first moments are too short for lines to be told from noise.
const UNRESOLVED_S: f64 = 0.15;

/// The goal of one balance.
#[derive(Clone)]
pub struct Target {
    pub strength: f64,
    /// Its level in each band and each span of time, each of which is a cell.
    pub contour: Contour,
    /// For each cell, the share of the object's power that should be noise, and the most that may.
    pub noise_shares: Levels,
    pub most_noise: Levels,
}

impl Target {
    /// A take of an object that is about as noisy at any strength as `draft` is at the hardest.
    pub fn of_take(take: &Take, strength: f64, draft: &Draft) -> Self {
        let contour = Contour::new(take);
        let mut noise_shares = noise_shares(&contour, draft);
        let mut most_noise = with_leeway(&noise_shares);
        let long = noise::long_analysis(take.rate_hz);
        for (span, most) in most_noise.iter_mut().enumerate() {
            let centre = (contour.middle_s(span) * take.rate_hz) as usize;
            let noisiness = noise::noisiness(&long, &take.samples, centre);
            most.iter_mut().zip(noisiness).for_each(|(most, share)| *most = most.max(share));
        }
        // Noise in a narrow band and a short span is never twice the same, and modes are.
        for shares in [&mut noise_shares, &mut most_noise] {
            for (span, shares) in shares.iter_mut().enumerate() {
                for (b, share) in shares.iter_mut().enumerate() {
                    let values = erb_hz(Analysis::band_hz(b)) * contour.weight_s(span).max(FRAME_S);
                    *share = share.min((values / STEADY_NOISE).powi(2));
                }
            }
        }
        Self { strength, contour, noise_shares, most_noise }
    }

    /// A take of an object with a dense spectrum, whose share of wash changes and must be measured.
    pub fn of_plate(take: &Take, strength: f64) -> Self {
        let (contour, spectra) = (Contour::new(take), LongSpectra::new(take));
        let shares =
            |hz: f64| spectra.wash_shares((hz - 0.75 * erb_hz(hz))..hz + 0.75 * erb_hz(hz));
        let bands: Vec<_> =
            (0..contour.analysis.bands).map(Analysis::band_hz).map(shares).collect();
        let span =
            |k: usize| bands.iter().map(|band| share_at(band, contour.middle_s(k))).collect();
        let noise_shares: Levels = (0..contour.runs.len()).map(span).collect();
        let mut most_noise = with_leeway(&noise_shares);
        for (span, most) in most_noise.iter_mut().enumerate() {
            if contour.middle_s(span) < UNRESOLVED_S {
                most.fill(1.0);
            }
        }
        Self { strength, contour, noise_shares, most_noise }
    }

    /// What `draft` plays at `strength` by only scaling the blow, changed as `guess` says.
    pub fn guessed(mut contour: Contour, strength: f64, draft: &Draft, guess: &Guess) -> Self {
        let noise_shares = noise_shares(&contour, draft);
        let (modes, noise) = parts(&contour, draft, strength);
        for span in 0..contour.runs.len() {
            for b in 0..contour.analysis.bands {
                let exponent = guess.exponent(Analysis::band_hz(b), contour.middle_s(span));
                contour.cells[span][b] =
                    (modes[span][b] + noise[span][b]) * strength.powf(2.0 * exponent);
            }
        }
        contour.room.fill(0.0);
        Self { strength, contour, most_noise: noise_shares.clone(), noise_shares }
    }

    /// The same, for as long as the `hardest` take lasts. A soft take is often the shorter, as it is
    /// lost in the room or struck again sooner. Its layer must not ring loudly where it says nothing.
    pub fn continued_like(mut self, hardest: &Self) -> Self {
        self.contour.continue_like(&hardest.contour);
        for shares in [&mut self.noise_shares, &mut self.most_noise] {
            shares.resize(self.contour.runs.len(), shares.last().cloned().unwrap_or_default());
        }
        self
    }

    /// The strike halfway in dB between `self` and a `softer` one.
    pub fn halfway_to(mut self, softer: &Self) -> Self {
        let strength = (self.strength * softer.strength).sqrt();
        let scales = [self.strength, softer.strength].map(|own| (strength / own).powi(2));
        self.contour.blend(&softer.contour, scales);
        let pairs = [
            (&mut self.noise_shares, &softer.noise_shares),
            (&mut self.most_noise, &softer.most_noise),
        ];
        for (own, other) in pairs.into_iter().flat_map(|(own, other)| own.iter_mut().zip(other)) {
            own.iter_mut().zip(other).for_each(|(own, other)| *own = (*own * other).sqrt());
        }
        Self { strength, ..self }
    }

    /// The object's own power in a cell, without the room's.
    pub fn power(&self, span: usize, band: usize) -> f64 {
        (self.contour.cells[span][band] - self.contour.room[band]).max(0.0)
    }
}

/// The cells of the modes and those of the noise, for a `draft` that has no softening yet.
fn parts(contour: &Contour, draft: &Draft, strength: f64) -> (Levels, Levels) {
    let (shape, rate_hz) = (Shape { noise: 0.0, ..Shape::default() }, contour.analysis.rate_hz);
    let modes = contour.cells_of(&render::draft(draft, &shape, strength, rate_hz, contour.samples));
    let envelopes = Envelopes::of_layer(&draft.model.noise, &contour.analysis, &contour.runs);
    let mut noise = envelopes.cells(&logs_of(&draft.model.noise));
    noise.iter_mut().flatten().for_each(|power| *power *= strength * strength);
    (modes, noise)
}

fn noise_shares(contour: &Contour, draft: &Draft) -> Levels {
    let (modes, mut shares) = parts(contour, draft, 1.0);
    for (noise, modes) in shares.iter_mut().flatten().zip(modes.iter().flatten()) {
        *noise /= *noise + modes + 1e-300;
    }
    shares
}

fn with_leeway(shares: &Levels) -> Levels {
    shares
        .iter()
        .map(|span| span.iter().map(|share| (NOISE_LEEWAY * share).min(1.0)).collect())
        .collect()
}
