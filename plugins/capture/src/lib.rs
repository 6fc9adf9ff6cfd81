//! Records a plugin's input or reads dropped files, learns an instrument from it, and stores that in the library.
//!
//! [`start`] gives a plugin three parts: a [`CaptureAudio`] for its audio thread, a [`Capture`] for
//! its editor, and a [`CaptureWorker`] to keep. This crate serves the plugins alone, and promises
//! nothing to other callers.

mod audio;
mod audition;
mod buffers;
mod capture;
mod job;
mod material;
mod naming;
mod opening;
mod queue;
mod recorder;
mod rescue;
mod review;
mod shared;
mod status;
mod stretch;
mod trigger;

use std::sync::Arc;

use eigentone_files::library::Library;
use eigentone_plugin::{Frontend, Worker, mailbox};

pub use audio::CaptureAudio;
pub use capture::{AuditionSource, Capture, CaptureState};
use job::{CaptureJob, Command};
pub use review::Review;
pub use shared::{CaptureResult, CaptureSettings};
pub use status::Switch;

/// The thread that learns. Dropping it stops a fit, and saves the recordings that were not learned.
pub struct CaptureWorker {
    _thread: Worker<Command>,
}

/// Makes ready to capture whenever `switch` goes on. The worker calls `settings` for each fit.
pub fn start(
    library: Library,
    frontend: Arc<Frontend>,
    switch: Arc<Switch>,
    settings: impl Fn() -> CaptureSettings + Send + 'static,
) -> (Capture, CaptureAudio, CaptureWorker) {
    let (poster, collector) = mailbox();
    let shared = Arc::new(shared::Shared::new(frontend, switch, poster));
    let job = CaptureJob::new(shared.clone(), library, Box::new(settings));
    let worker = Worker::spawn("eigentone-capture", job);
    let capture = Capture { shared, send: Arc::new(worker.sender()) };
    (capture.clone(), CaptureAudio::new(capture, collector), CaptureWorker { _thread: worker })
}
