//! A voice's work between ticks: it picks the kernels and feeds them.

use pulp::{Simd, WithSimd};

use super::state::ModalVoice;
use crate::base::TICK;
use crate::base::lanes::Lanes;
use crate::base::math::limit;
use crate::modal::bus::Frame;
use crate::modal::kernel::coupled::Core;
use crate::modal::kernel::{blooming, linear};
use crate::modal::noise::white;
use crate::modal::patch::ModalPatch;

/// The sidechain is clipped here, 6 dB above full scale.
const MAX_INPUT: f32 = 2.0;
/// The noise of a bow's friction, as a level at the sidechain.
const FRICTION: f32 = 0.08;

/// The samples up to the next tick or the end of the span, compiled for each instruction set.
pub struct Run<'a> {
    pub voice: &'a mut ModalVoice,
    pub patch: &'a ModalPatch,
    pub drive: Option<&'a [f32]>,
    pub out: &'a mut [Frame],
}

impl WithSimd for Run<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        static SILENCE: [f32; TICK] = [0.0; TICK];
        // The kernels keep vectors on the stack. With this the compiler aligns it, and none of them
        // straddles two cache lines.
        std::hint::black_box(&mut Lanes::default());
        let voice = &*self.voice;
        if voice.mode.driven || voice.shape.bow > 0.0 {
            let friction = FRICTION * voice.shape.bow * (voice.rate_hz / 48_000.0).sqrt();
            let mut input = [0.0; TICK];
            for (input, noise) in input.iter_mut().zip(&white(voice.ticks, TICK)[voice.done..]) {
                *input = friction * noise;
            }
            for (input, &x) in input.iter_mut().zip(self.drive.unwrap_or_default()) {
                *input += if x.abs() > 1e-12 { limit(x, -MAX_INPUT, MAX_INPUT) } else { 0.0 };
            }
            self.modes::<S, true, true>(simd, &input);
        } else if voice.mode.ramping {
            self.modes::<S, true, false>(simd, &SILENCE);
        } else {
            self.modes::<S, false, false>(simd, &SILENCE);
        }
        let Self { voice, out, .. } = self;
        for noise in [&mut voice.noise, &mut voice.side_noise] {
            noise.render(simd, voice.done, out);
        }
        if voice.jump != [0.0; 2] {
            for frame in out {
                frame.left[0] += voice.jump[0];
                frame.right[0] += voice.jump[1];
                voice.jump = voice.jump.map(|jump| jump * voice.jump_decay);
            }
        }
    }
}

impl Run<'_> {
    #[inline(always)]
    fn modes<S: Simd, const BUSY: bool, const FED: bool>(&mut self, simd: S, input: &[f32]) {
        match self.patch.reference.is_stereo {
            true => self.kernels::<S, BUSY, FED, true>(simd, input),
            false => self.kernels::<S, BUSY, FED, false>(simd, input),
        }
    }

    #[inline(always)]
    fn kernels<S: Simd, const BUSY: bool, const FED: bool, const STEREO: bool>(
        &mut self,
        simd: S,
        input: &[f32],
    ) {
        let ModalVoice { resonators, awake, mode, growl, rotations, bloom, .. } = &mut *self.voice;
        let layout = &self.patch.bloom;
        let coupled =
            if mode.blooms { layout.all } else { u64::from(mode.growls || mode.triads > 0) };
        if coupled != 0 {
            let [core, others @ ..] = &mut **resonators;
            let (growl, rotations) = (mode.growls.then_some(growl), &rotations[..mode.triads]);
            let core = Core::new(simd, core, growl, rotations);
            if mode.blooms {
                blooming::run::<S, BUSY, STEREO>(
                    simd, core, others, *bloom, layout, input, self.out,
                );
            } else {
                core.run::<S, BUSY, STEREO>(simd, input, self.out);
            }
        }
        linear::run::<S, BUSY, FED, STEREO>(
            simd,
            &mut resonators[..],
            *awake & !coupled,
            input,
            self.out,
        );
    }
}
