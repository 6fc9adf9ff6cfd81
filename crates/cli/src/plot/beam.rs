//! A screen of phosphor: light adds up where a beam lingers, glows, and fades between frames.

use super::canvas::{Canvas, Point};
use super::palette::Colour;

/// The glow is computed on a grid this many times coarser.
const COARSE: usize = 4;
/// The beam's radius, as a share of the screen's shorter side.
const BEAM_RADIUS: f32 = 0.0022;
/// The radius of each halo as a share of the shorter side, and its strength.
const HALOS: [(f32, f32); 2] = [(0.008, 0.45), (0.045, 0.7)];
/// The share of each colour that spills into the others, so that the brightest light turns white.
const BLEACH: f32 = 0.05;

type Light = [f32; 3];

pub struct Phosphor {
    width: usize,
    height: usize,
    light: Vec<Light>,
}

impl Phosphor {
    pub fn new(width: u32, height: u32) -> Self {
        let (width, height) = (width as usize, height as usize);
        Self { width, height, light: vec![[0.0; 3]; width * height] }
    }

    fn side(&self) -> f32 {
        self.width.min(self.height) as f32
    }

    /// Keeps only `share` of the light.
    pub fn fade(&mut self, share: f32) {
        let faded = |light: f32| if light < 1e-4 { 0.0 } else { light * share };
        self.light.as_flattened_mut().iter_mut().for_each(|light| *light = faded(*light));
    }

    /// Spreads `energy` along a stroke. An energy of 1 lights a line across the screen.
    pub fn sweep(&mut self, from: Point, to: Point, energy: f32, Colour(colour): Colour) {
        let radius = (BEAM_RADIUS * self.side()).max(1.2);
        let steps =
            ((to.0 - from.0).hypot(to.1 - from.1) / (0.6 * radius)).ceil().clamp(1.0, 2000.0);
        let each = energy * self.side() / (steps * radius);
        let light = [0, 1, 2].map(|c| each * (f32::from(colour[c]) / 255.0).powi(2));
        for step in 0..steps as u32 {
            let share = (step as f32 + 0.5) / steps;
            self.spot(
                (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1)),
                radius,
                light,
            );
        }
    }

    fn spot(&mut self, (x, y): Point, radius: f32, light: Light) {
        let around = |centre: f32, len: usize| {
            (centre - radius).ceil() as usize..((centre + radius + 1.0) as usize).min(len)
        };
        for row in around(y, self.height) {
            for column in around(x, self.width) {
                let distance =
                    ((column as f32 - x).powi(2) + (row as f32 - y).powi(2)) / (radius * radius);
                let weight = (1.0 - distance).max(0.0).powi(2);
                add(&mut self.light[row * self.width + column], light, weight);
            }
        }
    }

    /// Lays the light and its glow over a canvas of the same size.
    pub fn shine_on(&self, canvas: &mut Canvas) {
        let (glow, columns) = self.glow();
        for (index, (pixel, &(mut light))) in
            canvas.pixels().iter_mut().zip(&self.light).enumerate()
        {
            let (x, y) = (index % self.width + COARSE / 2, index / self.width + COARSE / 2);
            let corner = y / COARSE * columns + x / COARSE;
            let [right, down] = [x, y].map(|at| ((at % COARSE) as f32 + 0.5) / COARSE as f32);
            add(&mut light, glow[corner], (1.0 - right) * (1.0 - down));
            add(&mut light, glow[corner + 1], right * (1.0 - down));
            add(&mut light, glow[corner + columns], (1.0 - right) * down);
            add(&mut light, glow[corner + columns + 1], right * down);
            let spill = BLEACH * light.iter().sum::<f32>();
            for (channel, light) in pixel.iter_mut().zip(light) {
                let (ground, light) = ((f32::from(*channel) / 255.0).powi(2), light + spill);
                *channel = (255.0 * (ground + (1.0 - ground) * light / (1.0 + light)).sqrt())
                    .round() as u8;
            }
        }
    }

    /// The glow on the coarse grid, which has a border, and that grid's width.
    fn glow(&self) -> (Vec<Light>, usize) {
        let (columns, rows) = (self.width / COARSE + 3, self.height / COARSE + 3);
        let mut coarse = vec![[0.0; 3]; columns * rows];
        for (y, line) in self.light.chunks(self.width).enumerate() {
            for (x, &light) in line.iter().enumerate() {
                add(
                    &mut coarse[(y / COARSE + 1) * columns + x / COARSE + 1],
                    light,
                    1.0 / (COARSE * COARSE) as f32,
                );
            }
        }
        let mut glow = vec![[0.0; 3]; coarse.len()];
        for (radius, strength) in HALOS {
            let follow = 1.0 / (1.0 + 0.5 * radius * self.side() / COARSE as f32);
            for _ in 0..2 {
                (0..rows).for_each(|row| smear(&mut coarse[row * columns..][..columns], 1, follow));
                (0..columns).for_each(|column| smear(&mut coarse[column..], columns, follow));
            }
            glow.iter_mut().zip(&coarse).for_each(|(glow, &halo)| add(glow, halo, strength));
        }
        (glow, columns)
    }
}

fn add(sum: &mut Light, light: Light, weight: f32) {
    sum.iter_mut().zip(light).for_each(|(sum, light)| *sum += weight * light);
}

/// Blurs every `stride`th light with a one-pole filter, forward and then back.
fn smear(lights: &mut [Light], stride: usize, follow: f32) {
    let mut mean = [0.0; 3];
    let indices = (0..lights.len()).step_by(stride);
    for index in indices.clone().chain(indices.rev()) {
        mean = [0, 1, 2].map(|c| mean[c] + follow * (lights[index][c] + 1e-12 - mean[c]));
        lights[index] = mean;
    }
}
