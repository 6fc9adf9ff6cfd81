//! The part of a recording that is learned from, and the recording's outline for choosing it.

use eigentone_dsp::Recording;

/// The shortest and the longest stretch that is learned.
pub(crate) const STRETCH_S: [f64; 2] = [0.1, 60.0];
const COLUMNS: usize = 800;

/// From when to when, in seconds.
pub(crate) type Stretch = [f64; 2];

/// A recording as it is drawn.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    /// The highest sample in each of its equal parts.
    pub peaks: Vec<f32>,
    pub seconds: f64,
}

impl Outline {
    pub fn of(recording: &Recording) -> Self {
        let size = recording.frames().div_ceil(COLUMNS).max(1);
        let mut peaks = vec![0.0f32; recording.frames().div_ceil(size)];
        for channel in &recording.channels {
            for (peak, part) in peaks.iter_mut().zip(channel.chunks(size)) {
                *peak = part.iter().fold(*peak, |peak, x| peak.max(x.abs()));
            }
        }
        Self { peaks, seconds: recording.seconds() }
    }

    /// All of it, or the loudest stretch of one that is too long.
    pub fn best_stretch(&self) -> Stretch {
        // A capture that ran to its limit has its lead-in on top.
        if self.seconds <= 1.1 * STRETCH_S[1] {
            return [0.0, self.seconds];
        }
        let column_s = self.seconds / self.peaks.len() as f64;
        let energy = |peaks: &[f32]| peaks.iter().map(|peak| peak * peak).sum::<f32>();
        let windows = self.peaks.windows((STRETCH_S[1] / column_s) as usize).enumerate();
        let loudest = windows.max_by(|a, b| energy(a.1).total_cmp(&energy(b.1)));
        // A little early, so that the first sound keeps its onset.
        let start_s = loudest.map_or(0, |it| it.0.saturating_sub(2)) as f64 * column_s;
        [start_s, start_s + STRETCH_S[1]]
    }
}

pub(crate) fn cut(recording: &Recording, stretch: Stretch) -> Recording {
    let [from, to] =
        stretch.map(|s| recording.frames().min((s * recording.rate_hz).round() as usize));
    let channels = recording.channels.iter().map(|channel| channel[from..to].to_vec()).collect();
    Recording { rate_hz: recording.rate_hz, channels }
}

/// Moves the start (0) or the end (1), and pulls the other along where the length would not do.
pub(crate) fn move_end(stretch: &mut Stretch, end: usize, to_s: f64, seconds: f64) {
    let [least, most] = [STRETCH_S[0].min(seconds), STRETCH_S[1]];
    *stretch = if end == 0 {
        let from = to_s.clamp(0.0, seconds - least);
        [from, stretch[1].clamp(from + least, from + most)]
    } else {
        let to = to_s.clamp(least, seconds);
        [stretch[0].clamp(to - most, to - least), to]
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_recording_is_learned_where_it_is_loudest() {
        let sample = |n| if (150_000..170_000).contains(&n) { 0.5 } else { 0.01 };
        let recording =
            Recording { rate_hz: 1e3, channels: vec![(0..200_000).map(sample).collect()] };
        let stretch = Outline::of(&recording).best_stretch();
        assert!(stretch[0] < 150.0 && stretch[1] > 170.0, "{stretch:?}");
        assert_eq!(cut(&recording, stretch).frames(), 60_000);
    }

    #[test]
    fn a_stretch_stays_within_the_recording_and_its_limits() {
        let mut stretch = [0.0, 60.0];
        for (end, to_s, wanted) in
            [(1, 500.0, [40.0, 100.0]), (0, -3.0, [0.0, 60.0]), (1, -1.0, [0.0, 0.1])]
        {
            move_end(&mut stretch, end, to_s, 100.0);
            assert_eq!(stretch, wanted);
        }
    }
}
