//! Undo and redo.

use std::collections::BTreeMap;
use std::sync::Arc;

use eigentone_dsp::play::Control;
use eigentone_files::scala::Scala;
use eigentone_instruments::Loaded;

const MAX_STEPS: usize = 100;
/// Older steps are forgotten once the files of their instruments would take this much.
const MAX_FILE_BYTES: usize = 32 << 20;
/// Changes that follow each other this closely, as a wheel's notches do, are undone together.
const ONE_MOVE_S: f64 = 0.3;

/// A state to go to.
pub enum Step {
    Control(Control, f32),
    /// An instrument, with the preset's settings if choosing another replaced them.
    Sound(Arc<Loaded>, Option<BTreeMap<String, f32>>),
    Tuning(Scala),
}

#[derive(Default)]
pub struct History {
    pub undo: Vec<Step>,
    pub redo: Vec<Step>,
    recorded_at_s: f64,
}

impl History {
    /// Notes the state that a change has left behind.
    pub fn record(&mut self, step: Step, time_s: f64) {
        let is_alike = match (self.undo.last(), &step) {
            (Some(Step::Control(last, _)), Step::Control(next, _)) => last == next,
            (Some(Step::Sound(_, None)), Step::Sound(_, None)) => true,
            _ => false,
        };
        if !is_alike || time_s - self.recorded_at_s > ONE_MOVE_S {
            self.undo.push(step);
        }
        let mut bytes = 0;
        let kept = self.undo.iter().rev().take(MAX_STEPS).take_while(|step| {
            let fits = bytes < MAX_FILE_BYTES;
            bytes += if let Step::Sound(loaded, _) = step { loaded.file_bytes() } else { 0 };
            fits
        });
        let kept = kept.count();
        self.undo.drain(..self.undo.len() - kept);
        self.redo.clear();
        self.recorded_at_s = time_s;
    }
}
