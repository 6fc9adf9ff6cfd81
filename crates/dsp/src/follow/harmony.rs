//! The harmony analyzer (Métois 1996, chapter 3): the notes that sound in a chord.

use super::grouping::{MOST_PEAKS, group};
use super::peaks::{Peak, PeakFinder};
use crate::base::stream::Stream;
use crate::gesture::Gesture;

/// The samples of one frame: 171 ms, which parts a minor third on a guitar's lowest string.
const FRAME: usize = 2048;
const HOP: usize = 240;
/// The bins over which the noise floor is taken to be level.
const STRETCH: usize = 64;
/// A partial stands this far above the lower quartile of its stretch, which noise seldom does.
const ABOVE_NOISE: f32 = 7.0;
/// Partials further below the strongest than this are left out.
const DEPTH: f32 = 0.003;
/// −110 dBFS.
const QUIETEST: f32 = 3e-6;
/// Each frame that finds a note adds one to its evidence, and each that does not takes one away.
/// It sounds from when its evidence reaches this until none is left.
const CONVINCED: u8 = 4;
/// A sounding note keeps its name until its pitch is this many semitones away.
const NAME_REACH: f32 = 0.8;
/// The share of the way that a pitch class moves in one frame: up faster than down.
const RISE_AND_FALL: [f32; 2] = [0.5, 0.25];

/// The notes at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Harmony {
    /// The loudness of each MIDI note that sounds, and [`Gesture::SILENCE_DB`] for the others.
    pub loudness_db: [f32; 128],
    /// The strength of each pitch class from C up, from 0 to 1.
    pub pitch_classes: [f32; 12],
}

impl Harmony {
    /// The MIDI numbers of the notes that sound, lowest first.
    pub fn notes(&self) -> impl Iterator<Item = u8> {
        (0..)
            .zip(self.loudness_db)
            .filter(|(_, db)| *db > Gesture::SILENCE_DB)
            .map(|(note, _)| note)
    }
}

impl Default for Harmony {
    fn default() -> Self {
        Self { loudness_db: [Gesture::SILENCE_DB; 128], pitch_classes: [0.0; 12] }
    }
}

/// Turns samples into a [`Harmony`] every 20 ms. Only [`HarmonyFollower::new`] allocates.
pub struct HarmonyFollower {
    stream: Stream,
    finder: PeakFinder,
    peaks: Vec<Peak>,
    memory: Memory,
}

impl HarmonyFollower {
    /// The rate at which the sound is analysed.
    pub(crate) const RATE_HZ: f64 = 12_000.0;

    /// A follower for sound at `rate_hz`.
    pub fn new(rate_hz: f64) -> Self {
        Self {
            stream: Stream::new(rate_hz, Self::RATE_HZ, HOP, FRAME),
            finder: PeakFinder::new(Self::RATE_HZ, FRAME),
            peaks: Vec::with_capacity(MOST_PEAKS),
            memory: Memory::new(),
        }
    }

    /// Forgets all that was heard, and starts again at time 0.
    pub fn reset(&mut self) {
        self.stream.reset();
        self.memory = Memory::new();
    }

    /// The newest samples at [`Self::RATE_HZ`].
    pub(crate) fn recent(&self, len: usize) -> &[f32] {
        self.stream.output().latest(len)
    }

    /// Listens to `samples`, and calls `emit` with the index of the sample that completed each
    /// frame, the instant in seconds that the frame describes, and its notes.
    pub fn process(&mut self, samples: &[f32], mut emit: impl FnMut(usize, f64, &Harmony)) {
        self.stream.process(samples, |index, sound| {
            let floors = noise_floors(self.finder.transform(sound.latest(FRAME)));
            self.peaks.clear();
            self.peaks.extend(self.finder.peaks(|bin| floors[bin / STRETCH]).take(MOST_PEAKS));
            self.memory.step(&self.peaks);
            let lateness = FRAME / 2 + HOP * usize::from(CONVINCED / 2);
            emit(
                index,
                (sound.end() - lateness as i64) as f64 / Self::RATE_HZ,
                &self.memory.harmony,
            );
        });
    }
}

fn noise_floors(amplitudes: &[f32]) -> [f32; FRAME / 2 / STRETCH] {
    let least = (DEPTH * amplitudes.iter().copied().fold(0.0, f32::max)).max(QUIETEST);
    let mut floors = [least; FRAME / 2 / STRETCH];
    for (floor, &(mut stretch)) in floors.iter_mut().zip(amplitudes.as_chunks::<STRETCH>().0) {
        let quartile = *stretch.select_nth_unstable_by(STRETCH / 4, f32::total_cmp).1;
        *floor = least.max(ABOVE_NOISE * quartile);
    }
    floors
}

/// What has been heard for long enough to be believed.
struct Memory {
    evidence: [u8; 128],
    harmony: Harmony,
}

impl Memory {
    fn new() -> Self {
        Self { evidence: [0; 128], harmony: Harmony::default() }
    }

    fn step(&mut self, peaks: &[Peak]) {
        let mut amplitudes = [0.0_f32; 128];
        group(peaks, |found| {
            let note = self.name(super::note_number(found.hz));
            amplitudes[note] = amplitudes[note].max(found.amplitude);
        });
        let mut classes = [0.0_f32; 12];
        for (note, &amplitude) in amplitudes.iter().enumerate() {
            let (evidence, loudness_db) =
                (&mut self.evidence[note], &mut self.harmony.loudness_db[note]);
            *evidence = if amplitude > 0.0 {
                (*evidence + 1).min(CONVINCED)
            } else {
                evidence.saturating_sub(1)
            };
            if *evidence == 0 {
                *loudness_db = Gesture::SILENCE_DB;
            } else if amplitude > 0.0
                && (*evidence == CONVINCED || *loudness_db > Gesture::SILENCE_DB)
            {
                *loudness_db = 10.0 * (0.5 * amplitude * amplitude).log10();
            }
            classes[note % 12] += if *evidence > 1 { amplitude * amplitude } else { 0.0 };
        }
        let strongest = classes.into_iter().fold(f32::MIN_POSITIVE, f32::max);
        for (strength, power) in self.harmony.pitch_classes.iter_mut().zip(classes) {
            let target = (power / strongest).sqrt();
            *strength += RISE_AND_FALL[usize::from(target < *strength)] * (target - *strength);
            *strength = if *strength < 1e-3 { 0.0 } else { *strength };
        }
    }

    /// The nearest note, unless only the next nearest has been heard of late.
    fn name(&self, pitch: f32) -> usize {
        let nearest = pitch.round().clamp(1.0, 126.0);
        let next = nearest + (pitch - nearest).signum();
        let keeps = (pitch - next).abs() < NAME_REACH
            && self.evidence[next as usize] > self.evidence[nearest as usize];
        if keeps { next as usize } else { nearest as usize }
    }
}
