//! Analyses that are too slow for a frame. They run on another thread, and only while they are shown.

use std::sync::Arc;

use egui::ColorImage;
use eigentone_capture::CaptureResult;
use eigentone_dsp::analyzer::Snapshot;
use eigentone_dsp::subspace::Delays;
use eigentone_learn::partials::{Partial, PartialTracker, suited_delays};
use eigentone_plugin::Lock;

use super::input::InputHistory;
use super::settings::{DelayChoice, Settings, View};
use super::spectrogram;
use crate::api::EditorApi;

const PARTIALS_EVERY_S: f64 = 0.04;
const DELAYS_EVERY_S: f64 = 1.0;
/// −80 dBFS. Nothing fainter is analysed, so an idle editor stays idle.
const QUIETEST_PEAK: f32 = 1e-4;
/// New automatic delays are taken only if their span differs by this factor, as each change redraws
/// the whole figure.
const NOTABLE_CHANGE: f32 = 1.4;

/// The revision of a result, and the index of one of its zones.
pub type ZoneId = (u64, usize);

#[derive(Default)]
struct Findings {
    partials: Vec<Partial>,
    delays: Option<Delays>,
    pictures: Option<(ZoneId, [ColorImage; 2])>,
}

#[derive(Default)]
pub struct Analyses {
    findings: Arc<Lock<Findings>>,
    /// Only that thread locks this.
    tracker: Arc<Lock<Option<PartialTracker>>>,
    /// That thread holds a clone until its analysis is done.
    busy: Arc<()>,
    asked_s: f64,
}

impl Analyses {
    pub fn partials(&self) -> Vec<Partial> {
        self.findings.lock().partials.clone()
    }

    pub fn delays(&self) -> Option<Delays> {
        self.findings.lock().delays
    }

    /// The spectrograms of a zone's recording and model.
    pub fn take_pictures(&self) -> Option<(ZoneId, [ColorImage; 2])> {
        self.findings.lock().pictures.take()
    }

    /// Begins the next analysis that the window needs, if the last is done.
    pub fn ask(
        &mut self,
        api: &EditorApi,
        input: &InputHistory,
        settings: &Settings,
        to_picture: Option<(Arc<CaptureResult>, usize)>,
    ) {
        if input.peak() < QUIETEST_PEAK {
            self.findings.lock().partials.clear();
        }
        if Arc::strong_count(&self.busy) > 1 {
            return;
        }
        let (findings, sound) = (self.findings.clone(), input.snapshot.sound);
        let since_s = input.now_s - self.asked_s;
        let is_due = |every_s| input.is_fresh && input.peak() > QUIETEST_PEAK && since_s >= every_s;
        if let Some((result, zone)) = to_picture {
            self.begin(api, input, move || {
                let report = &result.learned.zones[zone];
                let pictures = spectrogram::spectrograms([&report.recorded, &report.rendered]);
                findings.lock().pictures = Some(((result.revision, zone), pictures));
            });
        } else if settings.view == View::Spectrum && is_due(PARTIALS_EVERY_S) {
            let tracker = self.tracker.clone();
            self.begin(api, input, move || {
                let fresh = || PartialTracker::new(Snapshot::SOUND_RATE_HZ);
                let partials = tracker.lock().get_or_insert_with(fresh).hear(&sound);
                findings.lock().partials = partials;
            });
        } else if (settings.view, settings.delays) == (View::Scope, DelayChoice::Auto)
            && is_due(DELAYS_EVERY_S)
        {
            self.begin(api, input, move || {
                let new = suited_delays(&sound, Snapshot::SOUND_RATE_HZ);
                let old = &mut findings.lock().delays;
                *old = new.filter(|new| old.is_none_or(|old| differ(&old, new))).or(*old);
            });
        }
    }

    fn begin(
        &mut self,
        api: &EditorApi,
        input: &InputHistory,
        analysis: impl FnOnce() + Send + 'static,
    ) {
        self.asked_s = input.now_s;
        let busy = self.busy.clone();
        api.run_in_background(move || {
            analysis();
            drop(busy);
        });
    }
}

fn differ(old: &Delays, new: &Delays) -> bool {
    let span = |delays: &Delays| delays.samples().last().map_or(1.0, |&last| f32::from(last));
    (span(old) / span(new)).ln().abs() > NOTABLE_CHANGE.ln()
}
