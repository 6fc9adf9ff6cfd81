//! A series scaled to run from −1 to 1, and its lag vectors.

use std::ops::Range;

use super::options::MIN_SAMPLES;
use crate::Error;

/// The most pairs that a model is fitted to. More would cost time and change little.
const MOST_PAIRS: usize = 12_000;

/// `value = middle + half_range · scaled`.
pub struct Scaled {
    pub values: Vec<f64>,
    pub middle: f64,
    pub half_range: f64,
}

impl Scaled {
    pub fn new(series: &[f64]) -> Result<Self, Error> {
        let refuse = |problem: String| Err(Error::Unsuitable(problem));
        if series.len() < MIN_SAMPLES {
            let count = series.len();
            return refuse(format!("there are only {count} values; give at least {MIN_SAMPLES}"));
        }
        if let Some(at) = series.iter().position(|value| !value.is_finite()) {
            return refuse(format!("value {} is not a finite number; remove it", at + 1));
        }
        let (low, high) =
            series.iter().fold((f64::MAX, f64::MIN), |(l, h), &x| (l.min(x), h.max(x)));
        let (middle, half_range) = (0.5 * high + 0.5 * low, 0.5 * high - 0.5 * low);
        if half_range == 0.0 {
            return refuse(
                "the values never change; choose a sound, a stretch or a column that moves".into(),
            );
        }
        Ok(Self {
            values: series.iter().map(|x| (x - middle) / half_range).collect(),
            middle,
            half_range,
        })
    }
}

/// Lag vectors `U`, each with the value `z` that followed it.
pub struct Pairs {
    pub dimension: usize,
    /// Each `U` and then its `z`.
    rows: Vec<f64>,
}

impl Pairs {
    /// The pairs whose `z` lies at `times`, evenly thinned if there are many. `lags` rise.
    pub fn new(values: &[f64], lags: &[usize], times: Range<usize>) -> Self {
        let first = times.start.max(lags[lags.len() - 1]);
        let (all, mut rows) = (times.end.saturating_sub(first), Vec::new());
        let kept = all.min(MOST_PAIRS);
        for time in (0..kept).map(|n| first + n * all / kept) {
            rows.extend(lags.iter().chain(&[0]).map(|lag| values[time - lag]));
        }
        Self { dimension: lags.len(), rows }
    }

    pub fn len(&self) -> usize {
        self.rows.len() / (self.dimension + 1)
    }

    pub fn get(&self, index: usize) -> (&[f64], f64) {
        let row = &self.rows[index * (self.dimension + 1)..];
        (&row[..self.dimension], row[self.dimension])
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[f64], f64)> {
        (0..self.len()).map(|index| self.get(index))
    }
}

pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
