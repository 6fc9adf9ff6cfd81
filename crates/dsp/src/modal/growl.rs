//! Growl: each of the core's modes advances its own phase (Mariglio 2018, eq. 2.33).
//!
//! The step is taken as a Möbius map of the phase. That is the self term to first order, and its
//! pitch and the fall of its harmonics have closed forms at any depth and sample rate.

use std::f32::consts::TAU;

use pulp::Simd;

use super::bank::Resonators;
use super::settings::Settings;
use crate::base::TICK;
use crate::base::lanes::{Lanes, Part, Vector};

/// The depth of phase modulation at full growl, for a mode that has all the energy.
const FULL_DEPTH: f32 = 4.0;

/// One voice's self terms.
#[derive(Clone, Copy, Debug, Default)]
pub struct Growl {
    /// Half the angle in one sample for each unit of a mode's imaginary part, by the tick's end.
    half_angles: Lanes,
    /// The same just now, over the pole's sine. That ratio is heard directly, so it must not jump.
    depths: Lanes,
    /// What each sample adds to it.
    steps: Lanes,
}

impl Growl {
    /// Aims the angles at the end of the tick, and returns the factor that keeps each mode in tune:
    /// with half angles up to `ρ`, a pole at `ω` turns at `Ω`, where `cos(ω/2) = cos(Ω/2)·√(1 − ρ²)`.
    #[inline(always)]
    pub fn aim<S: Simd>(
        &mut self,
        p: Part<S>,
        core: &Resonators,
        settings: &Settings,
    ) -> Vector<S> {
        let wanted = FULL_DEPTH * settings.shape.growl * (0.25 + 0.75 * settings.shape.growl);
        let (hz, amplitude) = (p.get(&core.hz) * settings.glide, core.energies(p).sqrt());
        // Harmonics may fall by this ratio, which leaves them 80 dB down where they would alias.
        let ratio =
            (-13.3 * hz / (settings.top_hz - hz).limit(1.0, 20_000.0)).exp2().limit(0.0, 0.9);
        let safe = 2.0 * ratio / (1.0 - ratio * ratio);
        let per_state = wanted * safe / (safe + wanted * amplitude.limit(0.25, 1e9) + 1e-9);
        let half_angles = 0.5 * TAU * settings.sample_s * hz * per_state;
        p.set(&mut self.half_angles, half_angles);
        let (sin, cos) = settings.turn(0.5 * hz);
        let swing = half_angles * amplitude * cos;
        arcsine((sin * sin + swing * swing).sqrt()) / arcsine(sin)
    }

    /// Starts the way to those angles, once the core has its new poles.
    #[inline(always)]
    pub fn follow<S: Simd>(&mut self, p: Part<S>, core: &Resonators) {
        let gap = p.get(&self.half_angles) * p.get(&core.over_sin) - p.get(&self.depths);
        p.set(&mut self.steps, gap * (1.0 / TICK as f32));
    }

    /// Turns each mode by an angle in step with its own imaginary part.
    #[inline(always)]
    pub fn turn<S: Simd>(&mut self, p: Part<S>, core: &mut Resonators) {
        let (re, quad, depth) = (p.get(&core.re), p.get(&core.quad), p.get(&self.depths));
        p.set(&mut self.depths, depth + p.get(&self.steps));
        let im = quad * p.get(&core.over_sin);
        // The tangent of half the angle is `rise / run`.
        let (rise, run) = (depth * quad, 1.0 - depth * p.get(&core.sin) * re);
        let scale = (rise + rise) / re.all(1e-12).plus(rise, rise).plus(run, run);
        p.set(&mut core.re, re - scale * (run * im).plus(rise, re));
        p.set(&mut core.quad, quad.plus(scale * p.get(&core.sin), run * re - rise * im));
    }
}

/// The start of its series. Where that falls short, the growl is slight and the ratio is near 1.
#[inline(always)]
fn arcsine<S: Simd>(x: Vector<S>) -> Vector<S> {
    x * (x * x).polynomial([35.0 / 1152.0, 15.0 / 336.0, 3.0 / 40.0, 1.0 / 6.0, 1.0])
}
