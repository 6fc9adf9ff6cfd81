//! The controls and the note, turned into the factors that modes and noise bands are set by.

use pulp::Simd;

use super::group::Reference;
use super::shape::Shape;
use crate::base::lanes::Vector;
use crate::expression::Expression;

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub shape: Shape,
    pub sample_s: f32,
    /// The note's pitch over the root's.
    pub transposition: f32,
    /// The glide, which speeds up everything that the modes do.
    pub glide: f32,
    /// Multiplies every decay rate.
    pub decay_factor: f32,
    /// Adds to every decay rate.
    pub damping_per_s: f32,
    pub gains: [f32; 2],
    pub is_stereo: bool,
    centre_octaves: f32,
    pub top_hz: f32,
}

impl Settings {
    pub fn new(reference: &Reference, shape: &Shape, note: &Expression, rate_hz: f32) -> Self {
        let transposition = note.pitch_hz / reference.root_hz;
        let gain = note.gain * reference.level;
        let [left, right] = [1.0 - note.pan, 1.0 + note.pan].map(|share| gain * share.sqrt());
        // Narrowing an inverted pair brings its right side back upright, so that mono is not silent.
        let polarity =
            if reference.is_inverted { (1.0 - 4.0 * shape.width).max(-1.0) } else { 1.0 };
        Self {
            shape: *shape,
            sample_s: 1.0 / rate_hz,
            transposition,
            glide: 1.0,
            decay_factor: transposition.powf(shape.decay_tracking) / shape.decay,
            damping_per_s: note.damping_per_s,
            gains: [left, polarity * right],
            is_stereo: reference.is_stereo,
            centre_octaves: reference.centre_octaves,
            top_hz: (0.49 * rate_hz).min(23_000.0),
        }
    }

    /// 1 in the audible range, fading to 0 at 20 Hz and before Nyquist.
    #[inline(always)]
    pub fn in_range<S: Simd>(&self, hz: Vector<S>) -> Vector<S> {
        hz.ramp(20.0, 27.0).min(hz.ramp(self.top_hz, 0.92 * self.top_hz)).s_curve()
    }

    /// The brightness control's gain, which is at most 18 dB.
    #[inline(always)]
    pub fn tilt<S: Simd>(&self, octaves: Vector<S>) -> Vector<S> {
        let slope = self.shape.brightness_db_per_octave * (1.0 / 6.0206);
        factor(slope, (slope * (octaves - self.centre_octaves)).limit(-60.0, 3.0))
    }

    /// What the note and the `inharmonicity` control multiply a frequency by.
    #[inline(always)]
    pub fn stretch<S: Simd>(&self, octaves: Vector<S>) -> Vector<S> {
        self.transposition * factor(self.shape.inharmonicity, self.shape.inharmonicity * octaves)
    }

    /// What the `damping` control multiplies a decay rate by.
    #[inline(always)]
    pub fn damping_factor<S: Simd>(&self, octaves: Vector<S>) -> Vector<S> {
        factor(self.shape.damping, self.shape.damping * octaves.limit(0.0, 16.0))
    }

    /// The sine and cosine of one sample's turn at `hz`, kept away from DC and Nyquist.
    #[inline(always)]
    pub fn turn<S: Simd>(&self, hz: Vector<S>) -> (Vector<S>, Vector<S>) {
        (hz * self.sample_s).limit(1e-5, 0.495).sin_cos()
    }
}

/// Two to the power of `octaves`, which is not worked out while the `control` that scales them is 0.
#[inline(always)]
fn factor<S: Simd>(control: f32, octaves: Vector<S>) -> Vector<S> {
    if control == 0.0 { octaves.all(1.0) } else { octaves.exp2() }
}
