//! Groups the close modes that are heard as one partial.
//!
//! A fit gives a beating string, or one with two decays, several modes that may be far larger than
//! their sum. Moving or muting one of them alone would uncover the others.

use std::f64::consts::TAU;

use eigentone_dsp::base::sort;
use eigentone_dsp::modal::Mode;
use num_complex::Complex32;

/// Modes within this share of a frequency, a third of a semitone, are one partial.
const SAME_SHARE: f64 = 0.02;
/// So are modes up to a semitone apart, if one dies too fast for its frequency to be told apart.
const FURTHEST_SHARE: f64 = 0.06;
/// The times at which a partial's level is looked at for its peak.
const TIMES_S: [f32; 7] = [0.0, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0];

/// The indices of one partial's modes. The first, its leader, has the most energy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partial(pub Vec<usize>);

pub fn group(modes: &[Mode]) -> Vec<Partial> {
    let energy =
        |&index: &usize| modes[index].amplitude.powi(2) / modes[index].decay_per_s.max(0.01);
    let mut by_energy: Vec<usize> = (0..modes.len()).collect();
    sort::falling(&mut by_energy, |it| energy(it));
    let mut partials: Vec<Partial> = Vec::new();
    for index in by_energy {
        let mode = &modes[index];
        let half_width_hz = f64::from(mode.decay_per_s) / TAU;
        let reach_hz = half_width_hz.clamp(SAME_SHARE * mode.hz, FURTHEST_SHARE * mode.hz);
        let is_near =
            |partial: &&mut Partial| (partial.leader(modes).hz - mode.hz).abs() <= reach_hz;
        match partials.iter_mut().find(is_near) {
            Some(partial) => partial.0.push(index),
            None => partials.push(Partial(vec![index])),
        }
    }
    partials
}

impl Partial {
    pub fn leader<'a>(&self, modes: &'a [Mode]) -> &'a Mode {
        &modes[self.0[0]]
    }

    /// The peak amplitude of its modes together.
    pub fn amplitude(&self, modes: &[Mode]) -> f32 {
        let leader = self.leader(modes);
        if self.0.len() == 1 {
            return leader.amplitude;
        }
        let at = |time_s: f32| {
            let phasor = |&index: &usize| {
                let mode = &modes[index];
                let size = mode.amplitude * (-mode.decay_per_s * time_s).exp();
                Complex32::from_polar(
                    size,
                    mode.phase + (TAU * (mode.hz - leader.hz)) as f32 * time_s,
                )
            };
            self.0.iter().map(phasor).sum::<Complex32>().norm()
        };
        TIMES_S.into_iter().map(at).fold(0.0, f32::max)
    }

    pub fn is_muted(&self, modes: &[Mode]) -> bool {
        self.0.iter().all(|&index| modes[index].muted)
    }

    /// Changes each of its modes.
    pub fn change(&self, modes: &mut [Mode], change: impl Fn(&mut Mode)) {
        self.0.iter().for_each(|&index| change(&mut modes[index]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn modes_that_nearly_cancel_are_one_partial_as_large_as_their_sum() {
        let mode = |hz, decay_per_s, amplitude, phase| Mode {
            hz,
            decay_per_s,
            amplitude,
            phase,
            ..Mode::default()
        };
        let modes = [
            mode(440.0, 2.0, 1.0, 0.0),
            mode(466.0, 2.0, 0.1, 0.0),
            mode(440.0, 2.1, 0.9, std::f32::consts::PI),
            mode(430.0, 200.0, 1e-4, 0.0),
        ];
        let partials = group(&modes);
        assert_eq!(partials, [Partial(vec![0, 2, 3]), Partial(vec![1])]);
        assert!((partials[0].amplitude(&modes) - 0.1).abs() < 1e-3);
    }
}
