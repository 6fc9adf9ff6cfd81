//! The Synth's capture of its own input.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use eigentone_capture::{Capture, CaptureAudio, CaptureSettings, CaptureWorker, Switch};
use eigentone_dsp::Preset;
use eigentone_files::library::Library;
use eigentone_instruments::Origin;
use eigentone_plugin::Frontend;
use nice_plug::prelude::BoolParam;

pub(crate) struct OwnCapture {
    /// Going from off to on arms one capture, and going off ends it.
    pub param: BoolParam,
    pub switch: Arc<Switch>,
    pub capture: Capture,
    /// The revision of the last result that was given to be played.
    played: AtomicU64,
}

impl OwnCapture {
    pub fn start(library: Library, frontend: Arc<Frontend>) -> (Self, CaptureAudio, CaptureWorker) {
        let switch = Arc::<Switch>::default();
        let (capture, audio, worker) =
            eigentone_capture::start(library, frontend, switch.clone(), CaptureSettings::default);
        let follower = switch.clone();
        let param = BoolParam::new("Capture", false)
            .with_callback(Arc::new(move |on| follower.follow_parameter(on)));
        (Self { param, switch, capture, played: AtomicU64::new(0) }, audio, worker)
    }

    /// Each new instrument, once.
    pub fn take_result(&self) -> Option<(Preset, Origin)> {
        let result = self.capture.result()?;
        let is_new = self.played.swap(result.revision, Ordering::Relaxed) != result.revision;
        let origin = result.stored.clone().map_or(Origin::Memory, Origin::File);
        is_new.then(|| (result.learned.preset.clone(), origin))
    }
}
