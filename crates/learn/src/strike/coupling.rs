//! Learns how an object departs from a linear one (after Mariglio 2018, chapter 3).
//!
//! With hundreds of modes a linear model can imitate any one strike, so closeness to that strike
//! proves nothing. A term must first explain the recording better than as many linear modes do. If
//! there is a softer take, that is kept from the fit, and a term that predicts it worse is dropped.

mod block;
mod bloom;
mod envelope;
mod evidence;
mod glide;
mod tensor;
#[cfg(test)]
mod tests;
mod triads;

use eigentone_dsp::base::sort;
use eigentone_dsp::modal::{MAX_MODES, ModalModel, Nonlinearity, Prediction, SPAN, Shape};

use super::draft::Draft;
use super::fitted::Fitted;
use super::object::Object;
use super::takes::Take;
use super::{linear, render};
use crate::levels::mismatch_db;
use crate::{Error, Progress, fourier};
use evidence::{Evidence, decibels, nonlinearity};

/// How much further from the recording the finished instrument may be than the linear one: a part
/// that the noise layer's chance accounts for, and a share.
const SLACK_DB: f64 = 0.1;
const SLACK_SHARE: f64 = 0.1;
/// A term with this much evidence, or one that predicts a take, may be twice as far from the
/// recording, but no further than one real strike is from the next.
const STRONG_E_DELTA_DB: f64 = 1.0;
const ANOTHER_STRIKE_DB: f64 = 2.2;
/// Predictions within this share of each other are a tie.
const TIE: f32 = 0.02;
/// Band levels cannot see a slight glide, so the spectral lines of this much of a take are
/// compared too.
const LINES_S: f64 = 1.0;
/// A term that misses them by more than twice the linear model's power is wrong.
const LINES_SLACK_DB: f64 = 3.0;
/// `Φ` is measured over this much of the start of the strike.
const INDEX_SPAN_S: f64 = 0.002;

/// A nonlinear term that the recording gives evidence for.
enum Term {
    /// A few coupled modes. Linear modes explain what they leave.
    Core(ModalModel),
    Glide(glide::Glide),
    /// A whole model.
    Bloom(ModalModel),
}

/// A term to build an instrument around.
struct Candidate {
    name: &'static str,
    term: Term,
    e_delta_db: f64,
    phi_db: Option<f64>,
}

impl Candidate {
    fn new<T>(name: &'static str, evidence: Evidence<T>, term: fn(T) -> Term) -> Self {
        Self { name, term: term(evidence.term), e_delta_db: evidence.e_delta_db, phi_db: None }
    }
}

/// The instrument with its nonlinear terms, or `linear` if none helps. Adds what it found to `notes`.
pub fn improve(
    object: &Object,
    linear: Fitted,
    notes: &mut Vec<String>,
    progress: &Progress,
) -> Result<Draft, Error> {
    let (shown, held_out) = object.hold_out();
    let object = &shown;
    let mut found = Vec::new();
    if let Some(fit) = object.channels.as_ref().and_then(block::fit) {
        match fit.verdict(object.hardest()) {
            block::Verdict::Driven(model) => return Ok(model.into()),
            block::Verdict::Struck(core) => found.push(Candidate {
                name: "The couplings that the channels show",
                term: Term::Core(core),
                e_delta_db: fit.e_delta_db,
                phi_db: Some(fit.phi_db),
            }),
            block::Verdict::NoHelp => notes.push(format!(
                "The channels together show no coupling (e_Δ {:.1} dB, Φ {:.1} dB), so they were mixed to one.",
                fit.e_delta_db, fit.phi_db
            )),
        }
    }
    let modes = &linear.model.modes;
    let (triads, glide) = rayon::join(
        || triads::find(object, modes, &progress.part(0.0, 0.3)),
        || glide::find(object, modes, &progress.part(0.0, 0.3)),
    );
    let triads = triads?.map(|found| Candidate::new("A triad", found, Term::Core));
    let glide = glide?.map(|found| Candidate::new("A glide", found, Term::Glide));
    let mut from_mixdown: Vec<Candidate> = [triads, glide].into_iter().flatten().collect();
    sort::falling(&mut from_mixdown, |it| it.e_delta_db);
    found.extend(from_mixdown);
    if found.is_empty() {
        let bloom = bloom::find(object, modes, &progress.part(0.3, 0.5))?;
        found.extend(bloom.map(|found| Candidate::new("A bloom", found, Term::Bloom)));
    }

    let as_close_db = (1.0 + SLACK_SHARE) * linear.mismatch_db + SLACK_DB;
    let proven_db = (2.0 * linear.mismatch_db + SLACK_DB).min(ANOTHER_STRIKE_DB);
    let mut verdicts = Vec::new();
    for Candidate { name, term, e_delta_db, phi_db } in found {
        let mut verdict = None;
        for mut model in complete(term, object, &progress.part(0.5, 1.0))? {
            let rate_hz = object.hardest().rate_hz;
            let phi_db = phi_db.unwrap_or_else(|| index_db(&model.clone().into(), rate_hz));
            model.nonlinearity = Some(nonlinearity(e_delta_db, phi_db));
            let fitted = Fitted::with_noise(object, model);
            let prediction = held_out.map(|take| predict(take, &fitted.model, &linear.model));
            let gain = prediction.map(|gaps| 1.0 - gaps.nonlinear_db / gaps.linear_db.max(0.01));
            let is_proven = gain.map_or(e_delta_db >= STRONG_E_DELTA_DB, |gain| gain > TIE);
            let most_db = if is_proven { as_close_db.max(proven_db) } else { as_close_db };
            let lines_db = held_out
                .map(|take| [&fitted.model, &linear.model].map(|model| lines_gap_db(take, model)));
            let (with_db, without_db) = match prediction {
                _ if let Some([with_db, without_db]) =
                    lines_db.filter(|[with, without]| *with > without + LINES_SLACK_DB) =>
                {
                    (with_db, without_db)
                }
                Some(gaps) if gain < Some(-TIE) => {
                    (gaps.nonlinear_db.into(), gaps.linear_db.into())
                }
                _ if fitted.mismatch_db > most_db => (fitted.mismatch_db, linear.mismatch_db),
                _ => {
                    let mut draft = Draft::from(fitted.model);
                    draft.response.prediction = prediction;
                    return Ok(draft);
                }
            };
            verdict = Some(format!(
                "{name} did not bring it closer ({with_db:.2} dB against {without_db:.2})"
            ));
        }
        verdicts.extend(verdict);
    }
    let verdict = if verdicts.is_empty() {
        "Nothing nonlinear was found".into()
    } else {
        verdicts.join(". ")
    };
    notes.push(format!("{verdict}, so the instrument is linear."));
    Ok(linear.model.into())
}

/// How close each model comes to a take that neither has seen, by only scaling its blow.
fn predict(
    (take, strength): (&Take, f64),
    nonlinear: &ModalModel,
    linear: &ModalModel,
) -> Prediction {
    let [nonlinear_db, linear_db] = [nonlinear, linear].map(|model| {
        let rendered = render::strike(model, strength, take.rate_hz, take.samples.len());
        mismatch_db(&take.samples, &rendered, take.rate_hz)
    });
    Prediction::new(nonlinear_db, linear_db)
}

/// The power by which a model's fine spectrum misses a take's, in dB against the take's own.
fn lines_gap_db((take, strength): (&Take, f64), model: &ModalModel) -> f64 {
    let frames = take.samples.len().min((LINES_S * take.rate_hz) as usize);
    let rendered = render::strike(model, strength, take.rate_hz, frames);
    let [real, played] = [&take.samples[..frames], &rendered]
        .map(|samples| fourier::spectrum(samples.iter().copied(), fourier::fast_size(2 * frames)));
    let missed =
        real.iter().zip(played).map(|(real, played)| (real.norm() - played.norm()).powi(2));
    decibels(missed.sum(), real.iter().map(|bin| bin.norm_sqr()).sum())
}

/// Models with the term and linear modes for everything else, the one with the most terms first.
fn complete(term: Term, object: &Object, progress: &Progress) -> Result<Vec<ModalModel>, Error> {
    let take = object.hardest();
    match term {
        Term::Core(mut model) => {
            let core = render::strike(&model, 1.0, take.rate_hz, take.samples.len());
            let rest: Vec<f64> = take.samples.iter().zip(core).map(|(x, y)| x - y).collect();
            let most = MAX_MODES - model.modes.len();
            model.modes.extend(linear::fit(
                &rest,
                Some(&take.samples),
                take.rate_hz,
                most,
                progress,
            )?);
            Ok(vec![model])
        }
        Term::Glide(glide) => {
            // A glide hides the resonances that triads need, so they are looked for again.
            let steady = glide.undone(object);
            let samples = &steady.hardest().samples;
            let modes =
                linear::fit(samples, None, take.rate_hz, MAX_MODES, &progress.part(0.0, 0.5))?;
            let mut models = match triads::find(&steady, &modes, &progress.part(0.5, 0.6))? {
                Some(evidence) => {
                    complete(Term::Core(evidence.term), &steady, &progress.part(0.6, 1.0))?
                }
                None => Vec::new(),
            };
            models.push(ModalModel { modes, ..ModalModel::default() });
            Ok(models.into_iter().map(|model| glide.added_to(model)).collect())
        }
        Term::Bloom(model) => Ok(vec![model]),
    }
}

/// Mariglio's two measures for a cascade. `e_Δ` is its gain on held-out sound.
pub fn measure_cascade(draft: &Draft, rate_hz: f64) -> Option<Nonlinearity> {
    let gaps = draft.response.prediction.filter(|_| draft.response.cascade.is_some())?;
    let e_delta_db = decibels(gaps.linear_db.powi(2).into(), gaps.nonlinear_db.powi(2).into());
    Some(nonlinearity(e_delta_db, index_db(draft, rate_hz)))
}

/// `Φ` at the strike, from how fast the model's sound parts from that of its linear self.
fn index_db(draft: &Draft, rate_hz: f64) -> f64 {
    let frames = (INDEX_SPAN_S * rate_hz) as usize + 2;
    // A cascade acts only once a tick.
    let frames = if draft.response.cascade.is_some() { frames + 4 * SPAN } else { frames };
    let [with, without] = [1.0, 0.0].map(|coupling| {
        render::draft(draft, &Shape { coupling, ..Shape::default() }, 1.0, rate_hz, frames)
    });
    let parted: f64 = with.iter().zip(&without).map(|(a, b)| (a - b).powi(2)).sum();
    let steps: f64 = without.iter().enumerate().map(|(n, x)| (n as f64 * x).powi(2)).sum();
    decibels(parted, steps)
}
