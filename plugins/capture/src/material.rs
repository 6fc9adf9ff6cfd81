//! All that one instrument is learned from.

use std::sync::Arc;

use eigentone_dsp::Recording;
use eigentone_learn::{Error, LearnedPreset, Learner, PresetOptions, Progress, Strike};
use eigentone_plugin::Lock;

use crate::buffers::RecordingId;
use crate::stretch::{self, Outline, Stretch};

/// What of its recordings an instrument uses.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Selection {
    /// One for each recording.
    pub stretches: Vec<Stretch>,
    pub thrown_out: Vec<Strike>,
}

impl Selection {
    pub fn is_thrown_out(&self, strike: &Strike) -> bool {
        self.thrown_out.iter().any(|other| other.is_same(strike))
    }

    pub fn toggle(&mut self, strike: Strike) {
        match self.thrown_out.iter().position(|other| other.is_same(&strike)) {
            Some(index) => _ = self.thrown_out.remove(index),
            None => self.thrown_out.push(strike),
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Material {
    pub recordings: Vec<Recording>,
    pub outlines: Vec<Outline>,
    pub selection: Selection,
    /// That of the last recording, if it was captured.
    pub id: Option<RecordingId>,
    /// That of the first file, if the recordings were read from files.
    pub file_name: Option<String>,
    /// Remembers the zones that need no new fit. Only a fit's thread locks it.
    learner: Arc<Lock<Learner>>,
}

impl Material {
    pub fn add(&mut self, recording: Recording) {
        let outline = Outline::of(&recording);
        self.selection.stretches.push(outline.best_stretch());
        self.outlines.push(outline);
        self.recordings.push(recording);
    }

    pub fn keep_first(&mut self, count: usize) {
        self.recordings.truncate(count);
        self.outlines.truncate(count);
        self.selection.stretches.truncate(count);
    }

    /// The times of the result's strikes count from the start of their whole recordings.
    pub fn learn(
        &self,
        mut options: PresetOptions,
        progress: &Progress,
    ) -> Result<LearnedPreset, Error> {
        let Selection { stretches, thrown_out } = &self.selection;
        let start_s = |strike: &Strike| stretches.get(strike.recording).map_or(0.0, |it| it[0]);
        options.skip.clone_from(thrown_out);
        options.skip.iter_mut().for_each(|strike| strike.start_s -= start_s(strike));
        let parts: Vec<_> = self
            .recordings
            .iter()
            .zip(stretches)
            .map(|(whole, &part)| stretch::cut(whole, part))
            .collect();
        let mut learned = self.learner.lock().learn(&parts, &options, progress)?;
        let used = learned.zones.iter_mut().flat_map(|report| &mut report.strikes);
        let all = used.chain(learned.left_out.iter_mut().map(|it| &mut it.strike));
        all.for_each(|strike| strike.start_s += start_s(strike));
        Ok(learned)
    }
}
