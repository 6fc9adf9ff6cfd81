//! The linear fit of one strike: the ringing modes band by band, then the attack.

use std::ops::{Range, RangeInclusive};

use eigentone_dsp::base::sort;
use eigentone_dsp::modal::Mode;

use crate::levels::{Analysis, audible_cells};
use crate::modes::attack;
use crate::modes::bandwise::{self, Goal, Weighting};
use crate::modes::sinusoid::{Sinusoid, synthesise};
use crate::{Error, Progress};

/// The attack gets as great a share of the modes as it has of what is audible, within these bounds.
const ATTACK_MODES: RangeInclusive<usize> = 32..=192;
/// The attack lasts for about this long.
const ATTACK_S: f64 = 0.1;

/// The attack's modes are brief, so each explains less, and it needs this much more than its share.
const ATTACK_FAVOUR: f64 = 1.3;
/// Nothing more than 62 dB below the loudest band's peak is modelled.
const FLOOR: f64 = 6e-7;
const WEIGHTING: Weighting = Weighting { least_worth_s: 1e-3, max_cancelling: 10.0 };
const LINE_WEIGHTING: Weighting = Weighting { max_cancelling: 1.5, ..WEIGHTING };

/// At most `most` modes that explain `part`, which is `whole` less what other terms explain.
/// A mode that only shapes the attack has no tension.
pub fn fit(
    part: &[f64],
    whole: Option<&[f64]>,
    rate_hz: f64,
    most: usize,
    progress: &Progress,
) -> Result<Vec<Mode>, Error> {
    let sound = whole.unwrap_or(part);
    let reserved = ((ATTACK_FAVOUR * attack_share(sound, rate_hz) * most as f64) as usize)
        .clamp(*ATTACK_MODES.start(), *ATTACK_MODES.end());
    let mut sinusoids = ringing(part, whole, rate_hz, most - reserved, &progress.part(0.0, 0.8))?;
    let spare = (most - sinusoids.len()).min(*ATTACK_MODES.end());
    sinusoids.extend(attack(part, sound, &sinusoids, rate_hz, spare, &progress.part(0.8, 1.0))?);
    sort::rising(&mut sinusoids, |it| it.hz());
    let brief_per_s = (5.0 * early_decay_per_s(sound, rate_hz)).max(20.0);
    let mode =
        |s: &Sinusoid| Mode { tension: f32::from(s.decay_per_s() < brief_per_s), ..s.mode() };
    Ok(sinusoids.iter().map(mode).collect())
}

/// The same without the attack.
pub fn ringing(
    part: &[f64],
    whole: Option<&[f64]>,
    rate_hz: f64,
    most: usize,
    progress: &Progress,
) -> Result<Vec<Sinusoid>, Error> {
    let goal = Goal {
        range_hz: range_hz(rate_hz),
        most,
        floor: FLOOR,
        min_decay_per_s: min_decay_per_s(whole.unwrap_or(part), rate_hz),
        max_decay_per_s: None,
        weighting: Some(WEIGHTING),
        method: None,
        whole,
    };
    bandwise::fit(part, rate_hz, &goal, progress)
}

/// Ringing modes that each stand alone: they hardly cancel, and none decays faster than
/// `max_decay_per_s` of its frequency.
pub fn lines(
    samples: &[f64],
    rate_hz: f64,
    most: usize,
    max_decay_per_s: &(dyn Fn(f64) -> f64 + Sync),
    progress: &Progress,
) -> Result<Vec<Sinusoid>, Error> {
    let goal = Goal {
        range_hz: range_hz(rate_hz),
        most,
        floor: FLOOR,
        min_decay_per_s: min_decay_per_s(samples, rate_hz),
        max_decay_per_s: Some(max_decay_per_s),
        weighting: Some(LINE_WEIGHTING),
        method: None,
        whole: None,
    };
    bandwise::fit(samples, rate_hz, &goal, progress)
}

/// At most `most` brief modes for what the `ringing` ones leave of the start of `part`, which is
/// a part of `sound`.
pub fn attack(
    part: &[f64],
    sound: &[f64],
    ringing: &[Sinusoid],
    rate_hz: f64,
    most: usize,
    progress: &Progress,
) -> Result<Vec<Sinusoid>, Error> {
    let start = &part[..part.len().min((ATTACK_S * rate_hz) as usize)];
    let ringing = synthesise(ringing, rate_hz, start.len());
    let residual: Vec<f64> = start.iter().zip(ringing).map(|(x, y)| x - y).collect();
    attack::fit(sound, &residual, rate_hz, range_hz(rate_hz), most, progress)
}

fn range_hz(rate_hz: f64) -> Range<f64> {
    24.0..(0.47 * rate_hz).min(20_000.0)
}

fn attack_share(samples: &[f64], rate_hz: f64) -> f64 {
    let analysis = Analysis::for_comparing(rate_hz);
    let counts = audible_cells(&analysis.levels(samples));
    let frames = (ATTACK_S * rate_hz) as usize / analysis.hop();
    counts.iter().take(frames).sum::<usize>() as f64 / counts.iter().sum::<usize>().max(1) as f64
}

/// How far the amplitude falls from `early` to `late`, in nepers.
fn fall(early: &[f64], late: &[f64]) -> f64 {
    let energy = |x: &[f64]| x.iter().map(|x| x * x).sum::<f64>().max(1e-200);
    0.5 * (energy(early) / energy(late)).ln()
}

/// How fast the sound as a whole decays over its first half second, or as soon after as it does.
pub fn early_decay_per_s(samples: &[f64], rate_hz: f64) -> f64 {
    /// A fall of less than this, in nepers, may be a beat or a swell.
    const CLEAR_FALL: f64 = 0.3;
    let mut half = ((0.25 * rate_hz) as usize).min(samples.len() / 2).max(1);
    loop {
        let (early, late) = samples.split_at(half.min(samples.len()));
        let fall = fall(early, &late[..half.min(late.len())]);
        if fall >= CLEAR_FALL || 4 * half > samples.len() {
            return fall.max(CLEAR_FALL) * rate_hz / half as f64;
        }
        half *= 2;
    }
}

/// No mode may decay much more slowly than the sound as a whole, or a faint one would ring on alone.
fn min_decay_per_s(samples: &[f64], rate_hz: f64) -> f64 {
    let tenth = samples.len() / 10;
    let fall = fall(&samples[..tenth], &samples[samples.len() - tenth..]);
    (0.3 * fall).clamp(0.1, 1.0) * rate_hz / samples.len() as f64
}
