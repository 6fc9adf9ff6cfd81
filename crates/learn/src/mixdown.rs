//! A recording as one channel.

use eigentone_dsp::Recording;

/// The mean of the channels, or the loudest one if they cancel, as with a reversed microphone.
pub fn mixdown(recording: &Recording) -> Vec<f64> {
    let finite = |x: &f32| if x.is_finite() { f64::from(*x) } else { 0.0 };
    let energy = |samples: &[f32]| samples.iter().map(|x| finite(x).powi(2)).sum::<f64>();
    let mix = recording.mixed();
    let loudest = recording.channels.iter().max_by(|a, b| energy(a).total_cmp(&energy(b)));
    let sum_energy = energy(&mix) * recording.channels.len().pow(2) as f64;
    loudest
        .filter(|one| sum_energy < 0.25 * energy(one))
        .unwrap_or(&mix)
        .iter()
        .map(finite)
        .collect()
}
