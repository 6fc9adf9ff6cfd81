//! The calls of the first release that now belong to [`EditorApi::capture`].

use std::path::PathBuf;
use std::sync::Arc;

use eigentone_capture::{AuditionSource, CaptureResult, CaptureState};
use eigentone_learn::Learned;

use crate::api::EditorApi;

/// The middle zone of a [`CaptureResult`].
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The instrument, the notes on it, and the recording beside the model.
    pub learned: Learned,
    /// How many captures it was learned from.
    pub takes: usize,
    /// Its file, or why it has none and is only in memory.
    pub stored: Result<PathBuf, String>,
}

impl Outcome {
    fn of(CaptureResult { learned, recordings, stored, .. }: &CaptureResult) -> Self {
        let zone = &learned.zones[learned.preset.middle_index()];
        let learned = Learned {
            instrument: learned.preset.to_instrument(),
            notes: learned.notes.clone(),
            heard: zone.recorded.clone(),
            rendered: zone.rendered.clone(),
        };
        Self { learned, takes: *recordings, stored: stored.clone() }
    }
}

macro_rules! forward {
    ($($old:ident => $new:ident($($name:ident: $kind:ty),*) $(-> $result:ty)?;)*) => {$(
        #[doc(hidden)]
        pub fn $old(&self, $($name: $kind),*) $(-> $result)? {
            self.capture.$new($($name),*)
        }
    )*};
}

impl EditorApi {
    forward! {
        capture_state => state() -> CaptureState;
        stop_capture => stop();
        cancel_fit => cancel_fit();
        relearn => relearn();
        rename => rename(name: &str);
        discard => discard();
        save_as => save_as(path: PathBuf);
        audition_position_s => audition_position_s() -> Option<f32>;
    }

    #[doc(hidden)]
    pub fn think(&self, analysis: impl FnOnce() + Send + 'static) {
        self.run_in_background(analysis);
    }

    /// The same `Arc` is given for as long as the result stays the same.
    #[doc(hidden)]
    pub fn outcome(&self) -> Option<Arc<Outcome>> {
        let (result, mut kept) = (self.capture.result()?, self.released.lock());
        let last =
            kept.as_ref().and_then(|it| it.downcast_ref::<(Arc<CaptureResult>, Arc<Outcome>)>());
        let outcome = match last.filter(|last| Arc::ptr_eq(&last.0, &result)) {
            Some((_, outcome)) => outcome.clone(),
            None => Arc::new(Outcome::of(&result)),
        };
        *kept = Some(Box::new((result, outcome.clone())));
        Some(outcome)
    }

    #[doc(hidden)]
    pub fn audition(&self, source: Option<AuditionSource>) {
        match self.capture.result().zip(source) {
            Some((result, source)) => {
                self.capture.audition(result.learned.preset.middle_index(), source)
            }
            None => self.capture.stop_audition(),
        }
    }
}
