//! The cascade: a haze where its wash is, and sparks that climb with the energy from band to band.

use egui::{Mesh, Painter, pos2, remap_clamp, vec2};
use eigentone_dsp::modal::{ModalModel, NoiseBand};
use eigentone_ui::paint;
use eigentone_ui::theme::{AMBER, VIOLET, light};

use super::arcs::{CROSSINGS_PER_S, add_arc};
use super::scene::Scene;
use crate::editor::session::Session;

/// The noise bands that make one band of the cascade.
const NOISE_BANDS_PER_BAND: usize = 2;
/// The flows that are just seen and fully lit, as powers of ten of the energy's share a second.
const FLOW_DECADES: [f32; 2] = [-3.0, 0.0];
/// Bands that the picture shows closer than this are passed over by the arcs.
const SHORTEST_ARC: f32 = 40.0;

pub fn paint(painter: &Painter, scene: &Scene, model: &ModalModel, session: &Session) {
    let strength = session.controls.modal_shape().coupling.min(1.0);
    if session.zone().response.cascade.is_none() || strength == 0.0 {
        return;
    }
    let activity = session.shown_snapshot().map(|it| it.cascade).unwrap_or_default();
    let (mut mesh, ground) = (Mesh::default(), scene.front.bottom());
    let reach = 2.5 * scene.front.width() / model.noise.bands.len() as f32;
    for (band, &wash) in model.noise.bands.iter().zip(&activity.wash) {
        let top = scene.place(band.hz, wash);
        let radii = vec2(reach, 0.5 * (ground - top.y));
        if radii.y > 0.0 && top.x < scene.front.right() {
            let share = 2.0 * radii.y / scene.front.height();
            paint::add_glow(
                &mut mesh,
                pos2(top.x, top.y + radii.y),
                radii,
                light(VIOLET, 0.5 * share),
            );
        }
    }

    // Each band is entered at the head of its tallest stem.
    let head = |bands: &[NoiseBand]| {
        let x = scene.place(bands[bands.len() / 2].hz, 0.0).x;
        let near = scene.stems.iter().filter(|stem| (stem.head.x - x).abs() < 0.5 * SHORTEST_ARC);
        near.map(|stem| stem.head).min_by(|a, b| a.y.total_cmp(&b.y))
    };
    let bands = model.noise.bands.chunks(NOISE_BANDS_PER_BAND).zip(activity.flow);
    let mut stops: Vec<_> = bands.filter_map(|(bands, flow)| Some((head(bands)?, flow))).collect();
    stops.dedup_by(|next, kept| {
        let is_near = next.0.x - kept.0.x < SHORTEST_ARC;
        kept.1 = if is_near { kept.1.max(next.1) } else { kept.1 };
        is_near
    });
    let turns =
        (f64::from(CROSSINGS_PER_S) * painter.ctx().input(|input| input.time)).fract() as f32;
    for &[(from, flow), (to, _)] in stops.array_windows() {
        let lit = remap_clamp(flow.max(1e-9).log10(), FLOW_DECADES[0]..=FLOW_DECADES[1], 0.0..=1.0);
        add_arc(&mut mesh, scene, [from, to], AMBER, [0.8 * strength, lit], turns);
    }
    painter.add(mesh);
}
