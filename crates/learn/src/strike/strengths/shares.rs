//! Each mode's share in the cells of a contour, for any gains, in closed form.
//!
//! Modes that beat or cancel do not add in power. A share is therefore the mode's product with the
//! whole sound, and may be negative.

use std::f64::consts::TAU;

use eigentone_dsp::modal::Mode;
use num_complex::Complex64;

use crate::fourier::erb_hz;
use crate::levels::Analysis;
use crate::modes::sinusoid::Sinusoid;
use crate::strike::contour::Contour;

/// The analysis smears a steady partial this far to each side.
const SMEAR_HZ: f64 = 25.0;
/// The first span is seen through a window that falls this fast, at so many points in each band.
const ONSET_WINDOW_PER_S: f64 = 70.0;
const ONSET_POINTS: usize = 6;

/// The modes that have a share in one cell, each with that share.
pub type Row = Vec<(usize, f64)>;

pub struct Shares<'a> {
    contour: &'a Contour,
    /// Each mode's complex value at the end of each span, at gain 1.
    values: Vec<Vec<Complex64>>,
    /// The pairs of modes that can beat within a band, each with one over its joint exponent.
    pairs: Vec<(usize, usize, Complex64)>,
    /// For each band, the modes that reach it and their parts in it.
    members: Vec<Row>,
    /// For each band and each of its points, every mode's spectrum in the first span.
    onsets: Vec<Vec<Vec<Complex64>>>,
}

impl<'a> Shares<'a> {
    pub fn new(modes: &[Mode], strength: f64, contour: &'a Contour) -> Self {
        let scaled = |s: Sinusoid| Sinusoid { amplitude: s.amplitude * strength, ..s };
        let sinusoids: Vec<Sinusoid> = modes.iter().map(Sinusoid::from).map(scaled).collect();
        let at_end = |span: usize| {
            let value = |s: &Sinusoid| {
                let exponent = s.pole * contour.span_s(span).end;
                s.amplitude * Complex64::new(exponent.re.max(-100.0), exponent.im).exp()
            };
            sinusoids.iter().map(value).collect()
        };
        let mut pairs = Vec::new();
        for (i, a) in sinusoids.iter().enumerate() {
            for (j, b) in sinusoids[..=i].iter().enumerate() {
                let joint = a.pole + b.pole.conj() - 1e-3;
                if joint.im.abs() < TAU * 2.0 * SMEAR_HZ - 2.0 * joint.re {
                    pairs.push((i, j, joint.inv()));
                }
            }
        }
        let mut members = vec![Vec::new(); contour.analysis.bands];
        for (k, s) in sinusoids.iter().enumerate() {
            let reach = ((SMEAR_HZ + s.decay_per_s() / 3.0) / erb_hz(s.hz())).hypot(1.0);
            let place = Analysis::band_at(s.hz());
            for (b, members) in members.iter_mut().enumerate() {
                let part = (1.0 - (place - b as f64).abs() / reach) / reach;
                members.extend((part > 0.0).then_some((k, part)));
            }
        }
        let values = (0..contour.runs.len()).map(at_end).collect();
        Self { contour, values, pairs, members, onsets: onsets(&sinusoids, contour) }
    }

    /// Each pair of modes that overlap, and how much: 1 for two of the same pole.
    pub fn overlaps(&self, modes: &[Mode]) -> impl Iterator<Item = (usize, usize, f64)> {
        self.pairs.iter().filter(|(i, j, _)| i != j).map(|&(i, j, inverse)| {
            let decays = f64::from(modes[i].decay_per_s * modes[j].decay_per_s);
            (i, j, 4.0 * decays * inverse.norm_sqr())
        })
    }

    /// The row of each band in a span.
    pub fn rows(&self, span: usize, gains: &[f64]) -> Vec<Row> {
        let Some(before) = span.checked_sub(1) else { return self.onset_rows(gains) };
        let (start, end) = (&self.values[before], &self.values[span]);
        let (mut powers, scale) = (vec![0.0; gains.len()], 0.5 / self.contour.weight_s(span));
        for &(i, j, inverse) in &self.pairs {
            let integral = (end[i] * end[j].conj() - start[i] * start[j].conj()) * inverse;
            let power = scale * gains[i] * gains[j] * integral.re;
            powers[i] += power;
            powers[j] += if i == j { 0.0 } else { power };
        }
        let row = |members: &Row| members.iter().map(|&(k, part)| (k, part * powers[k])).collect();
        self.members.iter().map(row).collect()
    }

    /// A mode's sudden start reaches every band, and others cancel it there. So in the first span
    /// every mode has a share in every band.
    fn onset_rows(&self, gains: &[f64]) -> Vec<Row> {
        let row = |points: &Vec<Vec<Complex64>>| {
            let mut row: Row = (0..gains.len()).map(|k| (k, 0.0)).collect();
            for spectra in points {
                let sum: Complex64 = spectra.iter().zip(gains).map(|(x, gain)| x * gain).sum();
                for (k, share) in &mut row {
                    *share += gains[*k] * (spectra[*k] * sum.conj()).re;
                }
            }
            row
        };
        self.onsets.iter().map(row).collect()
    }
}

/// The spectra are scaled so that a band's squares add up to its power.
fn onsets(sinusoids: &[Sinusoid], contour: &Contour) -> Vec<Vec<Vec<Complex64>>> {
    // The voice cancels the step at the strike with a pulse that dies at about the sound's centre.
    let weight = |s: &Sinusoid| s.amplitude.norm_sqr() / (1.0 + s.decay_per_s());
    let centre = sinusoids.iter().map(|s| weight(s) * s.hz().ln()).sum::<f64>()
        / (sinusoids.iter().map(weight).sum::<f64>() + 1e-300);
    let pulse_per_s = TAU * centre.exp().clamp(100.0, 2000.0);
    let band = |b: usize| {
        let (centre_hz, count) = (Analysis::band_hz(b), ONSET_POINTS as f64);
        let spacing_hz = 1.5 * erb_hz(centre_hz) / count;
        let scale = (4.0 * erb_hz(centre_hz) / count / contour.weight_s(0)).sqrt();
        // Where the points lie far apart the window is shorter, so that no partial falls between.
        let window_per_s = ONSET_WINDOW_PER_S.max(2.0 * spacing_hz);
        let scale = scale * (window_per_s / ONSET_WINDOW_PER_S).powf(0.25);
        let point = |n: usize| {
            let hz = centre_hz + (n as f64 + 0.5 - 0.5 * count) * spacing_hz;
            let at = Complex64::new(window_per_s, TAU * hz);
            let spectrum = |s: &Sinusoid| {
                let sides = s.amplitude / (at - s.pole) + s.amplitude.conj() / (at - s.pole.conj());
                scale * (0.5 * sides - s.amplitude.re / (at + pulse_per_s))
            };
            sinusoids.iter().map(spectrum).collect()
        };
        (0..ONSET_POINTS).map(point).collect()
    };
    (0..contour.analysis.bands).map(band).collect()
}
