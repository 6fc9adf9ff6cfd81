//! Decides what one tick sounds like: the harmonics and the noise of one instrument, or of a morph
//! between two.

use super::colour::{Blending, Colour};
use super::habits::Jitter;
use super::lag_state::Feedback;
use super::layout::{NOISE, Point, VARIANCES};
use super::noise::Noise;
use super::patch::{CyclePatch, Morph};
use super::repertoire::{Course, Life};
use super::shape::Shape;
use super::space::{Locator, SILENCE_DB, Space};
use super::sway::Sway;
use super::timbre::{Phases, Timbre};
use super::vowel::{Asked, Vowel};
use crate::base::math::{self, lerp};
use crate::base::random::Random;
use crate::base::smoothing::settled_share;
use crate::gesture::Gesture;

/// Only noise above this multiple of the pitch pulses with the cycle. Lower noise would be shifted
/// down to a rumble.
const PULSED_ABOVE: f32 = 2.5;

/// What a tick is asked to sound like.
pub(super) struct Request<'a> {
    pub shape: &'a Shape,
    pub gesture: Gesture,
    /// Only a key's note has one.
    pub course: Option<&'a Course>,
    /// The vowel that came with the gesture, and the one that the user has chosen.
    pub stated: Vowel,
    pub chosen: Vowel,
}

impl Request<'_> {
    pub fn is_audible(&self) -> bool {
        self.gesture.loudness_db > SILENCE_DB
    }
}

/// All that a sound with a pitch has beside its amplitudes.
pub(super) struct Tone<'a> {
    pub pitch_hz: f32,
    pub phases: &'a Phases,
    /// The noise's amplitude around the cycle, with its first point again at the end.
    pub deviation: [f32; VARIANCES + 1],
    pub feedback: Feedback,
}

/// What one instrument gives to a tick.
struct Side<'a> {
    timbre: Timbre,
    phases: &'a Phases,
    life: Option<Life>,
    blending: Blending,
}

#[derive(Clone)]
pub(super) struct Palette {
    locator: Locator,
    sway: Sway,
    /// Its own instrument's, and that of the one that it morphs to.
    colours: [Colour; 2],
}

impl Palette {
    pub fn new() -> Self {
        let colours = [Colour::new(), Colour::new()];
        Self { locator: Locator::default(), sway: Sway::new(Random::default()), colours }
    }

    /// Forgets the past.
    pub fn reset(&mut self, random: Random) {
        (self.locator, self.sway) = (Locator::default(), Sway::new(random));
    }

    /// Those of the last tone, at an RMS of 1.
    pub fn amplitudes(&self) -> &[f32] {
        self.colours[0].spectrum.amplitudes()
    }

    /// Colours `noise`, and returns the RMS of the tone, that of the noise, and the tone if there is
    /// one. A tone that is already `sounding` changes smoothly.
    #[inline(always)]
    pub fn mix<'a>(
        &mut self,
        (patch, morph): (&'a CyclePatch, Option<Morph<'a>>),
        request: &Request,
        noise: &mut Noise,
        sounding: bool,
        tick_s: f32,
    ) -> (f32, f32, Option<Tone<'a>>) {
        let &Request { shape, gesture, .. } = request;
        let point = self.locator.locate(&patch.space, gesture, tick_s);
        let patches = [Some(patch), morph.map(|morph| morph.patch)];
        if patches.iter().flatten().any(|patch| patch.repertoire.is_some()) {
            self.sway.advance(tick_s);
        }
        let asked = Asked::new(request.stated, request.chosen);
        // The second player is asked for the same point, at a loudness that is as loud for them.
        let (mut points, mut sides) = ([point; 2], [None, None]);
        for ((player, point), side) in patches.iter().zip(&mut points).zip(&mut sides) {
            let Some(player) = player.filter(|_| request.is_audible()) else { break };
            point[Space::LOUDNESS] += player.advisor.loud_db - patch.advisor.loud_db;
            *side = self.side(player, point, request, &asked);
        }
        let ([Some(own), other], share) = (&sides, morph.map_or(0.0, |morph| morph.share)) else {
            return (0.0, 0.0, None);
        };
        let rms = math::amplitude(gesture.loudness_db);
        if gesture.pitch_hz == 0.0 {
            let mut timbre = own.timbre.clone();
            other.iter().for_each(|other| timbre.blend_noise(&other.timbre, share));
            noise.colour(&timbre.levels[NOISE]);
            return (0.0, rms * shape.noise, None);
        }

        let count = 1 + usize::from(other.is_some());
        let (mut tilts, mut gains) = ([0.0; 2], [1.0; 2]);
        for (n, (side, player)) in sides.iter().flatten().zip(patches.iter().flatten()).enumerate()
        {
            let (colour, settle_s) = (&mut self.colours[n], side.blending.settle_s);
            colour.follow(
                &side.timbre,
                side.life,
                &asked,
                sounding.then(|| settled_share(tick_s, settle_s)),
            );
            let brightness = if n == 0 {
                gesture.brightness
            } else {
                player.space.gesture(&points[n]).brightness
            };
            tilts[n] =
                colour.shape_spectrum(player, shape, Gesture { brightness, ..gesture }, &asked);
            gains[n] = colour.sway();
        }
        let mut timbre = self.colours[0].timbre.clone();
        if let [own, other] = &mut self.colours[..count] {
            own.spectrum.blend(&other.spectrum, share);
            timbre.blend_noise(&other.timbre, share);
        }
        let other = other.as_ref().unwrap_or(own);
        let morphed = |values: [f32; 2]| lerp(values[0], values[count - 1], share);
        let of_life = |value: fn(&Life) -> f32| {
            morphed([own, other].map(|side| side.life.as_ref().map_or(0.0, value)))
        };

        let (levels, octaves) = (&timbre.levels[NOISE], point[Space::PITCH] - timbre.noise_pitch);
        let rumble = morphed([own.blending.rumble, other.blending.rumble]);
        let learned =
            noise.colour_for_note(levels, gesture.pitch_hz, octaves, morphed(tilts), rumble);
        // Past the noisiness that was heard, the noise keeps its colour and only changes its level.
        let inside = patch.pitched.as_ref().map_or(point, |clusters| clusters.inside(&point));
        let beyond_db = point[Space::NOISINESS] - inside[Space::NOISINESS];
        let noisy =
            morphed(self.colours.each_ref().map(|it| it.noise_share(learned, gesture, beyond_db)));
        let depth = noise.share_above(PULSED_ABOVE * gesture.pitch_hz).powi(2);
        let jitter = Jitter {
            timing: of_life(|life| life.jitter.timing),
            size: of_life(|life| life.jitter.size),
        };
        let tone = Tone {
            pitch_hz: gesture.pitch_hz * math::exp2(of_life(|life| life.pitch_cents) / 1200.0),
            phases: if share > 0.5 { other.phases } else { own.phases },
            deviation: std::array::from_fn(|at| lerp(1.0, timbre.deviation[at % VARIANCES], depth)),
            feedback: Feedback::new(shape.feedback, timbre.alpha, jitter),
        };
        let rms = rms * morphed(gains);
        (rms * (1.0 - noisy).sqrt(), rms * noisy.sqrt() * shape.noise, Some(tone))
    }

    /// A key plays the notes that were heard, if there are any. All else plays the clusters.
    #[inline(always)]
    fn side<'a>(
        &self,
        patch: &'a CyclePatch,
        point: &Point,
        request: &Request,
        asked: &Asked,
    ) -> Option<Side<'a>> {
        if let (Some(course), Some(repertoire)) = (request.course, &patch.repertoire) {
            let (timbre, phases, life) = repertoire.blend(course, &self.sway);
            return Some(Side { timbre, phases, life: Some(life), blending: Blending::HEARD });
        }
        let blending =
            if request.course.is_some() { Blending::ADVISED } else { Blending::MEASURED };
        let clusters = patch.blender(request.gesture.pitch_hz > 0.0)?;
        let (timbre, phases) = clusters.blend(point, blending.blur, asked.stated.as_ref());
        Some(Side { timbre, phases, life: None, blending })
    }
}
