//! What a softer strike is likely to do, judged from a hard one alone.
//!
//! A softer blow lasts longer, which moves the mallet's roll-off down. So a band loses the more,
//! the further down that roll-off it already lies, and a stick's flat click hardly dulls at all.
//! A hard strike also sheds its energy a little sooner, so a soft one's tail is relatively louder.

use eigentone_dsp::modal::{Layer, ModalModel, Mode};

use crate::levels::Analysis;
use crate::strike::contour::Contour;
use crate::strike::object::Object;

/// The exponent rises by this for each dB that the spectrum has fallen, up to the most.
const TILT_PER_DB: f64 = 0.066;
const MAX_TILT: f64 = 1.8;
/// The spectrum is judged over this much of the take.
const SPECTRUM_S: f64 = 0.6;
/// A sound that is all knock keeps this share of the tilt.
const KNOCK_SHARE: f64 = 0.25;
/// A dense spectrum's slope is mostly its wash's, and only this share of it the mallet's.
const CASCADE_SHARE: f64 = 0.5;
/// The same without a cascade: a snare's wires or a hi-hat rattle as brightly under a soft blow.
const RATTLE_SHARE: f64 = 0.2;
/// The exponent is lower by this once the energy is spent.
const SATURATION: f64 = 0.2;

/// A softening exponent for each frequency and time.
pub struct Guess {
    /// For each of the ear's bands.
    tilts: Vec<f64>,
    /// The middle of each span, and how much lower the exponent is by then.
    saturations: Vec<(f64, f64)>,
}

impl Guess {
    /// Only ringing lines saturate: with a cascade the tail does so by itself, and a soft rattle
    /// ends no later than a hard one.
    pub fn new(hardest: &Contour, object: &Object, has_cascade: bool) -> Self {
        let spans = || 0..hardest.runs.len();
        let energy = |span: usize, b: usize| hardest.cells[span][b] * hardest.weight_s(span);
        let bands = 0..hardest.analysis.bands;
        let totals: Vec<f64> = spans().map(|k| bands.clone().map(|b| energy(k, b)).sum()).collect();
        let total = totals.iter().sum::<f64>() + 1e-300;
        let share = KNOCK_SHARE + (1.0 - KNOCK_SHARE) * object.hardest().ringing_share().sqrt();
        let (share, most_saturation) = match (has_cascade, object.is_dense || object.starts_dense) {
            (true, _) => (CASCADE_SHARE * share, 0.0),
            (false, true) => (RATTLE_SHARE * share, 0.0),
            (false, false) => (share, SATURATION),
        };

        let early = || spans().filter(|&k| k == 0 || hardest.middle_s(k) < SPECTRUM_S);
        let spectrum: Vec<f64> = bands.map(|b| early().map(|k| energy(k, b)).sum()).collect();
        let from = |b: usize| spectrum[b.saturating_sub(1)..].iter().sum::<f64>() + 1e-300;
        let tilt =
            |b: usize| share * (TILT_PER_DB * 10.0 * (from(0) / from(b)).log10()).min(MAX_TILT);

        let saturation = |k: usize| {
            let spent = (totals[..k].iter().sum::<f64>() + 0.5 * totals[k]) / total;
            (hardest.middle_s(k), most_saturation * spent)
        };
        Self {
            tilts: (0..spectrum.len()).map(tilt).collect(),
            saturations: spans().map(saturation).collect(),
        }
    }

    pub fn exponent(&self, hz: f64, time_s: f64) -> f64 {
        let band = (Analysis::band_at(hz).round().max(0.0) as usize).min(self.tilts.len() - 1);
        let span = self.saturations.partition_point(|&(middle_s, _)| middle_s < time_s);
        self.tilts[band] - self.saturations[span.min(self.saturations.len() - 1)].1
    }

    /// The exponent of each of the model's modes, then of each point of each of its noise bands.
    pub fn exponents(&self, model: &ModalModel) -> Vec<f64> {
        places(model).map(|(hz, time_s)| self.exponent(hz, time_s)).collect()
    }

    /// The layer that the exponents amount to at `strength`.
    pub fn layer(&self, model: &ModalModel, strength: f64) -> Layer {
        let gain_db = |exponent: f64| (20.0 * exponent * strength.log10()) as f32;
        let gains_db: Vec<f32> = self.exponents(model).into_iter().map(gain_db).collect();
        let (modes_db, noise_db) = gains_db.split_at(model.modes.len());
        Layer::new(strength as f32, modes_db, noise_db)
    }
}

/// The frequency and the time that each mode stands for, then each point of each noise band.
pub fn places(model: &ModalModel) -> impl Iterator<Item = (f64, f64)> {
    let mode = |mode: &Mode| (mode.hz, 0.5 / f64::from(mode.decay_per_s.max(0.1)));
    let noise = model.noise.bands.iter().flat_map(|band| {
        model.noise.times_s.iter().map(|&time_s| (f64::from(band.hz), f64::from(time_s)))
    });
    model.modes.iter().map(mode).chain(noise)
}
