//! Where each partial stands, as the controls shape it, and how it is drawn.

use egui::{
    Align2, Color32, Mesh, Painter, Pos2, Rangef, Rect, Vec2, pos2, remap, remap_clamp, vec2,
};
use eigentone_dsp::modal::Mode;
use eigentone_ui::paint;
use eigentone_ui::theme::{self, GRID, LINE, MUTED, TEXT, faded, light};

use super::partials::Partial;
use crate::editor::session::Session;

/// A fall of 60 dB, in nepers.
pub const FALL_60_DB: f32 = 6.907_755;
/// The levels shown, about the loudest mode's.
const ABOVE_DB: f32 = 5.0;
const BELOW_DB: f32 = 66.0;
/// A mode that rings this long trails half-way to the horizon.
const HALF_WAY_S: f32 = 3.0;
/// The times that the ground marks.
const MARKED_S: [f32; 3] = [1.0, 3.0, 10.0];
/// How much narrower the ground is at the horizon.
const CONVERGENCE: f32 = 0.3;
/// The columns in which modes are counted as a crowd.
const COLUMNS: usize = 80;
/// In a larger crowd than this, a mode's halo would be too faint to be worth drawing.
const MAX_HALOED_CROWD: f32 = 10.0;
/// About what a lit mode in a crowd takes.
const VERTICES_PER_MODE: usize = 36;

pub struct Stem {
    pub head: Pos2,
    pub colour: Color32,
    /// How bright it is lit just now, from 0 to 1.
    pub glow: f32,
    /// Where its present level stands.
    level_y: f32,
    ring_s: f32,
    is_muted: bool,
}

pub struct Scene {
    /// The front of the picture. Its bottom is the ground.
    pub front: Rect,
    octaves: Rangef,
    levels_db: Rangef,
    root_hz: f32,
    pub stems: Vec<Stem>,
    /// For each mode, the index of its stem.
    pub stem_of_mode: Vec<usize>,
}

fn db(amplitude: f32) -> f32 {
    20.0 * amplitude.max(1e-12).log10()
}

impl Scene {
    /// One stem for each partial. The axes are those of `unedited`, so they stand still under a drag.
    pub fn new(
        plot: Rect,
        [modes, unedited]: [&[Mode]; 2],
        partials: &[Partial],
        session: &Session,
    ) -> Self {
        let heads =
            partials.iter().map(|it| (it.leader(unedited).hz as f32, db(it.amplitude(unedited))));
        let heads: Vec<_> = heads.collect();
        let loudest_db = heads.iter().map(|head| head.1).fold(db(0.0), f32::max);
        let shown = heads.iter().filter(|head| head.1 > loudest_db - BELOW_DB);
        let octaves =
            || shown.clone().map(|head| head.0).chain([session.baseline.root_hz]).map(f32::log2);
        let (low, high) = (octaves().fold(f32::MAX, f32::min), octaves().fold(0.0, f32::max));
        let margin = 0.35 + 0.5 * (3.0 - (high - low)).max(0.0);
        let mut scene = Self {
            front: Rect::from_min_max(plot.min + vec2(18.0, 6.0), plot.max - vec2(18.0, 22.0)),
            octaves: Rangef::new(low - margin, high + margin),
            levels_db: Rangef::new(loudest_db - BELOW_DB, loudest_db + ABOVE_DB),
            root_hz: session.zone().root_hz,
            stems: Vec::new(),
            stem_of_mode: vec![0; modes.len()],
        };
        let shape = session.controls.modal_shape();
        let power = |mode: &Mode| mode.amplitude.powi(2) / mode.decay_per_s.max(0.1);
        let centre_octaves =
            unedited.iter().map(|mode| power(mode) * (mode.hz as f32).log2()).sum::<f32>()
                / unedited.iter().map(power).sum::<f32>().max(f32::MIN_POSITIVE);
        let levels = session.shown_snapshot().map_or(&[][..], |snapshot| &snapshot.mode_levels);
        let stem = |partial: &Partial| {
            let (mode, amplitude) = (partial.leader(modes), partial.amplitude(modes));
            let highest = |of: &dyn Fn(usize) -> f32| {
                partial.0.iter().map(|&it| of(it)).fold(1e-12, f32::max)
            };
            let ringing = highest(&|index| levels.get(index).copied().unwrap_or(0.0));
            let level = amplitude * ringing / highest(&|index| modes[index].amplitude);
            let from_root = (mode.hz as f32 / scene.root_hz).log2();
            let x = scene.x((mode.hz as f32).log2() + shape.inharmonicity * from_root);
            let tilt_db =
                shape.brightness_db_per_octave * ((mode.hz as f32).log2() - centre_octaves);
            let (rest_db, level_db) = (db(amplitude) + tilt_db, db(level));
            let speed_up = (shape.damping * from_root.max(0.0)).exp2() / shape.decay;
            let audible = remap_clamp(
                level_db,
                scene.levels_db.min - 10.0..=scene.levels_db.min + 10.0,
                0.0..=1.0,
            );
            Stem {
                head: pos2(x, scene.y(rest_db)),
                colour: theme::spectrum(0.85 * remap(x, scene.front.x_range(), 0.0..=1.0)),
                glow: audible * remap_clamp(level_db - rest_db, -50.0..=0.0, 0.0..=1.0),
                level_y: scene.y(level_db),
                ring_s: FALL_60_DB / (mode.decay_per_s * speed_up).max(1e-3),
                is_muted: partial.is_muted(modes),
            }
        };
        scene.stems = partials.iter().map(stem).collect();
        for (stem, partial) in partials.iter().enumerate() {
            partial.0.iter().for_each(|&mode| scene.stem_of_mode[mode] = stem);
        }
        scene
    }

    fn x(&self, octaves: f32) -> f32 {
        remap_clamp(octaves, self.octaves, self.front.x_range())
    }

    fn y(&self, level_db: f32) -> f32 {
        remap_clamp(level_db, self.levels_db, self.front.bottom()..=self.front.top())
    }

    /// The place on the ground that lies `seconds` behind `x`.
    fn behind(&self, x: f32, seconds: f32) -> Pos2 {
        let depth = seconds / (seconds + HALF_WAY_S);
        let vanishing = self.front.right() + 0.25 * self.front.width();
        pos2(
            x + CONVERGENCE * depth * (vanishing - x),
            self.front.bottom() - 0.62 * depth * self.front.height(),
        )
    }

    pub fn nearest(&self, to: Pos2, reach: f32) -> Option<usize> {
        let distances = self.stems.iter().map(|stem| stem.head.distance(to)).enumerate();
        distances
            .filter(|near| near.1 < reach)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|near| near.0)
    }

    /// Moves a partial by a distance on the screen, and keeps it in sight. Its modes all move by
    /// the same number of hertz, so that they beat as before.
    pub fn drag(&self, partial: &Partial, modes: &mut [Mode], by: Vec2) {
        let hz = partial.leader(modes).hz;
        let octaves = (hz as f32).log2();
        let moved = self.octaves.clamp(octaves + by.x * self.octaves.span() / self.front.width());
        let shift_hz = hz * (f64::from(moved - octaves).exp2() - 1.0);
        let level_db = db(partial.amplitude(modes));
        let wanted_db =
            self.levels_db.clamp(level_db) - by.y * self.levels_db.span() / self.front.height();
        let gain = 10f32.powf((self.levels_db.clamp(wanted_db) - level_db) / 20.0);
        partial.change(modes, |mode| {
            mode.hz = (mode.hz + shift_hz).clamp(1.0, 100_000.0);
            mode.amplitude = (gain * mode.amplitude).min(1000.0);
        });
    }

    /// The place of a frequency and an amplitude.
    pub fn place(&self, hz: f32, amplitude: f32) -> Pos2 {
        pos2(self.x(hz.log2()), self.y(db(amplitude)))
    }

    pub fn paint_ground(&self, painter: &Painter) {
        let (ground, mut mesh) = (self.front.bottom(), Mesh::default());
        let root = self.x(self.root_hz.log2());
        for (hz, name) in paint::frequency_marks(self.octaves.min.exp2(), self.octaves.max.exp2()) {
            let x = self.x(hz.log2());
            let line = [pos2(x, ground), self.behind(x, 60.0)];
            paint::add_ribbon(&mut mesh, &line, 1.2, |n| faded(LINE, 0.9 - 0.9 * n as f32));
            if (x - root).abs() > 28.0 {
                paint::label(painter, pos2(x, ground + 6.0), Align2::CENTER_TOP, name);
            }
        }
        painter.add(mesh);
        for seconds in MARKED_S {
            let [left, right] =
                [self.front.left(), self.front.right()].map(|x| self.behind(x, seconds));
            painter.line_segment([left, pos2(self.front.right() - 26.0, right.y)], (1.0, GRID));
            paint::label(
                painter,
                pos2(self.front.right(), right.y),
                Align2::RIGHT_CENTER,
                format!("{seconds} s"),
            );
        }
        painter.hline(self.front.x_range(), ground, (1.0, LINE));
        painter.text(
            pos2(root, ground + 6.0),
            Align2::CENTER_TOP,
            "root",
            theme::strong(theme::SMALL),
            TEXT,
        );
        painter.vline(root, ground..=ground + 5.0, (1.5, TEXT));
    }

    /// All in one mesh, as there may be 512.
    pub fn paint_modes(&self, painter: &Painter) {
        let (mut mesh, crowds) = (Mesh::default(), self.crowds());
        mesh.reserve_vertices(VERTICES_PER_MODE * self.stems.len());
        mesh.reserve_triangles(VERTICES_PER_MODE * self.stems.len());
        for (stem, crowd) in self.stems.iter().zip(&crowds).filter(|(stem, _)| !stem.is_muted) {
            self.add_trail(&mut mesh, stem, (2.0 / crowd.max(2.0)).powf(0.9));
        }
        for (stem, crowd) in self.stems.iter().zip(crowds) {
            self.add_stem(&mut mesh, stem, crowd.recip());
        }
        painter.add(mesh);
    }

    /// For each mode, how many stand close beside it. They share the light that
    /// one would have, or a gong's clusters would burn out to white.
    fn crowds(&self) -> Vec<f32> {
        let column = |stem: &Stem| {
            remap_clamp(stem.head.x, self.front.x_range(), 1.0..=COLUMNS as f32) as usize
        };
        let mut counts = [0.0; COLUMNS + 2];
        self.stems.iter().for_each(|stem| counts[column(stem)] += 1.0);
        self.stems
            .iter()
            .map(column)
            .map(|at| counts[at] + 0.6 * (counts[at - 1] + counts[at + 1]))
            .collect()
    }

    fn add_stem(&self, mesh: &mut Mesh, stem: &Stem, share: f32) {
        let Stem { head, colour, glow, .. } = *stem;
        let foot = pos2(head.x, self.front.bottom());
        if stem.is_muted {
            paint::add_ribbon(mesh, &[foot, head], 1.1, |_| faded(MUTED, 0.25));
            for slant in [vec2(3.5, 3.5), vec2(3.5, -3.5)] {
                paint::add_ribbon(mesh, &[head - slant, head + slant], 1.5, |_| MUTED);
            }
            return;
        }
        let (height, room) = ((foot.y - head.y) / self.front.height(), share.powf(0.25));
        let strength = room * (0.4 + 0.5 * height);
        paint::add_ribbon(mesh, &[foot, head], 1.3, |n| {
            faded(colour, strength * (0.2 + 0.8 * n as f32))
        });
        if glow > 0.0 {
            let (top, white) = (pos2(foot.x, stem.level_y), colour.lerp_to_gamma(TEXT, 0.55));
            paint::add_ribbon(mesh, &[foot, top], 1.7, |n| {
                faded([colour, white][n], glow * [0.6 * room, 1.0][n])
            });
            if share * MAX_HALOED_CROWD > 1.0 {
                paint::add_ribbon(mesh, &[foot, top], 10.0, |n| {
                    light(colour, share * glow * (0.12 + 0.25 * n as f32))
                });
                let radius = 5.0 + 28.0 * room * height * glow;
                paint::add_glow(
                    mesh,
                    top,
                    Vec2::splat(radius),
                    light(colour, 0.9 * share.sqrt() * glow),
                );
            }
        }
        paint::add_dot(
            mesh,
            head,
            1.0 + 2.6 * height * room.sqrt(),
            colour.lerp_to_gamma(TEXT, 0.6 * glow),
        );
    }

    /// A triangle from the stem back to where the mode has died away.
    fn add_trail(&self, mesh: &mut Mesh, stem: &Stem, share: f32) {
        let foot = pos2(stem.head.x, self.front.bottom());
        let seconds = stem.ring_s * (foot.y - stem.head.y) / self.front.height()
            * self.levels_db.span()
            / 60.0;
        let (end, first) = (self.behind(foot.x, seconds), mesh.vertices.len() as u32);
        let strength = share * (1.0 + 1.2 * stem.glow);
        for (point, brightness) in [(stem.head, 0.2), (foot, 0.03), (end, 0.02)] {
            mesh.colored_vertex(point, light(stem.colour, strength * brightness));
        }
        mesh.add_triangle(first, first + 1, first + 2);
        paint::add_ribbon(mesh, &[stem.head, end], 1.1, |n| {
            light(stem.colour, strength * (0.4 - 0.32 * n as f32))
        });
    }
}
