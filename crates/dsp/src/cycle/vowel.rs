//! Vowels as curves over the bands: what three formants add to a spectrum. A cycle changes its vowel
//! by losing one curve and gaining another.

use super::layout::{BANDS, squared_hz_of};
use crate::base::math::{self, limit};
use crate::base::slices::{NARROW, sum_of};
use crate::follow::Formants;

/// A formant's width, and the share of its frequency that is added to that.
const WIDTH: (f32, f32) = (100.0, 0.05);
/// The bands in which vowels are told apart: 75 Hz to 5 kHz.
const TELLING: std::ops::Range<usize> = 4..44;
/// The vowels u, o, a, e and i, about as a man sings them.
const SUNG: [Formants; 5] = [
    [320.0, 750.0, 2400.0],
    [450.0, 850.0, 2600.0],
    [730.0, 1150.0, 2550.0],
    [450.0, 1900.0, 2600.0],
    [290.0, 2250.0, 2950.0],
];

/// A level in dB for each band, with a mean of 0 over those that tell vowels apart.
#[derive(Clone, Debug)]
pub struct VowelCurve(pub(super) [f32; BANDS]);

impl VowelCurve {
    /// The formants of a plain tube as long as a throat. It stands for a vowel that is not known.
    pub(super) const NEUTRAL: Formants = [500.0, 1500.0, 2500.0];

    /// Each formant is a pair of poles, against a pair that is too damped to ring.
    #[inline(always)]
    pub fn new(formants: Formants) -> Self {
        let mut curve = [0.0; BANDS];
        for formant in formants.into_iter().filter(|&hz| hz > 0.0) {
            let hz = limit(formant, 100.0, 10_000.0);
            let (own, width) = (hz * hz, (WIDTH.0 + WIDTH.1 * hz).powi(2));
            for (band, db) in curve.iter_mut().enumerate() {
                let square = squared_hz_of(band);
                let power = (square + own).powi(2) / ((square - own).powi(2) + width * square);
                *db += math::log2(power) / (2.0 * math::OCTAVES_PER_DB);
            }
        }
        let mean = sum_of::<NARROW>(&curve[TELLING], &curve, |db, _| db) / TELLING.len() as f32;
        Self(curve.map(|db| db - mean))
    }

    /// The mean square of the gap to `other`, in dB².
    #[inline(always)]
    pub fn distance(&self, other: &Self) -> f32 {
        sum_of::<NARROW>(&self.0[TELLING], &other.0[TELLING], |a, b| (a - b) * (a - b))
            / TELLING.len() as f32
    }
}

/// A vowel that is asked for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Vowel {
    pub formants: Formants,
    /// How much of the instrument's own vowel it replaces, from 0 to 1.
    pub share: f32,
}

impl Vowel {
    /// The top of the control.
    pub const LAST: f32 = SUNG.len() as f32;

    /// That of the control: none at 0, and u, o, a, e and i at 1 to 5.
    pub fn of_control(value: f32) -> Self {
        let between = |formant: usize| math::read(&SUNG.map(|hz| hz[formant]), value - 1.0);
        Self { formants: std::array::from_fn(between), share: limit(value, 0.0, 1.0) }
    }
}

/// The curves that one tick asks for, each with its share.
pub(super) struct Asked {
    /// The one that came with the gesture. The user's choice pushes it aside.
    pub stated: Option<(VowelCurve, f32)>,
    pub chosen: Option<(VowelCurve, f32)>,
}

impl Asked {
    #[inline(always)]
    pub fn new(stated: Vowel, chosen: Vowel) -> Self {
        let curve = |Vowel { formants, share }: Vowel| {
            (share > 0.0 && formants.iter().any(|&hz| hz > 0.0))
                .then(|| (VowelCurve::new(formants), share.min(1.0)))
        };
        let stated = Vowel { share: stated.share * (1.0 - chosen.share), ..stated };
        Self { stated: curve(stated), chosen: curve(chosen) }
    }
}
