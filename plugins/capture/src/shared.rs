//! What the worker, the audio thread and an editor have in common.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use atomic_float::AtomicF32;
use eigentone_learn::{Engine, LearnedPreset, Strike};
use eigentone_plugin::{Frontend, Lock, Poster};

use crate::audition::Clip;
use crate::material::Selection;
use crate::status::{RecorderStatus, Switch};
use crate::stretch::Outline;

/// How the user wants the next capture learned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CaptureSettings {
    /// Whether it is taken as strikes or as a phrase.
    pub engine: Engine,
    /// Whether each object gets a pad of its own.
    pub kit: bool,
    /// Whether it joins the last instrument.
    pub add_take: bool,
}

/// The instrument that was learned last.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CaptureResult {
    /// Counts the fits. It stays the same when the instrument is only renamed or saved.
    pub revision: u64,
    /// The instrument, and what was found for each zone.
    pub learned: LearnedPreset,
    /// How many recordings it was learned from.
    pub recordings: usize,
    pub(crate) outlines: Vec<Outline>,
    pub(crate) selection: Selection,
    /// The revision at which it was learned from dropped files, if it was.
    pub(crate) dropped_at: Option<u64>,
    /// Its file, or why it has none and is only in memory.
    pub stored: Result<PathBuf, String>,
}

impl CaptureResult {
    /// Whether it was the user who left this strike out.
    pub fn is_thrown_out(&self, strike: &Strike) -> bool {
        self.selection.is_thrown_out(strike)
    }
}

/// No lock here is held while the disk is used, so an editor never waits for it.
pub(crate) struct Shared {
    pub frontend: Arc<Frontend>,
    pub switch: Arc<Switch>,
    pub status: RecorderStatus,
    /// How far the fit is, while there is one.
    pub fitting: Lock<Option<f32>>,
    pub result: Lock<Option<Arc<CaptureResult>>>,
    /// How many rescued recordings were in the library at the last look.
    pub rescued: AtomicUsize,
    pub clips: Poster<Clip>,
    /// How far the clip has played, or a negative number while none plays.
    pub clip_position_s: AtomicF32,
}

impl Shared {
    pub fn new(frontend: Arc<Frontend>, switch: Arc<Switch>, clips: Poster<Clip>) -> Self {
        Self {
            frontend,
            switch,
            status: RecorderStatus::default(),
            fitting: Lock::default(),
            result: Lock::default(),
            rescued: AtomicUsize::new(0),
            clips,
            clip_position_s: AtomicF32::new(-1.0),
        }
    }

    pub fn is_armed(&self) -> bool {
        self.status.is_armed(&self.switch)
    }

    pub fn result(&self) -> Option<Arc<CaptureResult>> {
        self.result.lock().clone()
    }
}
