//! Icons, drawn as lines so that they are sharp at any zoom.

use std::f32::consts::{PI, TAU};

use egui::{Color32, Painter, Pos2, Shape, Stroke, vec2};

use crate::paint::arc;
use crate::theme::AMBER;

/// A picture about 14 points across.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is named for what it shows")]
pub enum Icon {
    Left,
    Right,
    Up,
    Down,
    Close,
    Check,
    Plus,
    Undo,
    Redo,
    Search,
    Folder,
    Save,
    Trash,
    Pencil,
    List,
    Play,
    Stop,
    Record,
    Expand,
    Warning,
    Modes,
    Wave,
    Tag,
    Star,
    FullStar,
    Speaker,
}

type Line = &'static [(f32, f32)];

/// The corners of a five-pointed star, from its top point round.
fn star(centre: Pos2) -> Vec<Pos2> {
    let corner = |n: usize| [6.0, 2.7][n % 2] * egui::Vec2::angled(TAU * (n as f32 / 10.0 - 0.25));
    (0..10).map(|n| centre + corner(n)).collect()
}

impl Icon {
    /// Draws it around `centre`.
    pub fn paint(self, painter: &Painter, centre: Pos2, colour: Color32) {
        let (stroke, at) = (Stroke::new(1.4, colour), |(x, y)| centre + vec2(x, y));
        for line in self.lines() {
            painter.line(line.iter().copied().map(at).collect(), stroke);
        }
        let wave = |n| (n as f32 * 0.75 - 6.0, -4.0 * (TAU * n as f32 / 16.0).sin());
        let triangle = [(-3.5, -5.0), (5.0, 0.0), (-3.5, 5.0)];
        painter.add(match self {
            Self::Undo => Shape::line(arc(at((1.5, 1.5)), 4.0, -0.5 * PI, 0.5 * PI), stroke),
            Self::Redo => Shape::line(arc(at((-1.5, 1.5)), 4.0, 0.5 * PI, 1.5 * PI), stroke),
            Self::Search => Shape::circle_stroke(at((-1.0, -1.0)), 4.0, stroke),
            Self::Record => Shape::circle_filled(centre, 5.0, colour),
            Self::Stop => {
                Shape::rect_filled(egui::Rect::from_center_size(centre, vec2(9.0, 9.0)), 1, colour)
            }
            Self::Play => Shape::convex_polygon(triangle.map(at).into(), colour, Stroke::NONE),
            Self::Wave => Shape::line((0..=16).map(wave).map(at).collect(), stroke),
            Self::Star => Shape::closed_line(star(centre), stroke),
            Self::FullStar => {
                let corners = star(centre);
                let spoke =
                    |n: usize| vec![centre, corners[(n + 9) % 10], corners[n], corners[n + 1]];
                let spokes = [0, 2, 4, 6, 8]
                    .map(|n| Shape::convex_polygon(spoke(n), AMBER, Stroke::new(1.0, AMBER)));
                Shape::Vec(spokes.into())
            }
            _ => return,
        });
    }

    #[rustfmt::skip]
    fn lines(self) -> &'static [Line] {
        match self {
            Self::Left => &[&[(2., -4.5), (-2.5, 0.), (2., 4.5)]],
            Self::Right => &[&[(-2., -4.5), (2.5, 0.), (-2., 4.5)]],
            Self::Up => &[&[(-4.5, 2.), (0., -2.5), (4.5, 2.)]],
            Self::Down => &[&[(-4., -2.), (0., 2.), (4., -2.)]],
            Self::Close => &[&[(-4., -4.), (4., 4.)], &[(-4., 4.), (4., -4.)]],
            Self::Check => &[&[(-5., 0.), (-1.5, 3.5), (5., -4.)]],
            Self::Plus => &[&[(-5., 0.), (5., 0.)], &[(0., -5.), (0., 5.)]],
            Self::Undo => &[&[(-2., -5.5), (-5., -2.5), (-2., 0.5)], &[(-5., -2.5), (1.5, -2.5)], &[(1.5, 5.5), (-2., 5.5)]],
            Self::Redo => &[&[(2., -5.5), (5., -2.5), (2., 0.5)], &[(5., -2.5), (-1.5, -2.5)], &[(-1.5, 5.5), (2., 5.5)]],
            Self::Search => &[&[(2., 2.), (5.5, 5.5)]],
            Self::Folder => &[&[(0., 5.), (-6., 5.), (-6., -5.), (-2., -5.), (0., -3.), (6., -3.), (6., 5.), (0., 5.)]],
            Self::Save => &[&[(0., -6.), (0., 2.)], &[(-3., -1.), (0., 2.), (3., -1.)], &[(-5.5, 2.), (-5.5, 5.5), (5.5, 5.5), (5.5, 2.)]],
            Self::Trash => &[&[(-5.5, -3.5), (5.5, -3.5)], &[(-2., -6.), (2., -6.)], &[(-4., -3.5), (-3.3, 5.5), (3.3, 5.5), (4., -3.5)]],
            Self::Pencil => &[&[(-1., -1.5), (3., -5.5), (5.5, -3.), (-2., 4.5), (-5.2, 5.2), (-4.5, 2.), (-1., -1.5)]],
            Self::List => &[&[(-5.5, -4.), (5.5, -4.)], &[(-5.5, 0.), (5.5, 0.)], &[(-5.5, 4.), (5.5, 4.)]],
            Self::Expand => &[&[(1., -5.), (5., -5.), (5., -1.)], &[(-1., 5.), (-5., 5.), (-5., 1.)], &[(5., -5.), (1.2, -1.2)], &[(-5., 5.), (-1.2, 1.2)]],
            Self::Warning => &[&[(0., 5.5), (-6.5, 5.5), (0., -6.), (6.5, 5.5), (0., 5.5)], &[(0., -2.), (0., 1.5)], &[(0., 2.6), (0., 4.)]],
            Self::Modes => &[&[(-5., 5.), (-5., -5.)], &[(-1., 5.), (-1., -1.)], &[(2., 5.), (2., -3.)], &[(5., 5.), (5., 1.5)]],
            Self::Tag => &[&[(-5.5, -2.), (-5.5, -5.5), (0., -5.5), (6., 0.5), (0.5, 6.), (-5.5, 0.), (-5.5, -2.)], &[(-3., -3.), (-1.8, -1.8)]],
            Self::Speaker => &[&[(-6., 0.), (-6., -2.), (-3.5, -2.), (0.5, -5.5), (0.5, 5.5), (-3.5, 2.), (-6., 2.), (-6., 0.)], &[(3.5, -3.5), (5., -1.3), (5., 1.3), (3.5, 3.5)]],
            Self::Play | Self::Stop | Self::Record | Self::Wave | Self::Star | Self::FullStar => &[],
        }
    }
}
