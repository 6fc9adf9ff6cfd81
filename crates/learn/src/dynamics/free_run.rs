//! Carries a series on by feeding a cluster-weighted model its own output (Métois 1996, figure 6.4).
//!
//! A small error one step ahead does not promise a good run: a model may still settle on a point or
//! cut across its orbit. So a few are tried, and the one whose run has the right spectrum is kept.

use serde::Serialize;

use super::entropy::Embedding;
use super::options::{MAX_DIMENSION, MAX_SAMPLES, Options};
use super::space::{Pairs, Scaled};
use super::weighted::{Local, Weighted, affordable};
use crate::fourier::{self, hann};
use crate::levels::mean_gap_db;
use crate::parallel;
use crate::{Error, Progress};

/// The length of a trial run, whose second half is judged.
const TRIAL_SAMPLES: usize = 24_000;
/// A run stays within this, where the series ran from −1 to 1.
const BOUND: f64 = 1.25;
/// The spectra are compared down to this share of the series' strongest bin: 40 dB.
const RANGE: f64 = 1e-4;
const SPECTRUM_SIZE: usize = 1024;

/// A continuation, and the model that made it.
#[derive(Clone, Debug, Serialize)]
pub struct FreeRun {
    /// The values that follow the series.
    #[serde(skip)]
    pub values: Vec<f64>,
    /// How many samples back each of the model's inputs lies.
    pub lags: Vec<usize>,
    /// Whether its clusters hold hyperplanes, and not constants.
    pub local_linear: bool,
    /// The mean gap between the spectra of the series and of a trial run, where either is strong.
    pub mismatch_db: f64,
}

/// `count` more values of `series`, from a model of its last [`MAX_SAMPLES`].
///
/// Unless `options` fix the dimension, the largest is tried as well as that of the `embedding`.
pub fn extend(
    series: &[f64],
    embedding: &Embedding,
    options: Options,
    count: usize,
    progress: &Progress,
) -> Result<FreeRun, Error> {
    let scaled = Scaled::new(&series[series.len().saturating_sub(MAX_SAMPLES)..])?;
    let (values, wanted) = (&scaled.values, spectrum(&scaled.values, scaled.values.len()));
    let try_model = |(lags, local): (Vec<usize>, Local)| {
        let training = Pairs::new(values, &lags, 0..values.len());
        let model = Weighted::fit(
            &training,
            affordable(&training, options.clusters),
            local,
            &progress.part(0.0, 0.5),
        )?;
        let trial = run(&model, &lags, values, TRIAL_SAMPLES, &progress.part(0.0, 0.0))?;
        let mismatch_db =
            mismatch_db(&wanted, &spectrum(&trial[TRIAL_SAMPLES / 2..], values.len()));
        Ok((
            model,
            FreeRun { values: Vec::new(), lags, local_linear: local == Local::Linear, mismatch_db },
        ))
    };
    let candidates = candidates(embedding, options, values.len());
    let tried = parallel::try_map(&candidates, |candidate| try_model(candidate.clone()))?;
    let best = tried.into_iter().min_by(|a, b| a.1.mismatch_db.total_cmp(&b.1.mismatch_db));
    let (model, best) = best.ok_or_else(|| {
        Error::Unsuitable("the series is too short for its lag; give more of it".into())
    })?;
    let values = run(&model, &best.lags, values, count, &progress.part(0.5, 1.0))?;
    Ok(FreeRun {
        values: values.iter().map(|x| scaled.middle + scaled.half_range * x).collect(),
        ..best
    })
}

/// Inputs that were all multiples of the lag would split the run into strands that drift apart, so
/// the nearest is one sample back, or a part of a lag: a constant cannot follow a one-sample step.
fn candidates(embedding: &Embedding, options: Options, samples: usize) -> Vec<(Vec<usize>, Local)> {
    let mut dimensions = vec![embedding.dimension, options.dimension.unwrap_or(MAX_DIMENSION)];
    dimensions.dedup();
    let mut candidates = Vec::new();
    for dimension in dimensions {
        for (nearest, local) in [
            (1, Local::Linear),
            (embedding.lag / 4 + 1, Local::Constant),
            (embedding.lag / 2 + 1, Local::Constant),
        ] {
            let lags: Vec<usize> = (0..dimension)
                .map(|n| nearest + n * embedding.lag + usize::from(n > 0 && nearest > 1))
                .collect();
            if 2 * lags[dimension - 1] <= samples {
                candidates.push((lags, local));
            }
        }
    }
    candidates.dedup();
    candidates
}

fn run(
    model: &Weighted,
    lags: &[usize],
    past: &[f64],
    count: usize,
    progress: &Progress,
) -> Result<Vec<f64>, Error> {
    let reach = lags[lags.len() - 1];
    let mut values = past[past.len() - reach..].to_vec();
    for done in 0..count {
        if done % 4096 == 0 {
            progress.report(done as f32 / count as f32)?;
        }
        let u: Vec<f64> = lags.iter().map(|lag| values[values.len() - lag]).collect();
        values.push(model.predict(&u).clamp(-BOUND, BOUND));
    }
    values.drain(..reach);
    Ok(values)
}

/// The mean power spectrum, in frames that suit a series of `samples` values.
fn spectrum(values: &[f64], samples: usize) -> Vec<f64> {
    let size = SPECTRUM_SIZE.min(samples / 8 * 2);
    let (window, mut power) = (hann(size), vec![0.0; size / 2 + 1]);
    let frames = values.windows(size).step_by(size / 2);
    let (count, mean) = (frames.len() as f64, values.iter().sum::<f64>() / values.len() as f64);
    for frame in frames {
        let bins = fourier::spectrum(frame.iter().zip(&window).map(|(x, w)| (x - mean) * w), size);
        power.iter_mut().zip(&bins).for_each(|(power, bin)| *power += bin.norm_sqr() / count);
    }
    power
}

fn mismatch_db(wanted: &[f64], found: &[f64]) -> f64 {
    let floor = RANGE * wanted.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    mean_gap_db(wanted.iter().copied().zip(found.iter().copied()), floor)
}
