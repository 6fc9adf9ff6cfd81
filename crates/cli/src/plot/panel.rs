//! A plot with two axes, drawn in the units of its data.

use super::canvas::{Align, Canvas, Point};
use super::palette::{self, Colour};

/// The room that a panel leaves for its title and numbers: left, top, right and bottom.
const MARGINS: [f32; 4] = [68.0, 44.0, 24.0, 50.0];
const TITLE_SIZE: f32 = 20.0;
const LABEL_SIZE: f32 = 15.0;

/// A labelled range of values.
#[derive(Clone)]
pub struct Axis {
    label: String,
    low: f64,
    high: f64,
    logarithmic: bool,
}

impl Axis {
    pub fn linear(label: &str, low: f64, high: f64) -> Self {
        let low = if low.is_finite() { low } else { 0.0 };
        let high = if high > low && high.is_finite() { high } else { low + low.abs().max(1.0) };
        Self { label: label.into(), low, high, logarithmic: false }
    }

    pub fn logarithmic(label: &str, low: f64, high: f64) -> Self {
        Self { logarithmic: true, ..Self::linear(label, low.max(1e-300), high) }
    }

    /// How far along the axis `value` lies, from 0 to 1.
    fn share(&self, value: f64) -> f32 {
        if self.logarithmic {
            ((value / self.low).ln() / (self.high / self.low).ln()) as f32
        } else {
            ((value - self.low) / (self.high - self.low)) as f32
        }
    }

    /// Round values, no more than about `room`.
    fn ticks(&self, room: f32) -> Vec<f64> {
        let room = f64::from(room).max(2.0);
        let within = |value: &f64| (-1e-4..=1.0001).contains(&self.share(*value));
        if self.logarithmic && self.high > 8.0 * self.low {
            let (first, last) = (self.low.log10().floor(), self.high.log10().ceil());
            let decades = (self.high / self.low).log10();
            let digits: &[f64] = if 3.0 * decades <= room { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let powers = (first as i32..=last as i32).step_by((decades / room).ceil() as usize);
            let values =
                powers.flat_map(|power| digits.iter().map(move |d| d * 10_f64.powi(power)));
            return values.filter(within).collect();
        }
        let least = (self.high - self.low) / room;
        let steps = [1.0, 2.0, 5.0, 10.0].map(|digit| digit * 10_f64.powf(least.log10().floor()));
        let step = steps.into_iter().find(|&step| step >= least).unwrap_or(least);
        let first = (self.low / step).floor();
        (0..room as i32 + 2).map(|n| (first + f64::from(n)) * step).filter(within).collect()
    }
}

/// A part of a canvas. Making one draws its title, grid and numbers.
pub struct Panel<'a> {
    canvas: &'a mut Canvas,
    corner: Point,
    size: Point,
    x: Axis,
    y: Axis,
    legend_width: f32,
}

impl<'a> Panel<'a> {
    /// A panel that fills `size` from `corner`, with its labels.
    pub fn new(
        canvas: &'a mut Canvas,
        corner: Point,
        size: Point,
        title: &str,
        x: Axis,
        y: Axis,
    ) -> Self {
        let [left, top, right, bottom] = MARGINS;
        let bottom = if x.label.is_empty() { 0.5 * bottom } else { bottom };
        let corner = ((corner.0 + left).round(), (corner.1 + top).round());
        let size = ((size.0 - left - right).round(), (size.1 - top - bottom).round());
        canvas.rectangle(corner, size, palette::PANEL);
        let heading = (corner.0, corner.1 - 16.0);
        let width = canvas.text(title, heading, TITLE_SIZE, Align::Left, palette::TEXT);
        let unit = (heading.0 + width + 12.0, heading.1 + 1.0);
        canvas.text(&y.label, unit, LABEL_SIZE, Align::Left, palette::MUTED);
        let under = (corner.0 + 0.5 * size.0, corner.1 + size.1 + 34.0);
        canvas.text(&x.label, under, LABEL_SIZE, Align::Centre, palette::MUTED);
        let mut panel = Self { canvas, corner, size, x, y, legend_width: 0.0 };
        panel.grid();
        panel
    }

    fn grid(&mut self) {
        let ((left, top), (width, height)) = (self.corner, self.size);
        for value in self.x.ticks(width / 70.0) {
            let x = (left + width * self.x.share(value)).round();
            self.canvas.rectangle((x, top), (1.0, height), palette::GRID);
            let at = (x, top + height + 14.0);
            self.canvas.text(&number(value), at, LABEL_SIZE, Align::Centre, palette::MUTED);
        }
        for value in self.y.ticks(height / 28.0) {
            let y = (top + height * (1.0 - self.y.share(value))).round();
            self.canvas.rectangle((left, y), (width, 1.0), palette::GRID);
            self.canvas.text(
                &number(value),
                (left - 9.0, y),
                LABEL_SIZE,
                Align::Right,
                palette::MUTED,
            );
        }
    }

    /// Where a value lies on the canvas. One beyond an axis is put on its end.
    fn place(&self, (x, y): (f64, f64)) -> Point {
        let (x, y) = (self.x.share(x).clamp(0.0, 1.0), self.y.share(y).clamp(0.0, 1.0));
        (self.corner.0 + x * self.size.0, self.corner.1 + (1.0 - y) * self.size.1)
    }

    /// A line through `points`, broken at any NaN.
    pub fn line(
        &mut self,
        points: impl IntoIterator<Item = (f64, f64)>,
        width: f32,
        colour: Colour,
    ) {
        let places: Vec<_> = points.into_iter().map(|point| self.place(point)).collect();
        self.canvas.line(places, width, colour);
    }

    pub fn dots(
        &mut self,
        points: impl IntoIterator<Item = (f64, f64)>,
        radius: f32,
        colour: Colour,
    ) {
        for point in points {
            self.canvas.dot(self.place(point), radius, colour);
        }
    }

    /// Colours every pixel, by its shares of the width and of the height from the bottom left.
    pub fn shade(&mut self, colour_at: impl Fn(f32, f32) -> Colour) {
        let ((left, top), (width, height)) = (self.corner, self.size);
        for y in (0..height as u32).map(|y| y as f32 + 0.5) {
            for x in (0..width as u32).map(|x| x as f32 + 0.5) {
                self.canvas.blend((left + x, top + y), colour_at(x / width, 1.0 - y / height));
            }
        }
    }

    /// Adds an entry to the legend, which grows leftward from the top right corner.
    pub fn legend(&mut self, name: &str, colour: Colour) {
        let (right, y) = (self.corner.0 + self.size.0 - self.legend_width, self.corner.1 - 15.0);
        let width = self.canvas.text(name, (right, y), LABEL_SIZE, Align::Right, palette::TEXT);
        self.canvas.dot((right - width - 10.0, y), 4.5, colour);
        self.legend_width += width + 32.0;
    }
}

/// A round number, in few characters.
fn number(value: f64) -> String {
    let text = match value.abs() {
        0.0 => "0".into(),
        ..1e-3 | 1e6.. => format!("{:e}", value as f32),
        _ if value % 1e3 == 0.0 => format!("{}k", value / 1e3),
        _ => (value as f32).to_string(),
    };
    text.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, room: f32) -> String {
        axis.ticks(room).into_iter().map(number).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_within_the_axis() {
        assert_eq!(labels(Axis::linear("", -0.25, 0.65), 5.0), "−0.2 0 0.2 0.4 0.6");
        assert_eq!(labels(Axis::logarithmic("", 90.0, 2000.0), 8.0), "100 200 500 1k 2k");
        assert_eq!(labels(Axis::logarithmic("", 1e-6, 1.0), 3.0), "1e−6 1e−4 0.01 1");
        assert_eq!(labels(Axis::linear("", f64::NAN, f64::NAN), 2.0), "0 0.5 1");
    }
}
