//! How an object answers each strength.
//!
//! Every softer take becomes a layer: a gain for each mode and each point of the noise, fitted by
//! rendering and comparing. The softening exponents carry on beyond the takes, cautiously. From a
//! single take they are a guess.

mod balance;
mod gains;
mod guess;
mod shares;
mod target;
#[cfg(test)]
mod tests;
mod trend;

use eigentone_dsp::base::sort;
use eigentone_dsp::modal::{Layer, MAX_LAYERS, ModalModel, Shape};

use super::contour::Contour;
use super::draft::Draft;
use super::object::Object;
use super::render;
use crate::parallel;
use crate::{Error, Progress};
use balance::Balance;
use guess::Guess;
use target::Target;

/// From one take, the guess is met and the level is kept in step at this strength.
const GUESSED_STRENGTH: f64 = 0.4;
/// Two takes are far apart if the ratio of their strengths is below this: 6 dB.
const WIDE_GAP: f64 = 0.5;

/// Gives `draft` its layers and its exponents. With `exponents_only`, as for a version 1 file, the
/// exponents alone follow the takes as closely as they can.
pub fn fit(
    draft: &mut Draft,
    object: &Object,
    exponents_only: bool,
    progress: &Progress,
) -> Result<(), Error> {
    let hardest = Contour::new(object.hardest());
    let has_cascade = draft.response.cascade.is_some();
    let guess = Guess::new(&hardest, object, has_cascade);
    // A plate's balance of lines and wash changes with the strength, so each take's is measured.
    let is_plate = has_cascade || (object.is_dense && object.softer().count() > 0);
    let target = |draft: &Draft, (take, strength)| match is_plate {
        true => Target::of_plate(take, strength),
        false => Target::of_take(take, strength, draft),
    };
    let mut targets = vec![target(draft, (object.hardest(), 1.0))];
    for take in object.softer() {
        targets.push(target(draft, take).continued_like(&targets[0]));
    }
    match is_plate {
        true => Balance::plate(draft, &targets[0], &progress.part(0.0, 0.3))?,
        false => Balance::modes(draft, &targets[0], &progress.part(0.0, 0.3))?,
    }
    if targets.len() > 1 {
        balance::lift_silent_noise(draft, &targets[0], is_plate);
    }
    let layer = |target: &Target| {
        let start = guess.layer(&draft.model, target.strength);
        Balance::layer(draft, target, &start, is_plate, &progress.part(0.3, 0.7))
    };
    let layers: Vec<Layer> = parallel::try_map(&targets[1..], layer)?;

    if layers.is_empty() {
        guess_exponents(draft, hardest, &guess, progress)?;
    } else if exponents_only {
        trend::follow(&mut draft.model, &layers);
    } else {
        let filled = with_halfway_layers(draft, &targets, &layers, &progress.part(0.7, 1.0))?;
        trend::extend(&mut draft.model, &layers, &guess);
        draft.response.layers = filled;
    }
    for exponent in exponents(&mut draft.model) {
        *exponent = (100.0 * *exponent).round() / 100.0;
    }
    Ok(())
}

/// The takes' `layers`, with another in the middle of each wide gap while there is room.
///
/// Gains that are interpolated one by one leave a dip wherever two takes owe a band's level to
/// different modes, and a cascade bends the path. A layer fitted to the takes' mean mends both.
fn with_halfway_layers(
    draft: &Draft,
    targets: &[Target],
    layers: &[Layer],
    progress: &Progress,
) -> Result<Vec<Layer>, Error> {
    let ratio = |&gap: &usize| targets[gap + 1].strength / targets[gap].strength;
    let mut gaps: Vec<usize> = (0..layers.len()).filter(|gap| ratio(gap) < WIDE_GAP).collect();
    sort::rising(&mut gaps, ratio);
    gaps.truncate(MAX_LAYERS - layers.len());
    let fit = |gap: usize| {
        let target = targets[gap].clone().halfway_to(&targets[gap + 1]);
        let mut gains_db = trend::gains_db(&layers[gap]);
        let above =
            gap.checked_sub(1).map_or_else(Vec::new, |above| trend::gains_db(&layers[above]));
        for (k, db) in gains_db.iter_mut().enumerate() {
            *db = 0.5 * (*db + above.get(k).unwrap_or(&0.0));
        }
        let (modes_db, noise_db) = gains_db.split_at(draft.model.modes.len());
        let start = Layer::new(target.strength as f32, modes_db, noise_db);
        let mut layer = Balance::layer(draft, &target, &start, false, progress)?;
        layer.interpolated = true;
        Ok(layer)
    };
    let mut all: Vec<Layer> = parallel::try_map(gaps, fit)?;
    all.extend_from_slice(layers);
    sort::falling(&mut all, |it| it.strength);
    Ok(all)
}

fn guess_exponents(
    draft: &mut Draft,
    hardest: Contour,
    guess: &Guess,
    progress: &Progress,
) -> Result<(), Error> {
    let (rate_hz, frames) = (hardest.analysis.rate_hz, hardest.samples);
    // Modes that beat or cancel must move together, so the guess is met through a layer.
    let layer = match draft.response.cascade.is_some() {
        true => guess.layer(&draft.model, GUESSED_STRENGTH),
        false => {
            let target = Target::guessed(hardest, GUESSED_STRENGTH, draft, guess);
            Balance::layer(
                draft,
                &target,
                &guess.layer(&draft.model, GUESSED_STRENGTH),
                false,
                progress,
            )?
        }
    };
    trend::follow(&mut draft.model, &[layer]);

    // Strength is measured as the level of the first half second, so that must follow it.
    let frames = frames.min((0.5 * rate_hz) as usize);
    let level = |strength: f64| {
        let samples = render::draft(draft, &Shape::default(), strength, rate_hz, frames);
        (samples.iter().map(|x| x * x).sum::<f64>() + 1e-300).sqrt() / strength
    };
    let excess = ((level(GUESSED_STRENGTH) / level(1.0)).ln() / GUESSED_STRENGTH.ln()) as f32;
    // By a guess, a softer strike makes nothing louder.
    exponents(&mut draft.model)
        .for_each(|exponent| *exponent = (*exponent - excess).clamp(-1.0, 4.0));
    Ok(())
}

fn exponents(model: &mut ModalModel) -> impl Iterator<Item = &mut f32> {
    let noise = model.noise.bands.iter_mut().flat_map(|band| &mut band.softening);
    model.modes.iter_mut().map(|mode| &mut mode.softening).chain(noise)
}
