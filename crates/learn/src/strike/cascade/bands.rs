//! The takes, measured in the bands of a cascade.

use std::ops::Range;

use eigentone_dsp::modal::{BandValues, MAX_CASCADE_BANDS};

use crate::fourier::{erb_number, erb_number_hz};
use crate::levels::Analysis;
use crate::strike::contour::Contour;
use crate::strike::noise;
use crate::strike::object::Object;
use crate::strike::takes::Take;
use crate::strike::wash::LongSpectra;

/// The ERB numbers that band `b` covers: those of its two noise bands.
fn numbers(b: usize) -> Range<f64> {
    noise::band_number(2.0 * b as f64 - 0.5)..noise::band_number(2.0 * b as f64 + 1.5)
}

/// The band that `hz` lies in, of `count`.
pub fn band_at(hz: f64, count: usize) -> usize {
    (1..count).take_while(|&b| erb_number(hz) >= numbers(b).start).count()
}

/// One take. Powers are shares of `unit`.
pub struct Observed {
    pub strength: f64,
    pub seconds: f64,
    /// The hardest take's loudest cell.
    pub unit: f64,
    pub spans_s: Vec<Range<f64>>,
    /// The mean power in each span, and the room's part of it.
    pub powers: Vec<BandValues>,
    pub room: BandValues,
    pub peak: f32,
    /// For each band, the wash's share in each of the long windows.
    pub wash_shares: Vec<Vec<f64>>,
}

impl Observed {
    /// Every take, the hardest first.
    pub fn all(object: &Object, band_count: usize) -> Vec<Self> {
        let contours: Vec<_> = object.all().map(|(take, _)| Contour::new(take)).collect();
        let observe = |((take, strength), contour)| {
            Self::new(take, strength, contour, contours[0].peak(), band_count)
        };
        object.all().zip(&contours).map(observe).collect()
    }

    fn new(take: &Take, strength: f64, contour: &Contour, unit: f64, band_count: usize) -> Self {
        let gather = |powers: &[f64], scale: f64| -> BandValues {
            let mut bands = [0.0; MAX_CASCADE_BANDS];
            for (b, band) in bands.iter_mut().enumerate().take(band_count) {
                let Range { start, end } = numbers(b);
                let inside = |(e, power): (usize, &f64)| {
                    let centre = erb_number(Analysis::band_hz(e));
                    power * ((centre + 0.5).min(end) - (centre - 0.5).max(start)).max(0.0)
                };
                *band = (powers.iter().enumerate().map(inside).sum::<f64>() * scale / unit) as f32;
            }
            bands
        };
        let spans_s: Vec<_> = (0..contour.runs.len()).map(|span| contour.span_s(span)).collect();
        let power = |(span, Range { start, end }): (usize, &Range<f64>)| {
            gather(&contour.cells[span], contour.weight_s(span) / (end - start))
        };
        let powers: Vec<_> = spans_s.iter().enumerate().map(power).collect();
        let spectra = LongSpectra::new(take);
        let shares = |b: usize| {
            spectra.wash_shares(erb_number_hz(numbers(b).start)..erb_number_hz(numbers(b).end))
        };
        Self {
            strength,
            seconds: take.seconds(),
            unit,
            spans_s,
            peak: powers.iter().flatten().fold(1e-30, |peak, &x| x.max(peak)),
            powers,
            room: gather(&contour.room, 1.0),
            wash_shares: (0..band_count).map(shares).collect(),
        }
    }
}
