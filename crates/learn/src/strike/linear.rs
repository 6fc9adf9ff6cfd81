//! The linear fit of one strike: the ringing modes band by band, then the attack.

use eigentone_dsp::modal::Mode;

use crate::modes::attack;
use crate::modes::bandwise::{self, Goal, Hearing};
use crate::modes::sinusoid::{Sinusoid, synthesise};
use crate::{Error, Progress};

const LOW_HZ: f64 = 24.0;
const TOP_HZ: f64 = 20_000.0;
/// The attack gets what the ringing modes leave of the budget, within these bounds.
const ATTACK_MODES: std::ops::RangeInclusive<usize> = 32..=96;

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|x| x.parse().ok()).unwrap_or(default)
}

/// At most `most` modes that explain `part`, which is `whole` less what other terms explain.
pub fn fit(
    part: &[f64],
    whole: Option<&[f64]>,
    rate_hz: f64,
    most: usize,
    progress: &Progress,
) -> Result<Vec<Mode>, Error> {
    let (sound, range_hz) = (whole.unwrap_or(part), LOW_HZ..TOP_HZ.min(0.47 * rate_hz));
    let goal = Goal {
        range_hz: range_hz.clone(),
        most: most - ATTACK_MODES.start(),
        floor: knob("FLOOR", 1e-7),
        min_decay_per_s: min_decay_per_s(sound, rate_hz),
        hearing: Some(Hearing {
            least_worth_s: knob("WORTH", 5e-4),
            max_cancelling: knob("CANCEL", 4.0),
        }),
        method: None,
        whole,
    };
    let mut sinusoids = bandwise::fit(part, rate_hz, &goal, &progress.part(0.0, 0.85))?;
    let start = &part[..part.len().min((0.1 * rate_hz) as usize)];
    let ringing = synthesise(&sinusoids, rate_hz, start.len());
    let residual: Vec<f64> = start.iter().zip(ringing).map(|(x, y)| x - y).collect();
    let spare = (most - sinusoids.len()).min(*ATTACK_MODES.end());
    sinusoids.extend(attack::fit(
        sound,
        &residual,
        rate_hz,
        range_hz,
        spare,
        &progress.part(0.85, 1.0),
    )?);
    sinusoids.sort_by(|a, b| a.hz().total_cmp(&b.hz()));
    Ok(sinusoids.iter().map(Sinusoid::mode).collect())
}

/// No mode may decay much more slowly than the sound as a whole, or a faint one would ring on alone.
fn min_decay_per_s(samples: &[f64], rate_hz: f64) -> f64 {
    let energy = |x: &[f64]| x.iter().map(|x| x * x).sum::<f64>().max(1e-200);
    let tenth = samples.len() / 10;
    let fall = 0.5 * (energy(&samples[..tenth]) / energy(&samples[samples.len() - tenth..])).ln();
    (0.3 * fall).clamp(0.1, 1.0) * rate_hz / samples.len() as f64
}
