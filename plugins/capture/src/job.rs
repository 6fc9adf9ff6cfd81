//! The capture's worker thread: it collects recordings, has them learned and stores the results.

use std::fs::remove_file;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant, SystemTime};

use eigentone_files::library::Library;
use eigentone_files::{Error, audio, instrument};
use eigentone_learn::{LearnedPreset, Strike, find_strikes};
use eigentone_plugin::{Fit, FitError, Job, on_threads};

use crate::buffers::{BufferPool, Delivery, RecordingId};
use crate::material::Selection;
use crate::naming::first_name;
use crate::opening::{self, Opened};
use crate::queue::{Finished, FitQueue, NewRecording, Request};
use crate::rescue;
use crate::shared::{CaptureResult, CaptureSettings, Shared};

const IDLE_TICK: Duration = Duration::from_millis(50);
const BUSY_TICK: Duration = Duration::from_millis(10);
const RESCUE_LISTING_PAUSE: Duration = Duration::from_secs(1);
/// A recording in progress is searched for new strikes each time that it has grown by this much.
const SEARCH_STEP_S: f64 = 0.5;
/// A strike in such a recording is learned once it has rung this long.
const RINGING_S: f64 = 1.0;

pub(crate) enum Command {
    /// Serves the recorder of this pool from now on.
    UsePool(Box<BufferPool>),
    Cancel,
    Open(Vec<PathBuf>),
    Relearn,
    Select(Selection),
    ToggleStrike(Strike),
    LearnRescued,
    Rename(String),
    Discard,
    SaveAs(PathBuf),
}

/// How far a recording in progress has been searched and learned.
#[derive(Default)]
struct Preview {
    id: RecordingId,
    searched_s: f64,
    strikes: usize,
}

/// A file's time and size, which change when anybody else writes it.
type Stamp = (SystemTime, u64);

pub(crate) struct CaptureJob {
    shared: Arc<Shared>,
    library: Library,
    settings: Box<dyn Fn() -> CaptureSettings + Send>,
    pool: Option<Box<BufferPool>>,
    queue: FitQueue,
    /// Reads the files that were dropped last.
    opening: Option<Fit<Opened>>,
    preview: Preview,
    revision: u64,
    /// That of the result's file, as it was written.
    stamp: Option<Stamp>,
    /// Whether the result's name is the user's, or that of a file that they dropped.
    is_named: bool,
    next_rescue_listing: Instant,
}

impl Job for CaptureJob {
    type Command = Command;

    fn obey(&mut self, command: Command) {
        self.carry_out(command).unwrap_or_else(|error| self.shared.frontend.notices.error(error));
        self.shared.frontend.window.request_repaint();
    }

    fn tick(&mut self) -> Duration {
        let was_fitting = self.shared.fitting.lock().is_some();
        self.collect();
        self.preview();
        self.poll_opening();
        match self.queue.poll(&self.settings) {
            Some(Finished::Learned(learned, joins)) => self.keep(*learned, joins),
            Some(Finished::Failed(problem)) => self.shared.frontend.notices.error(problem),
            None => {}
        }
        let fraction = self.queue.fraction().or(self.opening.as_ref().map(Fit::fraction));
        *self.shared.fitting.lock() = fraction;
        if self.count_rescued() || was_fitting || self.shared.status.recorded_s() > 0.0 {
            self.shared.frontend.window.request_repaint();
        }
        let is_busy = fraction.is_some() || self.shared.is_armed();
        if is_busy { BUSY_TICK } else { IDLE_TICK }
    }
}

impl CaptureJob {
    pub fn new(
        shared: Arc<Shared>,
        library: Library,
        settings: Box<dyn Fn() -> CaptureSettings + Send>,
    ) -> Self {
        Self {
            shared,
            library,
            settings,
            pool: None,
            queue: FitQueue::default(),
            opening: None,
            preview: Preview::default(),
            revision: 0,
            stamp: None,
            is_named: false,
            next_rescue_listing: Instant::now(),
        }
    }

    fn carry_out(&mut self, command: Command) -> Result<(), Error> {
        match command {
            Command::UsePool(pool) => {
                self.collect();
                self.pool = Some(pool);
            }
            Command::Cancel => {
                self.queue.cancel();
                self.opening = None;
            }
            Command::Open(paths) => {
                let kit = (self.settings)().kit;
                self.opening = Some(Fit::start(move |progress, _| {
                    opening::open(&paths, kit, progress)
                        .map_err(|it| FitError::Failed(it.to_string()))
                }));
            }
            Command::Select(selection) => self.request(Request::Select(selection)),
            Command::Relearn => self.request(Request::Relearn),
            Command::ToggleStrike(strike) => self.request(Request::ToggleStrike(strike)),
            Command::LearnRescued => self.learn_rescued()?,
            Command::Rename(name) => self.rename(&name)?,
            Command::SaveAs(path) => self.save_as(path)?,
            Command::Discard => self.discard()?,
        }
        Ok(())
    }

    fn collect(&mut self) {
        let shared = self.shared.clone();
        while let Some(delivery) = self.pool.as_mut().and_then(|pool| pool.next_delivery()) {
            match delivery {
                Delivery::Recording(id, recording) => {
                    shared.frontend.notices.dismiss();
                    shared.fitting.lock().get_or_insert(0.0);
                    shared.status.picked_up();
                    let (id, settings) = (Some(id), (self.settings)());
                    self.request(Request::Add(NewRecording { id, recording, is_whole: true, settings }));
                }
                Delivery::Nothing => shared.frontend.notices.tell(
                    "Nothing was captured, as no sound began. Check the track's input and its level.",
                ),
            }
            shared.frontend.window.request_repaint();
        }
        if let Some(pool) = &mut self.pool {
            pool.supply(shared.is_armed() && shared.status.recorded_s() == 0.0);
        }
    }

    /// Learns the strikes of a recording in progress as they come, whenever no other fit is due.
    fn preview(&mut self) {
        let Some(pool) = &mut self.pool else { return };
        let Some((id, seconds)) = pool.follow_growing() else { return };
        if self.preview.id != id {
            self.preview = Preview { id, ..Preview::default() };
        }
        if self.queue.fraction().is_some() || seconds < self.preview.searched_s + SEARCH_STEP_S {
            return;
        }
        self.preview.searched_s = seconds;
        let mut recording = pool.growing();
        let strikes = on_threads(1, || find_strikes(&recording)).unwrap_or_default();
        let ripe = strikes.partition_point(|strike| strike.start_s + RINGING_S <= seconds);
        if ripe > self.preview.strikes {
            self.preview.strikes = ripe;
            let end_s = strikes.get(ripe).map_or(seconds, |young| young.start_s);
            let frames = (end_s * recording.rate_hz) as usize;
            recording.channels.iter_mut().for_each(|channel| channel.truncate(frames));
            let (id, settings) = (Some(id), (self.settings)());
            self.request(Request::Add(NewRecording { id, recording, is_whole: false, settings }));
        }
    }

    fn poll_opening(&mut self) {
        let Some(outcome) = self.opening.as_mut().and_then(Fit::poll) else { return };
        self.opening = None;
        let notices = &self.shared.frontend.notices;
        match outcome {
            Ok(Opened::Recordings(recordings, name)) => {
                self.request(Request::Files(recordings, name))
            }
            Ok(Opened::Instrument(mut preset)) => match self.library.add_preset(&mut preset) {
                Ok(_) => notices
                    .tell(format!("“{}” is in the library, ready for the Synth.", preset.name)),
                Err(error) => notices.error(error),
            },
            Err(FitError::Failed(problem)) => notices.error(problem),
            Err(FitError::Cancelled) => {}
        }
        self.shared.frontend.window.request_repaint();
    }

    fn request(&mut self, request: Request) {
        if !self.queue.push(request) {
            self.shared.frontend.notices.error(
                "That capture was dropped, as too much sound waits to be learned. \
                Wait for the fit, or begin a new instrument.",
            );
        }
    }

    /// Gives whether their number has changed.
    fn count_rescued(&mut self) -> bool {
        if !self.shared.frontend.has_editor() || Instant::now() < self.next_rescue_listing {
            return false;
        }
        self.next_rescue_listing = Instant::now() + RESCUE_LISTING_PAUSE;
        let count = rescue::list(&self.library).len();
        self.shared.rescued.swap(count, Ordering::Relaxed) != count
    }

    fn learn_rescued(&mut self) -> Result<(), Error> {
        self.next_rescue_listing = Instant::now();
        let Some(path) = rescue::list(&self.library).pop() else { return Ok(()) };
        let recording = audio::read(&path)?;
        let settings = CaptureSettings { add_take: false, ..(self.settings)() };
        let new = NewRecording { id: None, recording, is_whole: true, settings };
        if !self.queue.push(Request::Add(new)) {
            return Err(Error::new(&path, "too much sound waits to be learned; try again later"));
        }
        // It is saved again if this plugin, too, is removed before it has been learned.
        remove_file(&path).map_err(|cause| Error::writing(&path, cause))
    }

    fn keep(&mut self, mut learned: LearnedPreset, joins: bool) {
        let (last, preset) = (self.shared.result().filter(|_| joins), &mut learned.preset);
        let file_name = self.queue.material().file_name.clone();
        let is_dropped = file_name.is_some();
        self.is_named = if last.is_some() { self.is_named } else { is_dropped };
        // A name that tells the notes or counts the pads is wrong once their number has changed.
        let namesake = last.as_ref().map(|last| &last.learned.preset);
        let namesake = namesake.filter(|it| self.is_named || it.zones.len() == preset.zones.len());
        preset.name = match namesake {
            Some(namesake) => namesake.name.clone(),
            None => file_name.unwrap_or_else(|| first_name(preset)),
        };
        self.revision += 1;
        let dropped_at =
            last.as_ref().map_or(is_dropped.then_some(self.revision), |it| it.dropped_at);
        let stored = match last.as_ref().and_then(|last| self.own_file(last)) {
            Some(path) if namesake.is_some() => {
                instrument::write_preset(&path, preset).map(|()| path)
            }
            // An old file that cannot be removed is only one instrument too many.
            Some(path) => self.library.add_preset(preset).inspect(|_| _ = remove_file(path)),
            None => self.library.add_preset(preset),
        };
        self.stamp = stored.as_deref().ok().and_then(stamp);
        let stored = stored.map_err(|error| error.to_string());
        if let Err(problem) = &stored {
            let message = format!("The capture is only in memory. {problem}. Use Save As.");
            self.shared.frontend.notices.error(message);
        }
        let material = self.queue.material();
        let result = CaptureResult {
            revision: self.revision,
            learned,
            recordings: material.recordings.len(),
            outlines: material.outlines.clone(),
            selection: material.selection.clone(),
            dropped_at,
            stored,
        };
        *self.shared.result.lock() = Some(Arc::new(result));
    }

    /// The result's file, unless it has since been moved or replaced.
    fn own_file(&self, result: &CaptureResult) -> Option<PathBuf> {
        result
            .stored
            .clone()
            .ok()
            .filter(|path| stamp(path).is_some_and(|it| Some(it) == self.stamp))
    }

    fn rename(&mut self, name: &str) -> Result<(), Error> {
        let Some(mut result) = self.shared.result().map(Arc::unwrap_or_clone) else {
            return Ok(());
        };
        result.learned.preset.name = match self.own_file(&result) {
            Some(path) => {
                let (path, renamed) = self.library.rename_preset(&path, name)?;
                (self.stamp, result.stored) = (stamp(&path), Ok(path));
                renamed.name
            }
            None => name.trim().into(),
        };
        self.is_named = true;
        let message = format!("It is now called “{}”.", result.learned.preset.name);
        self.replace(result, message);
        Ok(())
    }

    fn save_as(&mut self, path: PathBuf) -> Result<(), Error> {
        let Some(mut result) = self.shared.result().map(Arc::unwrap_or_clone) else {
            return Ok(());
        };
        instrument::write_preset(&path, &result.learned.preset)?;
        let message = format!("Saved {}.", path.display());
        if result.stored.as_ref().ok().is_none_or(|own| *own == path) {
            (self.stamp, result.stored) = (stamp(&path), Ok(path));
        }
        self.replace(result, message);
        Ok(())
    }

    fn replace(&self, result: CaptureResult, message: String) {
        *self.shared.result.lock() = Some(Arc::new(result));
        self.shared.frontend.notices.tell(message);
    }

    fn discard(&mut self) -> Result<(), Error> {
        if let Some(path) = self.shared.result().and_then(|result| self.own_file(&result)) {
            self.library.delete(&path)?;
        }
        self.queue.forget();
        *self.shared.result.lock() = None;
        self.shared.frontend.notices.dismiss();
        Ok(())
    }
}

impl Drop for CaptureJob {
    fn drop(&mut self) {
        self.queue.interrupt();
        self.collect();
        for recording in self.queue.unlearned() {
            if let Err(error) = rescue::save(&self.library, recording) {
                self.shared.frontend.notices.error(format!("A capture was lost. {error}"));
            }
        }
    }
}

fn stamp(path: &Path) -> Option<Stamp> {
    let about = path.metadata().ok()?;
    Some((about.modified().ok()?, about.len()))
}
