//! Finds a click, and the pitch of the strongest sinusoid.

use std::f64::consts::PI;

use eigentone_fft::Sample;

/// The greatest second difference, which a click raises far above that of smooth sound.
pub fn roughness(sound: &[f32]) -> f32 {
    sound.windows(3).map(|x| (x[0] - 2.0 * x[1] + x[2]).abs()).fold(0.0, f32::max)
}

/// How many cents the strongest sinusoid lies above `hz`.
pub fn cents_from(hz: f64, sound: &[f32], rate_hz: f64) -> f64 {
    let fft = f64::forward(4 * sound.len().next_power_of_two());
    let (mut padded, mut spectrum) = (fft.make_input_vec(), fft.make_output_vec());
    for (n, (slot, &sample)) in padded.iter_mut().zip(sound).enumerate() {
        *slot = f64::from(sample) * (PI * n as f64 / sound.len() as f64).sin().powi(2);
    }
    fft.process(&mut padded, &mut spectrum).expect("the buffers are the plan's own");
    let level = |bin: usize| spectrum[bin].norm_sqr();
    let top = (1..spectrum.len() - 1).max_by(|&a, &b| level(a).total_cmp(&level(b))).unwrap_or(1);
    let [below, at, above] = [top - 1, top, top + 1].map(|bin| level(bin).ln());
    let bin = top as f64 + 0.5 * (below - above) / (below - 2.0 * at + above);
    1200.0 * (bin * rate_hz / fft.len() as f64 / hz).log2()
}
