//! The fits that wait their turn, and the recordings of the instrument that they add to.

use std::collections::VecDeque;
use std::sync::Arc;

use eigentone_dsp::Recording;
use eigentone_learn::{LearnedPreset, PresetOptions, Strike};
use eigentone_plugin::{Fit, FitError};

use crate::buffers::RecordingId;
use crate::material::{Material, Selection};
use crate::shared::CaptureSettings;

/// The most samples that one instrument's recordings and those that wait may hold: 256 MB.
const MAX_SAMPLES: usize = 64_000_000;

/// A reason to make a fit.
pub(crate) enum Request {
    Add(NewRecording),
    /// Begins a new instrument from files, and gives it this name.
    Files(Vec<Recording>, String),
    Relearn,
    Select(Selection),
    ToggleStrike(Strike),
}

pub(crate) struct NewRecording {
    /// `None` for one that was rescued.
    pub id: Option<RecordingId>,
    pub recording: Recording,
    /// If not, more of it is to come, and a fit that fails is no news.
    pub is_whole: bool,
    /// As they were when it came in.
    pub settings: CaptureSettings,
}

struct Running {
    fit: Fit<LearnedPreset>,
    material: Arc<Material>,
    /// Whether it replaces the last result.
    joins: bool,
    /// For a fit that adds a recording, whether that is whole.
    adds_whole: Option<bool>,
}

/// A fit that has ended.
pub(crate) enum Finished {
    /// With whether it replaces the last result.
    Learned(Box<LearnedPreset>, bool),
    Failed(String),
}

#[derive(Default)]
pub(crate) struct FitQueue {
    /// That of the last result.
    material: Arc<Material>,
    waiting: VecDeque<Request>,
    running: Option<Running>,
}

impl FitQueue {
    pub fn material(&self) -> &Material {
        &self.material
    }

    /// How far the present fit is, unless there is nothing to do.
    pub fn fraction(&self) -> Option<f32> {
        let next = (!self.waiting.is_empty()).then_some(0.0);
        self.running.as_ref().map(|running| running.fit.fraction()).or(next)
    }

    /// Gives whether there was room.
    #[must_use]
    pub fn push(&mut self, request: Request) -> bool {
        if let Request::Add(new) = &request {
            let kept = self.kept_for(new).unwrap_or_default();
            let all = self.waiting_recordings().chain(kept).chain([&new.recording]);
            if all.map(|it| it.frames() * it.channels.len()).sum::<usize>() > MAX_SAMPLES {
                return false;
            }
        }
        self.waiting.push_back(request);
        true
    }

    /// Stops the present fit, and forgets those that wait.
    pub fn cancel(&mut self) {
        (self.running, self.waiting) = (None, VecDeque::new());
    }

    /// Forgets the last result's recordings, and the fits that would only have changed it.
    pub fn forget(&mut self) {
        self.running.take_if(|running| running.joins);
        self.waiting.retain(|request| matches!(request, Request::Add(_) | Request::Files(..)));
        self.material = Arc::default();
    }

    /// The whole recordings that no result holds yet.
    pub fn unlearned(&self) -> impl Iterator<Item = &Recording> {
        let running = self.running.iter().filter(|running| running.adds_whole == Some(true));
        running.filter_map(|it| it.material.recordings.last()).chain(self.waiting_recordings())
    }

    /// Has the present fit stop soon, without waiting for it.
    pub fn interrupt(&self) {
        self.running.iter().for_each(|running| running.fit.cancel());
    }

    /// Gives a fit that has ended, or else starts the next if none is running.
    pub fn poll(&mut self, settings: impl FnOnce() -> CaptureSettings) -> Option<Finished> {
        let Some(running) = &mut self.running else {
            self.running = self.waiting.pop_front().and_then(|next| self.begin(next, settings()));
            return None;
        };
        let result = running.fit.poll()?;
        let Running { material, joins, adds_whole, .. } = self.running.take()?;
        match result {
            Ok(learned) => {
                self.material = material;
                Some(Finished::Learned(Box::new(learned), joins))
            }
            Err(FitError::Failed(problem)) if adds_whole != Some(false) => {
                let source = material.file_name.as_ref().map(|name| format!(" from “{name}”"));
                Some(Finished::Failed(format!(
                    "Nothing was learned{}: {problem}.",
                    source.unwrap_or_default()
                )))
            }
            Err(_) => None,
        }
    }

    fn waiting_recordings(&self) -> impl Iterator<Item = &Recording> {
        self.waiting.iter().filter_map(|request| match request {
            Request::Add(new) if new.is_whole => Some(&new.recording),
            _ => None,
        })
    }

    /// The recordings that `new` joins, without its own beginning. `None` if it joins no result.
    fn kept_for(&self, new: &NewRecording) -> Option<&[Recording]> {
        let (_, earlier) = self.material.recordings.split_last()?;
        match new.id.zip(self.material.id) {
            Some((new, last)) if new == last => Some(earlier),
            Some((new, last)) if new.press == last.press => Some(&self.material.recordings),
            _ => new.settings.add_take.then_some(&self.material.recordings),
        }
    }

    fn begin(&self, request: Request, mut settings: CaptureSettings) -> Option<Running> {
        let kept = match &request {
            Request::Add(new) => self.kept_for(new).map(<[_]>::len),
            Request::Files(..) => None,
            _ if self.material.recordings.is_empty() => return None,
            _ => Some(self.material.recordings.len()),
        };
        let mut material = kept.map_or_else(Material::default, |_| Material::clone(&self.material));
        material.keep_first(kept.unwrap_or(0));
        let mut adds_whole = None;
        match request {
            Request::Add(new) => {
                (material.id, settings, adds_whole) = (new.id, new.settings, Some(new.is_whole));
                material.add(new.recording);
            }
            Request::Files(recordings, name) => {
                recordings.into_iter().for_each(|recording| material.add(recording));
                material.file_name = Some(name);
            }
            // Another capture may have come in since the user chose.
            Request::Select(chosen) if chosen.stretches.len() != material.recordings.len() => {
                return None;
            }
            Request::Select(chosen) => material.selection = chosen,
            Request::ToggleStrike(strike) => material.selection.toggle(strike),
            Request::Relearn => {}
        }
        let mut options = PresetOptions::default();
        (options.engine, options.kit) = (settings.engine, settings.kit);
        let material = Arc::new(material);
        let source = material.clone();
        let fit = Fit::start(move |progress, _| Ok(source.learn(options, progress)?));
        Some(Running { fit, material, joins: kept.is_some(), adds_whole })
    }
}
