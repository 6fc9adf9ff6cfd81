//! The picture of `--plot`: six panels, from the series to its predictors.

use eigentone_learn::dynamics::{FreeRun, Miss, Report};

use crate::plot::palette::{MUTED, SERIES};
use crate::plot::{Axis, Canvas, Panel};

const PANEL: (f32, f32) = (600.0, 480.0);
/// The most points of the lag space that are drawn.
const MOST_DOTS: usize = 12_000;
/// The waveform shows this many lags, and at least this many values.
const SHOWN: (usize, usize) = (40, 120);
/// An exact prediction is drawn as this error.
const LEAST_ERROR: f64 = 1e-12;

pub fn draw(values: &[f64], report: &Report, run: Option<&FreeRun>) -> Canvas {
    let mut canvas = Canvas::new(3 * PANEL.0 as u32, 2 * PANEL.1 as u32);
    let run = run.map_or(&[][..], |run| &run.values);
    waveform(&mut canvas, values, run, report.embedding.lag);
    lag_space(&mut canvas, values, run, report.embedding.lag);
    information(&mut canvas, report);
    entropies(&mut canvas, report);
    neighbourhoods(&mut canvas, report);
    predictors(&mut canvas, report);
    canvas
}

fn panel<'a>(canvas: &'a mut Canvas, place: usize, title: &str, x: Axis, y: Axis) -> Panel<'a> {
    let corner = ((place % 3) as f32 * PANEL.0, (place / 3) as f32 * PANEL.1);
    Panel::new(canvas, corner, PANEL, title, x, y)
}

fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)))
}

fn axis_around(label: &str, values: &[f64]) -> Axis {
    let (low, high) = extremes(values.iter().copied());
    Axis::linear(label, low - 0.12 * (high - low), high + 0.12 * (high - low))
}

fn error_axis(report: &Report) -> Axis {
    let local = report.local_linear.iter().map(|size| size.miss);
    let errors = global_errors(report).into_iter().map(|named| named.1).chain(local);
    let (low, high) = extremes(errors.map(|miss| miss.mean_error.max(LEAST_ERROR)));
    Axis::logarithmic("mean error", low / 3.0, high * 3.0)
}

fn waveform(canvas: &mut Canvas, values: &[f64], run: &[f64], lag: usize) {
    let shown = (SHOWN.0 * lag).max(SHOWN.1).min(values.len());
    let (first, run) = (values.len() - shown, &run[..run.len().min(shown)]);
    let x = Axis::linear("sample", first as f64, (values.len() + run.len()) as f64);
    let mut panel = panel(canvas, 0, "The end of the series", x, axis_around("value", values));
    let from = |first: usize| (first..).map(|n| n as f64);
    panel.line(from(first).zip(values[first..].iter().copied()), 1.3, SERIES[0]);
    if !run.is_empty() {
        panel.line(from(values.len()).zip(run.iter().copied()), 1.3, SERIES[1]);
        panel.legend("free run", SERIES[1]);
    }
}

fn lag_space(canvas: &mut Canvas, values: &[f64], run: &[f64], lag: usize) {
    let (x, y) = (axis_around(&format!("z(t − {lag})"), values), axis_around("z(t)", values));
    let mut panel = panel(canvas, 1, "Lag space", x, y);
    for (series, colour) in
        [(values, SERIES[0]), (&run[run.len().saturating_sub(MOST_DOTS / 4)..], SERIES[1])]
    {
        let points = series.iter().copied().zip(series.iter().copied().skip(lag));
        panel.dots(points.take(MOST_DOTS), 1.1, colour.faded(0.5));
    }
}

fn information(canvas: &mut Canvas, Report { embedding, .. }: &Report) {
    let points = embedding.mutual_information_bits.iter().map(|&(lag, bits)| (lag as f64, bits));
    let (last, most) =
        (extremes(points.clone().map(|p| p.0)).1, 1.1 * extremes(points.clone().map(|p| p.1)).1);
    let lag = embedding.lag as f64;
    let (x, y) =
        (Axis::linear("lag in samples", 0.0, last.max(lag)), Axis::linear("bits", 0.0, most));
    let mut panel = panel(canvas, 2, &format!("Mutual information: lag {lag}"), x, y);
    panel.line([(lag, 0.0), (lag, most)], 1.0, MUTED);
    panel.line(points, 2.0, SERIES[0]);
}

fn entropies(canvas: &mut Canvas, Report { embedding, .. }: &Report) {
    let (joint, dimension) = (&embedding.joint_entropy_bits, embedding.dimension as f64);
    let most = 1.1 * joint[joint.len() - 1];
    let (x, y) =
        (Axis::linear("dimension", 0.5, joint.len() as f64 + 0.5), Axis::linear("bits", 0.0, most));
    let mut panel = panel(canvas, 3, &format!("Dimension {dimension}"), x, y);
    panel.line([(dimension, 0.0), (dimension, most)], 1.0, MUTED);
    for (name, bits, colour) in
        [("redundancy", &embedding.redundancy_bits, SERIES[1]), ("joint entropy", joint, SERIES[0])]
    {
        let points = (1..).map(f64::from).zip(bits.iter().map(|bits| bits.max(0.0)));
        panel.line(points.clone(), 2.0, colour);
        panel.dots(points, 3.5, colour);
        panel.legend(name, colour);
    }
}

fn neighbourhoods(canvas: &mut Canvas, report: &Report) {
    let points = report
        .local_linear
        .iter()
        .map(|n| (n.neighbours as f64, n.miss.mean_error.max(LEAST_ERROR)));
    let (fewest, most) = extremes(points.clone().map(|point| point.0));
    let x = Axis::logarithmic("neighbours", fewest / 1.5, most * 1.5);
    let mut panel = panel(canvas, 4, "Local linear models", x, error_axis(report));
    panel.line(points.clone(), 2.0, SERIES[0]);
    panel.dots(points, 3.5, SERIES[0]);
}

fn predictors(canvas: &mut Canvas, report: &Report) {
    let x =
        Axis::linear("1 linear, 2 polynomial, 3 constant clusters, 4 linear clusters", 0.01, 4.99);
    let mut panel = panel(canvas, 5, "Predictors, on unseen values", x, error_axis(report));
    for ((place, (_, miss)), colour) in (1..).map(f64::from).zip(global_errors(report)).zip(SERIES)
    {
        let top = (place, miss.mean_error.max(LEAST_ERROR));
        panel.line([(place, LEAST_ERROR / 3.0), top], 3.0, colour);
        panel.dots([top], 8.0, colour);
    }
}

/// The global predictors, by name.
pub fn global_errors(report: &Report) -> [(String, Miss); 4] {
    let all = &report.predictors;
    [
        ("linear".into(), all.linear),
        (format!("polynomial of order {}", all.polynomial_order), all.polynomial),
        (format!("{} constant clusters", all.clusters), all.cluster_constant),
        (format!("{} linear clusters", all.clusters), all.cluster_linear),
    ]
}
