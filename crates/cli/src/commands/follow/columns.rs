//! The table's further columns, each brought to the instant of its row.

use std::collections::VecDeque;

use eigentone_dsp::follow::{FormantFollower, Frame, Harmony, HarmonyFollower, pitch_class_name};

/// The most notes of a chord that a row has room for.
const NOTES: usize = 8;

/// Timed cells that wait for their rows.
type Queue = VecDeque<(f64, Vec<f32>)>;

pub struct Columns {
    frames: VecDeque<Frame>,
    harmony: Option<(HarmonyFollower, Queue)>,
    formants: Option<(FormantFollower, Queue)>,
}

impl Columns {
    pub fn new(rate_hz: f64, harmony: bool, formants: bool) -> Self {
        Self {
            frames: VecDeque::new(),
            harmony: harmony.then(|| (HarmonyFollower::new(rate_hz), Queue::new())),
            formants: formants.then(|| (FormantFollower::new(rate_hz), Queue::new())),
        }
    }

    pub fn names(&self) -> Vec<String> {
        let mut names = Vec::new();
        if self.harmony.is_some() {
            names.extend((1..=NOTES).map(|number| format!("note_{number}")));
            let class = |note| pitch_class_name(note).to_lowercase().replace('#', "_sharp");
            names.extend((0..12).map(|note| format!("class_{}", class(note))));
        }
        if self.formants.is_some() {
            names.extend((1..=3).map(|number| format!("formant_{number}_hz")));
        }
        names
    }

    pub fn listen(&mut self, block: &[f32], frames: &[Frame]) {
        self.frames.extend(frames);
        if let Some((follower, queue)) = &mut self.harmony {
            follower.process(block, |_, time_s, harmony| queue.push_back((time_s, cells(harmony))));
        }
        if let Some((follower, queue)) = &mut self.formants {
            follower
                .process(block, |time_s, hz| queue.push_back((time_s, hz.map(f32::round).into())));
        }
    }

    /// The next frame and its cells, once every follower has passed its instant.
    pub fn next_row(&mut self) -> Option<(Frame, Vec<f32>)> {
        let time_s = self.frames.front()?.time_s;
        let queues =
            [self.harmony.as_mut().map(|h| &mut h.1), self.formants.as_mut().map(|f| &mut f.1)];
        let mut cells = Vec::new();
        for queue in queues.into_iter().flatten() {
            while queue.get(1)?.0 - time_s < time_s - queue[0].0 {
                queue.pop_front();
            }
            cells.extend(&queue[0].1);
        }
        Some((self.frames.pop_front()?, cells))
    }
}

/// The notes' numbers, filled up with 0, and the pitch classes to two decimals.
fn cells(harmony: &Harmony) -> Vec<f32> {
    let notes = harmony.notes().map(f32::from).chain([0.0; NOTES]).take(NOTES);
    notes.chain(harmony.pitch_classes.map(|strength| (100.0 * strength).round() / 100.0)).collect()
}
