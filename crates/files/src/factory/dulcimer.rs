//! The default instrument: a course of two stiff strings, struck by a light hammer.
//!
//! Partial `k` of a stiff string lies at `k·√(1 + B·k²)` times the ideal fundamental. A blow at the
//! share `x` of its length gives it a weight of `sin(π·k·x)`, and the hammer's time on the string
//! takes the highs away.

use std::f32::consts::{FRAC_PI_2, PI};

use eigentone_dsp::modal::{ModalModel, Mode};
use eigentone_dsp::{Instrument, Model};

pub(super) const NAME: &str = "Dulcimer";

const ROOT_HZ: f32 = 261.625_58;
const PARTIALS: u8 = 40;
/// `B`, for a thin steel wire.
const STIFFNESS: f32 = 1.2e-4;
const STRUCK_AT: f32 = 0.117;
const HAMMER_HZ: f32 = 2600.0;
/// The bridge drains the strings' common motion quickly, and leaves their opposed motion to ring.
/// Each is given as its detuning in cents, its amplitude and its share of the losses.
const MOTIONS: [(f32, f32, f32); 2] = [(0.3, 0.11, 1.9), (-0.5, 0.045, 0.6)];

pub(super) fn instrument() -> Instrument {
    let modes = (1..=PARTIALS).flat_map(|k| MOTIONS.map(|motion| mode(f32::from(k), motion)));
    let model = ModalModel { modes: modes.collect(), ..ModalModel::default() };
    Instrument {
        name: NAME.into(),
        credit: "Computed from the physics of a stiff string".into(),
        ..Instrument::new(ROOT_HZ, Model::Modal(model))
    }
}

fn mode(k: f32, (cents, amplitude, losses): (f32, f32, f32)) -> Mode {
    let stretch = ((1.0 + STIFFNESS * k * k) / (1.0 + STIFFNESS)).sqrt();
    let hz = ROOT_HZ * k * stretch * (cents * k.sqrt() / 1200.0).exp2();
    let position = (PI * k * STRUCK_AT).sin() / (PI * STRUCK_AT).sin();
    let highness = (hz / HAMMER_HZ).powi(2);
    Mode {
        hz: hz.into(),
        // The bridge, the air and the wire itself, in rising powers of the frequency.
        decay_per_s: losses * (0.9 + 9e-4 * hz + 6e-8 * hz * hz),
        amplitude: amplitude * position.abs() / (k.powf(1.4) * (1.0 + highness)),
        phase: -FRAC_PI_2 * position.signum(),
        // A softer blow keeps the hammer on the string for longer.
        softening: 0.9 * highness / (0.3 + highness),
        ..Mode::default()
    }
}
