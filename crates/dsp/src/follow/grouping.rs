//! Groups partials into notes (Métois 1996, chapter 3, "Harmony Analyzer").
//!
//! From the bass up, a partial that no note has claimed becomes a note if it is strong or has
//! harmonics, and masks them. A masked partial is a note too where its own series stands clear of
//! the series around it, as when a chord doubles its root.

use super::peaks::Peak;

/// The most partials that are weighed.
pub(super) const MOST_PEAKS: usize = 128;
const LOWEST_HZ: f32 = 38.0;
const HIGHEST_HZ: f32 = 4300.0;
/// The harmonics that count toward a note's strength.
const COUNTED: usize = 10;
/// The harmonics that a note masks.
const MASKED: usize = 40;
/// A harmonic may miss its place by this share of its frequency, about a quarter of a semitone.
const TOLERANCE: f32 = 0.015;
/// Side bands lie within this share of their harmonic, about 60 cents.
const SIDE_BANDS: f32 = 0.037;
/// A note may be this much weaker than the strongest partial.
const WEAKEST_NOTE: f32 = 0.14;
/// A partial without harmonics must be this strong to be a note, beside the strongest.
const WEAKEST_ALONE: f32 = 0.25;
/// A fundamental weaker than this beside its own harmonics counts as missing.
const WEAKEST_FUNDAMENTAL: f32 = 0.025;
/// How far each of a doubling's first harmonics must stand above its neighbours.
const DOUBLING_CONTRAST: f32 = 1.7;

/// A note in one frame.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub hz: f32,
    /// The root of the summed squares of its harmonics' amplitudes.
    pub amplitude: f32,
}

/// A fundamental, with the index of the partial at each of its harmonics.
struct Series {
    hz: f32,
    members: [Option<usize>; MASKED],
}

impl Series {
    /// Each harmonic is sought one spacing above the last, which follows a stiff string's stretch.
    fn above(hz: f32, peaks: &[Peak]) -> Self {
        let (mut members, mut spacing) = ([None; MASKED], hz);
        for (number, member) in (1..).map(|n: u8| f32::from(n)).zip(&mut members) {
            let place = number * spacing;
            let reach = (TOLERANCE * place + 1.5).min(0.25 * hz);
            let first = peaks.partition_point(|peak| peak.hz < place - reach);
            let near = (first..peaks.len()).take_while(|&index| peaks[index].hz <= place + reach);
            let miss = |index: &usize| (peaks[*index].hz - place).abs();
            *member = near.min_by(|a, b| miss(a).total_cmp(&miss(b)));
            if let Some(index) = *member {
                spacing += 0.5 * (peaks[index].hz / number - spacing);
            }
        }
        Self { hz, members }
    }

    /// Whether harmonics 2 to 7 lie where a string puts them, and not where the tempered scale does.
    fn is_pure(&self, peaks: &[Peak]) -> bool {
        (2..=7_u8).zip(&self.members[1..]).all(|(number, member)| {
            member.is_some_and(|index| {
                (peaks[index].hz / (f32::from(number) * self.hz) - 1.0).abs() < 0.5 * TOLERANCE
            })
        })
    }

    /// Claims each harmonic, and the side bands into which vibrato splits it.
    fn claim(&self, peaks: &[Peak], claims: &mut [u8]) {
        for (index, (peak, claims)) in peaks.iter().zip(claims).enumerate() {
            let number = (peak.hz / self.hz).round().max(1.0);
            let beside =
                (peak.hz / (number * self.hz) - 1.0).abs() < SIDE_BANDS && number <= COUNTED as f32;
            *claims += u8::from(beside || self.members.contains(&Some(index)));
        }
    }

    fn amplitudes(&self, of: impl Fn(usize) -> f32) -> [f32; MASKED] {
        self.members.map(|member| member.map_or(0.0, &of))
    }
}

/// Calls `found` with each note among `peaks`, which are in order of frequency.
pub(super) fn group(peaks: &[Peak], mut found: impl FnMut(Found)) {
    let peaks = &peaks[..peaks.len().min(MOST_PEAKS)];
    let strongest = peaks.iter().map(|peak| peak.amplitude).fold(0.0, f32::max);
    let all = |index: usize| peaks[index].amplitude;
    let mut claims = [0_u8; MOST_PEAKS];
    let mut fundamentals_hz = [None; MOST_PEAKS];
    for (index, peak) in peaks.iter().enumerate().take_while(|(_, peak)| peak.hz < HIGHEST_HZ) {
        if claims[index] > 0 || peak.hz < LOWEST_HZ || peak.amplitude < 0.01 * strongest {
            continue;
        }
        let unclaimed = |index: usize| if claims[index] > 0 { 0.0 } else { all(index) };
        let below = Series::above(0.5 * peak.hz, peaks);
        let rootless = below.is_pure(peaks) && lacks_only_its_root(&below.amplitudes(unclaimed));
        let series = if rootless { below } else { Series::above(peak.hz, peaks) };
        let levels = series.amplitudes(unclaimed);
        let amplitude = strength(&levels);
        if amplitude > WEAKEST_NOTE * strongest
            && (rootless || is_note(&levels, &series.amplitudes(all), strongest))
        {
            found(Found { hz: series.hz, amplitude });
            fundamentals_hz[index] = Some(series.hz);
            series.claim(peaks, &mut claims);
        }
    }
    for series in fundamentals_hz.into_iter().flatten().map(|hz| Series::above(hz, peaks)) {
        let own = series.amplitudes(|index| if claims[index] == 1 { all(index) } else { 0.0 });
        if let Some((multiple, amplitude)) = doubling(&own, &series.amplitudes(all), strongest) {
            found(Found { hz: multiple as f32 * series.hz, amplitude });
        }
    }
}

fn strength(levels: &[f32]) -> f32 {
    levels.iter().take(COUNTED).map(|level| level * level).sum::<f32>().sqrt()
}

/// Chords imitate harmonics 2 to 6, but seldom those and the seventh.
fn lacks_only_its_root(levels: &[f32; MASKED]) -> bool {
    let least = 0.04 * strength(levels);
    levels[1..7].iter().all(|&level| level > least)
}

fn is_note(unclaimed: &[f32; MASKED], all: &[f32; MASKED], strongest: f32) -> bool {
    let (root, whole) = (unclaimed[0], strength(unclaimed));
    let overtones = all[1..5].iter().filter(|&&level| level > 0.02 * whole).count();
    root > WEAKEST_ALONE * strongest
        || (root > 0.5 * whole && overtones >= 2)
        || (root > WEAKEST_FUNDAMENTAL * whole && overtones >= 3)
}

/// The harmonic, if any, on which another note seems to stand, and that note's amplitude.
fn doubling(levels: &[f32; MASKED], all: &[f32; MASKED], strongest: f32) -> Option<(usize, f32)> {
    (2..=4).find_map(|multiple| {
        let own = [1, 2, 3].map(|number| levels[number * multiple - 1]);
        let clear = (1..).zip(own).all(|(number, level)| {
            let around = all[number * multiple - 2] + all[number * multiple];
            level > DOUBLING_CONTRAST * 0.5 * around
        });
        (clear && own[0] > 2.0 * WEAKEST_ALONE * strongest).then(|| (multiple, strength(&own)))
    })
}
