//! Small statistics.

/// The value below which `share` of the values lie, or `None` if there are none.
pub fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> Option<f32> {
    let mut values: Vec<f32> = values.into_iter().collect();
    let at = (share * values.len().checked_sub(1)? as f32).round() as usize;
    Some(*values.select_nth_unstable_by(at, f32::total_cmp).1)
}

/// The middle value, or 0 if there are none.
pub fn median(values: impl IntoIterator<Item = f32>) -> f32 {
    quantile(values, 0.5).unwrap_or(0.0)
}

/// The mean, or 0 if there are no values.
pub fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len().max(1) as f32
}

/// `Σ a·b`.
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `sum += weight · row`.
pub fn add_scaled(sum: &mut [f32], weight: f32, row: &[f32]) {
    sum.iter_mut().zip(row).for_each(|(sum, x)| *sum += weight * x);
}

/// Each value replaced by the mean of those within `reach` of it.
pub fn smoothed(values: &[f32], reach: usize) -> Vec<f32> {
    let near = |at: usize| &values[at.saturating_sub(reach)..values.len().min(at + reach + 1)];
    (0..values.len()).map(|at| mean(near(at))).collect()
}

/// `values` between their entries, and level beyond their ends.
pub fn read(values: &[f32], at: f32) -> f32 {
    let last = values.len() - 1;
    let at = at.clamp(0.0, last as f32);
    let below = at as usize;
    values[below] + (values[last.min(below + 1)] - values[below]) * (at - below as f32)
}

/// The level of a power.
pub fn decibels(power: f32) -> f32 {
    10.0 * power.max(1e-30).log10()
}

/// `value` to so many decimals, which keeps it short in a file.
pub fn rounded(value: f32, decimals: i32) -> f32 {
    let scale = 10f32.powi(decimals);
    (value * scale).round() / scale + 0.0
}
