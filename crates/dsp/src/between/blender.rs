//! Makes the zone that a key without one plays.

use super::contour::{Contour, Grid};
use super::correction::{Correction, floor};
use super::partials::{Slide, partials};
use super::place::Place;
use crate::base::math::lerp;
use crate::instrument::Model;
use crate::modal::{ModalModel, NoiseLayer};
use crate::zone::Zone;

/// The share of a transposition that the knock and the noise leave out. They belong to the mallet
/// and the body, which are the same on every key.
const KNOCK_STAYS: f32 = 0.5;
/// The least-squares steps towards the contour halfway.
const STEPS: usize = 3;

/// Blends zones. It is quickest when asked for the keys in order.
pub struct Blender<'a> {
    zones: &'a [Zone],
    /// The last path that was worked out, with its zones and whether it leads beyond the first.
    last: Option<((usize, usize, bool), Path)>,
}

/// The way from one zone to halfway to another.
struct Path {
    slide: Slide,
    correction: Correction,
    /// The pitch halfway, over the first zone's.
    halfway: f32,
}

impl<'a> Blender<'a> {
    pub fn new(zones: &'a [Zone]) -> Self {
        Self { zones, last: None }
    }

    /// The nearer zone, changed to suit `place` once it is transposed there. `None` if it serves as
    /// it is. It keeps its root, and the number and order of its modes.
    pub fn blend(&mut self, Place { near, far, share }: Place) -> Option<Zone> {
        let (name, near, far) = ((near, far, share < 0.0), &self.zones[near], &self.zones[far]);
        let (Model::Modal(from), Model::Modal(to), true) = (&near.model, &far.model, share != 0.0)
        else {
            return None;
        };
        if self.last.as_ref().is_none_or(|last| last.0 != name) {
            self.last =
                Some((name, Path::new((from, near.root_hz), (to, far.root_hz), share < 0.0)));
        }
        let path = &self.last.as_ref()?.1;
        let inside = share.max(0.0);
        let mut model = path.moved(from, near.root_hz, share);
        path.correction.apply(&mut model, path.halfway, 2.0 * share);
        model.glide = lerp(from.glide, to.glide, inside);
        let mut stereo = near.stereo.clone();
        if let Some(image) = &mut stereo {
            path.move_noise(&mut image.noise, share);
            path.correction.apply_to_noise(&mut image.noise, path.halfway, 2.0 * share);
        }
        Some(Zone {
            name: String::new(),
            tune_cents: lerp(near.tune_cents, far.tune_cents, inside),
            level_db: lerp(near.level_db, far.level_db, inside),
            pan: lerp(near.pan, far.pan, inside),
            model: Model::Modal(model),
            response: near.response.clone(),
            stereo,
            habits: Default::default(),
            ..*near
        })
    }
}

impl Path {
    /// Each zone is given as its model and its root. With `trend_only`, single partials are passed over.
    fn new(from: (&ModalModel, f32), to: (&ModalModel, f32), trend_only: bool) -> Self {
        let uncorrected = |from: (&ModalModel, f32), to: (&ModalModel, f32)| Self {
            slide: Slide::new(&partials(&from.0.modes, from.1), &partials(&to.0.modes, to.1)),
            correction: Correction::NONE,
            halfway: (to.1 / from.1).sqrt(),
        };
        let (mut path, back) = (uncorrected(from, to), uncorrected(to, from));
        let moved = path.moved(from.0, from.1, 0.5);
        let mut contour = Contour::new(&moved, path.halfway);
        let other = Contour::new(&back.moved(to.0, to.1, 0.5), back.halfway);
        let wanted = mean_in_db(&contour.total(), &other.total());
        for step in 1..=STEPS {
            path.correction.improve(&contour, &wanted);
            if step < STEPS {
                let mut corrected = moved.clone();
                path.correction.apply(&mut corrected, path.halfway, 1.0);
                contour = Contour::new(&corrected, path.halfway);
            }
        }
        if trend_only {
            (path.slide, path.correction) = (Slide::new(&[], &[]), path.correction.trend(&wanted));
        }
        path
    }

    /// `model` with its frequencies `share` of the way to the other zone's.
    fn moved(&self, model: &ModalModel, root_hz: f32, share: f32) -> ModalModel {
        let mut model = model.clone();
        for mode in &mut model.modes {
            mode.hz *= f64::from(share * self.slide.at((mode.hz as f32 / root_hz).log2())).exp2();
        }
        self.move_noise(&mut model.noise, share);
        model
    }

    fn move_noise(&self, layer: &mut NoiseLayer, share: f32) {
        let held_back = self.halfway.powf(-2.0 * share * KNOCK_STAYS);
        for band in &mut layer.bands {
            (band.hz, band.width_hz) = (band.hz * held_back, band.width_hz * held_back);
        }
    }
}

/// Halfway between two contours in dB, at the level of the first.
fn mean_in_db(first: &Grid, second: &Grid) -> Grid {
    let sum = |powers: &Grid| powers.as_flattened().iter().sum::<f32>() + 1e-24;
    let (scale, floors) = ((sum(first) / sum(second)).sqrt(), [floor(first), floor(second)]);
    let mean = |band: usize, span: usize| {
        let (first, second) = (first[band][span], second[band][span]);
        // What is inaudible in both is left as it is.
        if first < floors[0] && second < floors[1] {
            return first;
        }
        scale * first.max(floors[0]).sqrt() * second.max(floors[1]).sqrt()
    };
    std::array::from_fn(|band| std::array::from_fn(|span| mean(band, span)))
}
