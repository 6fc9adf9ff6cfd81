//! Softening exponents from the layers' trend.

use eigentone_dsp::modal::{Layer, ModalModel};

use super::guess::{Guess, places};
use crate::fourier::erb_number;

const EXPONENTS: [f64; 2] = [-3.0, 6.0];
/// Beyond the takes an exponent is this share of their trend, and this share of the guess. Much of
/// what parts two takes is where the mallet fell, which does not carry on.
const TREND_SHARE: f64 = 0.4;
const GUESS_SHARE: f64 = 0.35;
/// Takes whose strengths spread by less than this show mostly chance, so their trend counts less.
const DOUBT_DB: f64 = 5.0;
/// The trend is smoothed over about this many ERBs, and this many nepers of time.
const REACH_ERBS: f64 = 3.0;
const REACH_NEPERS: f64 = 1.2;
/// Times shorter than this are not told apart.
const SHORTEST_S: f64 = 0.02;

/// Sets the exponents that come closest to playing the `layers` by themselves.
pub fn follow(model: &mut ModalModel, layers: &[Layer]) {
    set(model, slopes(layers, 0.0, 0.0));
}

/// Sets the exponents that carry the `layers` on, to harder and to softer strikes.
pub fn extend(model: &mut ModalModel, layers: &[Layer], guess: &Guess) {
    let strengths_db = layers.iter().map(strength_db);
    let slopes = slopes(layers, strengths_db.sum::<f64>() / (1 + layers.len()) as f64, DOUBT_DB);
    let place = |(hz, time_s): (f64, f64)| {
        (erb_number(hz) / REACH_ERBS, (time_s + SHORTEST_S).ln() / REACH_NEPERS)
    };
    let places: Vec<_> = places(model).map(place).collect();
    // The noise only makes up what the modes lack, so it is they that show the trend.
    let smoothed = |here: &(f64, f64)| {
        let (mut sum, mut weights) = (0.0, 1e-3);
        for (there, slope) in places[..model.modes.len()].iter().zip(&slopes) {
            let weight = (-0.5 * ((here.0 - there.0).powi(2) + (here.1 - there.1).powi(2))).exp();
            (sum, weights) = (sum + weight * slope, weights + weight);
        }
        sum / weights
    };
    let blend = |(place, guess): (_, f64)| TREND_SHARE * smoothed(place) + GUESS_SHARE * guess;
    let exponents = places.iter().zip(guess.exponents(model)).map(blend).collect();
    set(model, exponents);
}

/// The gains of the modes, then those of the noise.
pub fn gains_db(layer: &Layer) -> Vec<f32> {
    layer.modes_db.db().chain(layer.noise_db.db()).collect()
}

fn strength_db(layer: &Layer) -> f64 {
    20.0 * f64::from(layer.strength).log10()
}

/// The least-squares slope of each gain against the strength. With a `centre_db` of 0 the line
/// goes through the hardest take, and with the takes' mean strength it is free. `doubt_db` is a
/// ridge, which flattens the line.
fn slopes(layers: &[Layer], centre_db: f64, doubt_db: f64) -> Vec<f64> {
    let (mut sums, mut squares) = (Vec::new(), centre_db.powi(2) + doubt_db.powi(2));
    for layer in layers {
        let offset_db = strength_db(layer) - centre_db;
        let gains_db = gains_db(layer);
        sums.resize(gains_db.len(), 0.0);
        sums.iter_mut().zip(gains_db).for_each(|(sum, db)| *sum += offset_db * f64::from(db));
        squares += offset_db.powi(2);
    }
    sums.iter().map(|sum| sum / squares).collect()
}

fn set(model: &mut ModalModel, exponents: Vec<f64>) {
    let noise = model.noise.bands.iter_mut().flat_map(|band| &mut band.softening);
    let slots = model.modes.iter_mut().map(|mode| &mut mode.softening).chain(noise);
    for (slot, exponent) in slots.zip(exponents) {
        *slot = exponent.clamp(EXPONENTS[0], EXPONENTS[1]) as f32;
    }
}
