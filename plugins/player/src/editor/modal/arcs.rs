//! The couplings, as arcs along which sparks run from the mode that gives to the one that takes.

use egui::{Color32, Mesh, Painter, Pos2, Vec2, pos2};
use eigentone_dsp::base::sort;
use eigentone_dsp::modal::{ModalModel, Triad};
use eigentone_ui::paint;
use eigentone_ui::theme::{AMBER, TEXT, VIOLET, faded, light};

use super::scene::{Scene, Stem};
use crate::editor::session::Session;

/// More arcs than this are a tangle, so only the strongest are drawn.
const MAX_ARCS: usize = 24;
const POINTS: usize = 24;
const SPARKS: usize = 3;
/// How often a spark crosses its arc.
pub const CROSSINGS_PER_S: f32 = 0.7;
/// The time in which the sparks turn round when the flow does.
const TURNING_S: f32 = 0.15;
/// The steps in which a bloom is drawn climbing from the loudest mode.
const BLOOM_STEPS: usize = 4;

/// What moves along each triad's arc.
#[derive(Default)]
pub struct Flows {
    triads: Vec<Flow>,
    bloom_turns: f32,
}

#[derive(Clone, Copy, Default)]
struct Flow {
    /// The logarithm of `a`'s level over `b`'s when it last changed, and the time since.
    balance: f32,
    since_s: f32,
    /// From −1 (to `b`) to 1 (to `a`), and where that is heading.
    speed: f32,
    heading: f32,
    turns: f32,
}

impl Flow {
    /// Energy goes to the mode that does better than its own decay would have it.
    fn advance(
        &mut self,
        triad: &Triad,
        model: &ModalModel,
        levels: &[f32],
        decay: f32,
        elapsed_s: f32,
    ) {
        let balance = (levels[triad.a].max(1e-12) / levels[triad.b].max(1e-12)).ln();
        self.since_s += elapsed_s;
        if balance != self.balance {
            let expected =
                (model.modes[triad.b].decay_per_s - model.modes[triad.a].decay_per_s) / decay;
            self.heading = (balance - self.balance - expected * self.since_s).signum();
            (self.balance, self.since_s) = (balance, 0.0);
        }
        self.speed += (self.heading - self.speed) * (elapsed_s / TURNING_S).min(1.0);
        self.turns = (self.turns + CROSSINGS_PER_S * self.speed * elapsed_s).rem_euclid(1.0);
    }
}

impl Flows {
    pub fn paint(
        &mut self,
        painter: &Painter,
        scene: &Scene,
        model: &ModalModel,
        session: &Session,
    ) {
        let (shape, levels) = (session.controls.modal_shape(), &session.snapshot.mode_levels);
        let elapsed_s = painter.ctx().input(|input| input.stable_dt.min(0.1));
        let mut mesh = Mesh::default();
        self.triads.resize(model.triads.len(), Flow::default());
        let both = self.triads.iter_mut().zip(&model.triads);
        let mut shown: Vec<_> = both
            .filter(|(_, triad)| scene.stem_of_mode[triad.a] != scene.stem_of_mode[triad.b])
            .collect();
        let strength = |triad: &Triad| {
            let driver = &model.modes[triad.c];
            (triad.rate_per_s * driver.amplitude / driver.pickup).abs()
        };
        sort::falling(&mut shown, |it| strength(it.1));
        shown.truncate(MAX_ARCS);
        let share = shape.coupling.min(1.0) * (6.0 / shown.len().max(6) as f32).sqrt();
        for (flow, triad) in shown {
            flow.advance(triad, model, levels, shape.decay, elapsed_s);
            let [to, from, driver] =
                [triad.a, triad.b, triad.c].map(|at| &scene.stems[scene.stem_of_mode[at]]);
            let activity = (driver.glow * from.glow.max(to.glow)).sqrt();
            add_arc(&mut mesh, scene, [from.head, to.head], AMBER, [share, activity], flow.turns);
        }
        let bloom = shape.bloom.hypot(model.bloom * shape.coupling).min(1.0);
        self.bloom_turns = (self.bloom_turns + CROSSINGS_PER_S * elapsed_s).fract();
        if bloom > 0.0 {
            for [from, to] in ladder(scene).array_windows() {
                add_arc(
                    &mut mesh,
                    scene,
                    [from.head, to.head],
                    VIOLET,
                    [bloom.powf(0.3), from.glow.sqrt()],
                    self.bloom_turns,
                );
            }
        }
        painter.add(mesh);
    }
}

/// The loudest mode, then the loudest of each band above it.
fn ladder(scene: &Scene) -> Vec<&Stem> {
    let loudest = |from: f32, to: f32| {
        let within = scene.stems.iter().filter(|stem| (from..to).contains(&stem.head.x));
        within.min_by(|a, b| a.head.y.total_cmp(&b.head.y))
    };
    let Some(first) = loudest(f32::MIN, scene.front.center().x) else { return Vec::new() };
    let step = (scene.front.right() - first.head.x) / (BLOOM_STEPS as f32 + 0.5);
    let edge = |band: usize| first.head.x + step * (band as f32 + 0.5);
    let upper = (0..BLOOM_STEPS).filter_map(|band| loudest(edge(band), edge(band + 1)));
    [first].into_iter().chain(upper).collect()
}

pub fn add_arc(
    mesh: &mut Mesh,
    scene: &Scene,
    [from, to]: [Pos2; 2],
    colour: Color32,
    [strength, activity]: [f32; 2],
    turns: f32,
) {
    let rise = 16.0 + 0.22 * (to.x - from.x).abs();
    let peak = pos2(0.5 * (from.x + to.x), (from.y.min(to.y) - rise).max(scene.front.top() - 24.0));
    let at = |share: f32| from.lerp(peak, share).lerp(peak.lerp(to, share), share);
    let points: [Pos2; POINTS] = std::array::from_fn(|n| at(n as f32 / (POINTS - 1) as f32));
    paint::add_ribbon(mesh, &points, 1.5, |_| faded(colour, strength * (0.5 + 0.5 * activity)));
    if activity > 0.0 {
        paint::add_ribbon(mesh, &points, 6.0, |_| light(colour, 0.2 * strength * activity));
        for spark in 0..SPARKS {
            let centre = at((turns + spark as f32 / SPARKS as f32).fract());
            paint::add_glow(mesh, centre, Vec2::splat(11.0), light(colour, strength * activity));
            paint::add_dot(mesh, centre, 2.0, faded(TEXT, strength * activity));
        }
    }
}
