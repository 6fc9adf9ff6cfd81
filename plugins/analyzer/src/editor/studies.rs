//! Analyses that are too slow for a frame. They run on the worker, and only while they are shown.

use std::sync::Arc;

use egui::ColorImage;
use eigentone_dsp::analyzer::Snapshot;
use eigentone_dsp::subspace::Delays;
use eigentone_learn::partials::{Partial, PartialTracker, suited_delays};
use eigentone_plugin::Lock;

use super::heard::Heard;
use super::heat;
use super::settings::{DelayChoice, Settings, View};
use crate::{Handle, Outcome};

const PARTIALS_EVERY_S: f64 = 0.04;
const DELAYS_EVERY_S: f64 = 1.0;
/// −80 dBFS. Nothing fainter is studied, so an idle editor stays idle.
const QUIETEST_PEAK: f32 = 1e-4;
/// New automatic delays are taken only if their span differs by this factor, as each change redraws
/// the whole figure.
const NOTABLE_CHANGE: f32 = 1.4;

#[derive(Default)]
struct Findings {
    partials: Vec<Partial>,
    delays: Option<Delays>,
    pictures: Option<(Arc<Outcome>, [ColorImage; 2])>,
}

#[derive(Default)]
pub struct Studies {
    findings: Arc<Lock<Findings>>,
    /// Only the worker locks this.
    tracker: Arc<Lock<Option<PartialTracker>>>,
    /// The worker holds a clone until its study is done.
    ticket: Arc<()>,
    asked_s: f64,
}

impl Studies {
    pub fn partials(&self) -> Vec<Partial> {
        self.findings.lock().partials.clone()
    }

    pub fn delays(&self) -> Option<Delays> {
        self.findings.lock().delays
    }

    /// The spectrograms of an outcome's recording and model, and that outcome.
    pub fn take_pictures(&self) -> Option<(Arc<Outcome>, [ColorImage; 2])> {
        self.findings.lock().pictures.take()
    }

    /// Begins the next study that the window needs, if the last is done.
    pub fn ask(
        &mut self,
        handle: &Handle,
        heard: &Heard,
        settings: &Settings,
        unpictured: Option<Arc<Outcome>>,
    ) {
        if heard.peak() < QUIETEST_PEAK {
            self.findings.lock().partials.clear();
        }
        if Arc::strong_count(&self.ticket) > 1 {
            return;
        }
        let (findings, sound) = (self.findings.clone(), heard.snapshot.sound);
        let since_s = heard.now_s - self.asked_s;
        let is_due = |every_s| heard.is_fresh && heard.peak() > QUIETEST_PEAK && since_s >= every_s;
        if let Some(outcome) = unpictured {
            self.begin(handle, heard, move || {
                let pictures =
                    heat::spectrograms([&outcome.learned.heard, &outcome.learned.rendered]);
                findings.lock().pictures = Some((outcome, pictures));
            });
        } else if settings.view == View::Spectrum && is_due(PARTIALS_EVERY_S) {
            let tracker = self.tracker.clone();
            self.begin(handle, heard, move || {
                let fresh = || PartialTracker::new(Snapshot::SOUND_RATE_HZ);
                let partials = tracker.lock().get_or_insert_with(fresh).hear(&sound);
                findings.lock().partials = partials;
            });
        } else if (settings.view, settings.delays) == (View::Scope, DelayChoice::Auto)
            && is_due(DELAYS_EVERY_S)
        {
            self.begin(handle, heard, move || {
                let new = suited_delays(&sound, Snapshot::SOUND_RATE_HZ);
                let old = &mut findings.lock().delays;
                *old = new.filter(|new| old.is_none_or(|old| differ(&old, new))).or(*old);
            });
        }
    }

    fn begin(&mut self, handle: &Handle, heard: &Heard, study: impl FnOnce() + Send + 'static) {
        self.asked_s = heard.now_s;
        let ticket = self.ticket.clone();
        handle.think(move || {
            study();
            drop(ticket);
        });
    }
}

fn differ(old: &Delays, new: &Delays) -> bool {
    let span = |delays: &Delays| delays.samples().last().map_or(1.0, |&last| f32::from(last));
    (span(old) / span(new)).ln().abs() > NOTABLE_CHANGE.ln()
}
