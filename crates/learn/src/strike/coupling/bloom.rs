//! Bloom from one microphone, by rendering and comparing.
//!
//! A linear model imitates a swell with modes that cancel at first. Here those modes start only as
//! loud as the recording does, and the bloom has to carry the energy up to them.

use eigentone_dsp::modal::{ModalModel, Mode};

use super::evidence::{Evidence, decibels};
use crate::levels::{Analysis, Levels, gap_db, mean};
use crate::parallel;
use crate::strike::object::Object;
use crate::strike::render;
use crate::strike::solve::descend;
use crate::{Error, Progress};

/// The comparison covers this much of the strike.
const SPAN_S: f64 = 1.5;
/// The first frame that lies wholly after the strike shows what the mallet gave.
const FIRST_FRAME: usize = 2;
/// The beats of a band's modes even out over this many frames: 0.3 s.
const EARLY_FRAMES: usize = 28;
/// The spectrum's centre must rise by this many of the ear's bands after the strike.
const LEAST_RISE_BANDS: f64 = 1.0;
/// The bloom must leave at most this share of the gap that the same modes leave without it.
const MUST_LEAVE: f64 = 0.8;

/// The bloom that the hardest take gives evidence for.
pub(super) fn find(
    object: &Object,
    modes: &[Mode],
    progress: &Progress,
) -> Result<Option<Evidence<ModalModel>>, Error> {
    let take = object.hardest();
    let samples = &take.samples[..take.samples.len().min((SPAN_S * take.rate_hz) as usize)];
    let analysis = Analysis::for_comparing(take.rate_hz);
    let recorded = analysis.levels(samples);
    if recorded.len() <= EARLY_FRAMES || !swells(&recorded) {
        return Ok(None);
    }

    let decay_per_s = late_decay_per_s(&recorded, analysis.hop() as f64 / take.rate_hz);
    let plain = uncancelled(modes, &blow(&recorded));
    let loudest = plain.iter().max_by(|a, b| a.amplitude.total_cmp(&b.amplitude));
    let loudest_hz = loudest.map_or(1.0, |mode| mode.hz);
    // A point is the logarithm of the bloom, that of a factor on the decay, and a tilt.
    let model = |point: &[f64]| {
        // The modes that imitate a swell decay far faster than the object does.
        let most_per_s = (decay_per_s * point[1].exp()) as f32;
        // Some of what the first frame holds above the mallet's reach has bloomed already.
        let mode = |mode: &Mode| Mode {
            decay_per_s: mode.decay_per_s.min(most_per_s),
            amplitude: mode.amplitude
                * (mode.hz / loudest_hz).max(1.0).powf(-point[2].abs()) as f32,
            ..*mode
        };
        let bloom = point[0].min(0.0).exp() as f32;
        ModalModel { modes: plain.iter().map(mode).collect(), bloom, ..ModalModel::default() }
    };
    let gap = |point: &[f64]| {
        let rendered = render::strike(&model(point), 1.0, take.rate_hz, samples.len());
        gap_db(&recorded, &analysis.levels(&rendered))
    };
    let best = |strengths: &[f64]| {
        let points = strengths.iter().flat_map(|&x| [[x, 0.0, 0.0], [x, 0.0, 1.0]]);
        let tried = parallel::map(points, |point| (gap(&point), point));
        tried.into_iter().fold((f64::MAX, [0.0; 3]), |a, b| if b.0 < a.0 { b } else { a })
    };
    let (coarse, mut point) = best(&[0.0, -0.35, -0.7, -1.1, -1.6]);
    progress.report(0.5)?;
    let (without, _) = best(&[f64::NEG_INFINITY]);
    if coarse > MUST_LEAVE * without {
        return Ok(None);
    }
    // A cancelled fit makes every further step look the same, which ends the search.
    let with =
        descend(&mut point, 0.25, 0.1, |p| progress.report(0.5).map_or(f64::MAX, |()| gap(p)));
    let e_delta_db = 2.0 * decibels(without, with);
    Ok(Some(Evidence { term: model(&point), e_delta_db }))
}

/// Whether the centre of the spectrum rises after the strike, while the sound is still loud.
fn swells(levels: &Levels) -> bool {
    let total = |frames: &[Vec<f64>]| frames.iter().flatten().sum::<f64>().max(1e-300);
    let centre = |frames: &[Vec<f64>]| {
        let moments =
            frames.iter().flat_map(|frame| frame.iter().enumerate().map(|(b, x)| b as f64 * x));
        moments.sum::<f64>() / total(frames)
    };
    let start = &levels[FIRST_FRAME..=FIRST_FRAME];
    let mut loud = levels.chunks_exact(8).filter(|frames| total(frames) > 0.8 * total(start));
    loud.any(|frames| centre(frames) > centre(start) + LEAST_RISE_BANDS)
}

/// How fast the whole sound decays from its second third to its last.
fn late_decay_per_s(levels: &Levels, hop_s: f64) -> f64 {
    let third = (levels.len() / 3).max(1);
    let energy =
        |k: usize| levels.iter().skip(k * third).take(third).flatten().sum::<f64>() + 1e-200;
    (0.5 * (energy(1) / energy(2)).ln() / (third as f64 * hop_s)).clamp(0.1, 100.0)
}

/// The power that the mallet gave each band. The bloom fills the upper bands at once, so they are
/// read from the first frame. The loudest and those below are read over longer, past their beats,
/// and they also held all that the others then gained.
fn blow(levels: &Levels) -> Vec<f64> {
    let (mut powers, early) =
        (levels[FIRST_FRAME].clone(), mean(&levels[FIRST_FRAME..EARLY_FRAMES]));
    let low = 1 + (0..early.len()).max_by(|&a, &b| early[a].total_cmp(&early[b])).unwrap_or(0);
    let gained =
        early[low..].iter().zip(&powers[low..]).map(|(later, first)| (later - first).max(0.0));
    let scale = 1.0 + gained.sum::<f64>() / early[..low].iter().sum::<f64>().max(1e-300);
    powers.iter_mut().zip(&early[..low]).for_each(|(power, early)| *power = scale * early);
    powers
}

/// The lasting modes, scaled so that each of the ear's bands starts with the power in `first`.
fn uncancelled(modes: &[Mode], first: &[f64]) -> Vec<Mode> {
    let band =
        |mode: &Mode| (Analysis::band_at(mode.hz).round().max(0.0) as usize).min(first.len() - 1);
    let lasting = modes.iter().filter(|mode| mode.tension > 0.0);
    let mut powers = vec![1e-300; first.len()];
    lasting.clone().for_each(|mode| powers[band(mode)] += 0.5 * f64::from(mode.amplitude).powi(2));
    let scaled = |(k, mode): (usize, &Mode)| {
        // Neighbouring triangles share a partial, so a band gets a part of theirs too.
        let near = &first[band(mode).saturating_sub(1)..first.len().min(band(mode) + 2)];
        let share = 0.5 * (first[band(mode)] + near.iter().sum::<f64>() / 2.0);
        let amplitude = mode.amplitude * (share / powers[band(mode)]).sqrt() as f32;
        // Golden-angle phases neither cancel nor pile up.
        Mode {
            amplitude,
            phase: (2.399_963 * (k * k) as f64 % std::f64::consts::TAU) as f32,
            ..*mode
        }
    };
    lasting.enumerate().map(scaled).collect()
}
