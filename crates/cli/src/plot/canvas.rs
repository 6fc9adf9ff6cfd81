//! An opaque picture to draw on, in pixels from its top left corner.

use std::path::Path;

use ab_glyph::{Font, FontRef, PxScale, ScaleFont};
use tiny_skia::{FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Rect, Stroke, Transform};

use super::palette::{self, Colour};

/// A place, as x and y.
pub type Point = (f32, f32);

/// Which end of a text lies at its place.
#[derive(Clone, Copy)]
pub enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Clone)]
pub struct Canvas {
    pixmap: Pixmap,
    font: FontRef<'static>,
}

impl Canvas {
    /// A canvas in the background colour.
    pub fn new(width: u32, height: u32) -> Self {
        let pixmap = Pixmap::new(width.max(1), height.max(1)).expect("the size is not zero");
        let font = FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT);
        let mut canvas = Self { pixmap, font: font.expect("the built-in font is sound") };
        canvas.rectangle((0.0, 0.0), canvas.size(), palette::BACKGROUND);
        canvas
    }

    pub fn size(&self) -> Point {
        (self.pixmap.width() as f32, self.pixmap.height() as f32)
    }

    /// Red, green, blue and opacity, row by row.
    pub fn pixels(&mut self) -> &mut [[u8; 4]] {
        self.pixmap.data_mut().as_chunks_mut().0
    }

    pub fn rectangle(&mut self, (left, top): Point, (width, height): Point, colour: Colour) {
        if let Some(rect) = Rect::from_xywh(left, top, width, height) {
            let paint = Paint { anti_alias: false, ..paint(colour) };
            self.pixmap.fill_rect(rect, &paint, Transform::identity(), None);
        }
    }

    /// A line through `points`, broken at any that is not finite.
    pub fn line(&mut self, points: impl IntoIterator<Item = Point>, width: f32, colour: Colour) {
        let (mut path, mut down) = (PathBuilder::new(), false);
        for (x, y) in points {
            let finite = x.is_finite() && y.is_finite();
            match (finite, down) {
                (true, true) => path.line_to(x, y),
                (true, false) => path.move_to(x, y),
                (false, _) => {}
            }
            down = finite;
        }
        let (line_cap, line_join) = (LineCap::Round, LineJoin::Round);
        let stroke = Stroke { width, line_cap, line_join, ..Stroke::default() };
        if let Some(path) = path.finish() {
            self.pixmap.stroke_path(&path, &paint(colour), &stroke, Transform::identity(), None);
        }
    }

    pub fn dot(&mut self, (x, y): Point, radius: f32, colour: Colour) {
        if let Some(path) = PathBuilder::from_circle(x, y, radius) {
            let paint = paint(colour);
            self.pixmap.fill_path(&path, &paint, FillRule::Winding, Transform::identity(), None);
        }
    }

    /// Writes one line of text, `size` pixels high and centred on `y`. Returns its width.
    pub fn text(
        &mut self,
        text: &str,
        (x, y): Point,
        size: f32,
        align: Align,
        colour: Colour,
    ) -> f32 {
        let font = self.font.clone().into_scaled(PxScale::from(size));
        let glyphs = text.chars().map(|c| font.scaled_glyph(c)).filter(|glyph| glyph.id.0 != 0);
        let width: f32 = glyphs.clone().map(|glyph| font.h_advance(glyph.id)).sum();
        let mut pen = match align {
            Align::Left => x,
            Align::Centre => x - 0.5 * width,
            Align::Right => x - width,
        };
        for mut glyph in glyphs {
            glyph.position = ab_glyph::point(pen, (y + 0.31 * size).round());
            pen += font.h_advance(glyph.id);
            let Some(outline) = font.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|dx, dy, cover| {
                // The root thickens the light face, which would look faint on a dark ground.
                let at = (corner.x + dx as f32, corner.y + dy as f32);
                self.blend(at, colour.faded(cover.min(1.0).sqrt()));
            });
        }
        width
    }

    /// Lays `colour` over the one pixel at a place.
    pub fn blend(&mut self, (x, y): Point, Colour(colour): Colour) {
        let (width, height) = self.size();
        if (0.0..width).contains(&x) && (0.0..height).contains(&y) {
            let pixel = &mut self.pixels()[y as usize * width as usize + x as usize];
            let opacity = f32::from(colour[3]) / 255.0;
            for (old, new) in pixel.iter_mut().zip(colour).take(3) {
                *old = (f32::from(*old) + opacity * (f32::from(new) - f32::from(*old))) as u8;
            }
        }
    }

    /// Writes a PNG file, whole or not at all.
    pub fn save_png(&self, path: &Path) -> anyhow::Result<()> {
        Ok(eigentone_files::write_atomically(path, &self.pixmap.encode_png()?)?)
    }
}

fn paint(Colour([red, green, blue, alpha]): Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, alpha);
    paint
}
