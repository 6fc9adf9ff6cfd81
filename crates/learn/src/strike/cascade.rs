//! Learns the cascade of a cymbal or a tam-tam.
//!
//! Turbulence is chaotic, so no waveform fit can find it. This fits band energies, over all the
//! takes at once, and keeps the cascade only if it predicts spans that the fit did not use.

mod bands;
mod fit;
mod lines;
mod simulation;
#[cfg(test)]
mod tests;

use eigentone_dsp::modal::{Cascade, CascadeBand, ModalModel, Prediction};

use super::draft::Draft;
use super::noise;
use super::object::Object;
use crate::parallel;
use crate::{Error, Progress};
use bands::Observed;
use fit::{FOLDS, Problem};
use lines::Lines;
use simulation::{Parameters, Structure};

/// A cascade must carry the sound up by this many of its bands, or it only reshapes the decays.
const LEAST_BRIGHTENING: f64 = 0.35;
/// A cascade takes time, so at least this share of the energy must outlast the knock. A snare's
/// wires are as dense as a cymbal, and also answer a little late.
const LEAST_RINGING: f64 = 0.05;

/// The object with a cascade, if it has one. Its band levels are only roughly those of the takes,
/// and its noise envelopes are silent.
pub fn learn(object: &Object, progress: &Progress) -> Result<Option<Draft>, Error> {
    let hardest = object.hardest();
    if !object.is_dense || hardest.ringing_share() < LEAST_RINGING {
        return Ok(None);
    }
    let noise = noise::silent(hardest.rate_hz, &noise::times_s(hardest.seconds()));
    let band_count = noise.bands.len().div_ceil(2);
    let takes = Observed::all(object, band_count);
    let structure = Structure { band_count, exchanges: true, modes: None };
    let problem = Problem { takes: &takes, structure: &structure, held_out: None };
    let rough = problem.solve(problem.first_guess());
    progress.report(0.1)?;
    if problem.brightening(&rough) < LEAST_BRIGHTENING {
        return Ok(None);
    }
    let (nonlinear_db, linear_db) = rayon::join(
        || held_out_gap_db(&takes, &structure),
        || held_out_gap_db(&takes, &Structure { exchanges: false, ..structure }),
    );
    progress.report(0.2)?;
    if nonlinear_db >= linear_db {
        return Ok(None);
    }

    let lines = Lines::fit(object, &takes, &rough, band_count, &progress.part(0.2, 0.9))?;
    if lines.bands.iter().all(Vec::is_empty) {
        return Ok(None);
    }
    let structure = Structure { band_count, exchanges: true, modes: Some(&lines.bands) };
    let fitted = Problem { takes: &takes, structure: &structure, held_out: None }.solve(rough);
    let modes = lines.modes(&fitted, takes[0].unit);
    let mut draft = Draft::from(ModalModel { modes, noise, ..ModalModel::default() });
    draft.response.cascade = Some(cascade(&fitted, &lines));
    draft.response.prediction = Some(Prediction::new(nonlinear_db, linear_db));
    Ok(Some(draft))
}

/// How far off each span is when the fit has not seen it.
fn held_out_gap_db(takes: &[Observed], structure: &Structure) -> f64 {
    let fold = |fold: usize| {
        let problem = Problem { takes, structure, held_out: Some(fold) };
        problem.held_out_gap_db(&problem.solve(problem.first_guess()))
    };
    let gaps_db: Vec<f64> = parallel::map(0..FOLDS, fold);
    gaps_db.iter().sum::<f64>() / FOLDS as f64
}

fn cascade(fitted: &Parameters, lines: &Lines) -> Cascade {
    let (exchange, mut bands) = (fitted.exchange(), Vec::new());
    for (b, modes) in lines.bands.iter().enumerate() {
        let mut band = CascadeBand::default();
        band.modes = modes.len();
        band.scatter_per_s = exchange.scatter_per_s[b];
        band.climb_per_s = exchange.climb_per_s[b];
        band.settle_per_s = exchange.settle_per_s[b];
        band.decay_per_s = fitted.wash_decays_per_s()[b];
        // A mode's power is half its energy, and two noise bands share the wash.
        band.wash_db = [10.0 * (0.25 * fitted.wash_gains()[b]).log10(); 2];
        bands.push(band);
    }
    Cascade::new(bands, fitted.exponent())
}
