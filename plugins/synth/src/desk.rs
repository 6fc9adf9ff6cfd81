//! All that the Synth does on its worker thread: files, the library, edits and learning.

use std::error::Error;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use eigentone_dsp::Instrument;
use eigentone_dsp::play::Prepared;
use eigentone_files::library::Deleted;
use eigentone_files::scala::Scala;
use eigentone_files::{audio, factory, instrument};
use eigentone_learn::{Learned, Options, Progress};
use eigentone_plugin::{Change, Fit, FitError, Job};
use ringbuf::HeapCons;
use ringbuf::traits::Consumer;

use crate::browser::{Browser, Folder};
use crate::follow;
use crate::params::SynthParams;
use crate::shared::{Learning, Loaded, Origin, Shared};

const TICK: Duration = Duration::from_millis(20);
/// The library is searched for captures at least this often, however large it is.
const LONGEST_FOLLOW_PAUSE: Duration = Duration::from_millis(300);
/// Within that, the pause is this many times what a search takes.
const FOLLOW_PAUSE_FACTOR: u32 = 100;
const LISTING_PAUSE: Duration = Duration::from_secs(1);
/// The most of a recording that is learned from.
const MAX_RECORDING_S: f64 = 60.0;

pub(crate) enum Command {
    List,
    Open(Origin),
    CancelLearning,
    Edit,
    SaveAs { name: String },
    Export(PathBuf),
    Rename { path: PathBuf, name: String },
    Delete(PathBuf),
    UndoDelete,
    ListFolder(PathBuf),
}

type Outcome = Result<(), Box<dyn Error>>;

pub(crate) struct Desk {
    params: Arc<SynthParams>,
    retired: HeapCons<Arc<Prepared>>,
    browser: Browser,
    trash: Vec<Deleted>,
    fit: Option<(PathBuf, Fit<Learned>)>,
    next_follow: Instant,
    next_listing: Instant,
}

impl Job for Desk {
    type Command = Command;

    fn obey(&mut self, command: Command) {
        if !matches!(command, Command::Edit) {
            self.next_listing = Instant::now();
        }
        let outcome = self.carry_out(command);
        self.report(outcome);
    }

    fn tick(&mut self) -> Duration {
        self.retired.clear();
        if let Some(outcome) = self.shared().program.serve(|number| self.load_program(number)) {
            self.shared().host.announce(Change::Parameters);
            self.report(outcome);
        }
        if self.shared().is_dirty.swap(false, Ordering::AcqRel) {
            self.shared().host.announce(Change::State);
        }
        let now = Instant::now();
        if now >= self.next_follow {
            follow::poll(&self.params);
            self.next_follow = now + LONGEST_FOLLOW_PAUSE.min(FOLLOW_PAUSE_FACTOR * now.elapsed());
        }
        if self.fit.is_some() {
            let outcome = self.watch_fit();
            self.report(outcome);
        }
        if now >= self.next_listing && self.shared().is_watched() && !self.list() {
            return Duration::ZERO;
        }
        TICK
    }
}

impl Desk {
    pub fn new(params: Arc<SynthParams>, retired: HeapCons<Arc<Prepared>>) -> Self {
        let (browser, now) = (Browser::default(), Instant::now());
        Self {
            params,
            retired,
            browser,
            trash: vec![],
            fit: None,
            next_follow: now,
            next_listing: now,
        }
    }

    fn shared(&self) -> &Shared {
        &self.params.shared
    }

    fn report(&self, outcome: Outcome) {
        if let Err(problem) = outcome {
            self.shared().notices.trouble(problem);
        }
        self.shared().window.request_repaint();
    }

    fn carry_out(&mut self, command: Command) -> Outcome {
        match command {
            Command::List => {}
            Command::Open(origin) => self.open(origin)?,
            Command::CancelLearning => self.stop_learning(),
            Command::Edit => self.edit()?,
            Command::SaveAs { name } => {
                let mut instrument = Instrument { name: name.trim().into(), ..self.as_preset() };
                let path = self.shared().library.save(&mut instrument)?;
                self.shared().notices.tell(format!("Saved “{}” in the library.", instrument.name));
                self.shared().play(Arc::new(Loaded::new(instrument, Origin::File(path))?));
            }
            Command::Export(path) => {
                instrument::write(&path, &self.as_preset())?;
                self.shared().notices.tell(format!("Saved {}.", path.display()));
            }
            Command::Rename { path, name } => self.rename(path, &name)?,
            Command::Delete(path) => {
                let name = instrument::read(&path).map_or_else(|_| stem(&path), |it| it.name);
                self.trash.push(self.params.shared.library.delete(&path)?);
                self.shared().deleted.lock().push(name);
            }
            Command::UndoDelete => {
                if let Some(deleted) = self.trash.last() {
                    self.shared().library.restore(deleted)?;
                    self.shared().deleted.lock().pop();
                    self.trash.pop();
                }
            }
            Command::ListFolder(path) => {
                let folder = Arc::new(Folder::list(path)?);
                *self.shared().folder.lock() = Some(folder);
            }
        }
        Ok(())
    }

    fn open(&mut self, origin: Origin) -> Outcome {
        let instrument = match &origin {
            Origin::Factory(name) => {
                factory::find(name).ok_or("No such instrument is built in.")?.load()?
            }
            Origin::File(path) if has_extension(path, "scl") => {
                return self.retune(|s| s.load_scale(path));
            }
            Origin::File(path) if has_extension(path, "kbm") => {
                return self.retune(|s| s.load_map(path));
            }
            Origin::File(path) => match (instrument::read(path), audio::Reader::open(path)) {
                (Ok(instrument), _) => instrument,
                (_, Ok(_)) => {
                    self.stop_learning();
                    let file = path.clone();
                    let fit = Fit::start(move |progress, stop| learn_file(&file, progress, stop));
                    self.fit = Some((path.clone(), fit));
                    return Ok(());
                }
                (Err(error), _) if has_extension(path, instrument::EXTENSION) => {
                    return Err(error.into());
                }
                (_, Err(error)) => return Err(error.into()),
            },
            Origin::Memory => return Ok(()),
        };
        self.shared().notices.dismiss();
        self.choose(instrument, origin)
    }

    /// Programs count along the browser's list. One that is playing already keeps its edits.
    fn load_program(&self, number: usize) -> Outcome {
        let files = self.shared().library.entries();
        let (instrument, origin) = match files.get(number) {
            Some(entry) => (instrument::read(&entry.path)?, Origin::File(entry.path.clone())),
            None => {
                let Some(entry) = factory::all().get(number - files.len()) else { return Ok(()) };
                (entry.load()?, Origin::Factory(entry.name.clone()))
            }
        };
        let playing = self.shared().loaded();
        let is_playing = match playing.origin {
            Origin::Memory => playing.instrument.name == instrument.name,
            _ => playing.origin == origin,
        };
        if !is_playing {
            let loaded = Arc::new(Loaded::new(instrument, origin)?);
            self.params.load_settings(&loaded.instrument.settings);
            self.shared().play(loaded);
        }
        Ok(())
    }

    fn retune(
        &self,
        load: impl FnOnce(&mut Scala) -> Result<(), eigentone_files::Error>,
    ) -> Outcome {
        let mut scala = self.shared().scala();
        load(&mut scala)?;
        self.shared().notices.dismiss();
        Ok(self.shared().tune(scala)?)
    }

    /// Plays an instrument that the user asked for, with its settings.
    fn choose(&self, instrument: Instrument, origin: Origin) -> Outcome {
        let loaded = Arc::new(Loaded::new(instrument, origin)?);
        let mut preset = self.shared().preset.lock();
        *preset = Some(loaded.instrument.settings.clone());
        self.shared().play(loaded);
        Ok(())
    }

    fn edit(&self) -> Outcome {
        let shared = self.shared();
        let Some(instrument) = shared.draft.lock().clone() else { return Ok(()) };
        let loaded = Loaded::new(instrument.clone(), shared.loaded().origin.clone());
        // Meanwhile the edit may have been undone, or followed by another.
        let mut draft = shared.draft.lock();
        if draft.is_some() {
            draft.take_if(|draft| *draft == instrument);
            let loaded =
                loaded.map_err(|problem| format!("The edit was not made, as {problem}"))?;
            shared.play(Arc::new(Loaded { is_edited: true, ..loaded }));
        }
        Ok(())
    }

    fn as_preset(&self) -> Instrument {
        let settings = self.params.set().preset();
        Instrument { settings, ..self.shared().loaded().instrument.clone() }
    }

    fn rename(&self, path: PathBuf, name: &str) -> Outcome {
        let (new_path, Instrument { name, .. }) = self.shared().library.rename(&path, name)?;
        let loaded = self.shared().loaded();
        if loaded.origin == Origin::File(path) {
            let instrument = Instrument { name, ..loaded.instrument.clone() };
            let renamed = Loaded::new(instrument, Origin::File(new_path))?;
            self.shared().play(Arc::new(Loaded { is_edited: loaded.is_edited, ..renamed }));
        }
        Ok(())
    }

    fn stop_learning(&mut self) {
        self.fit = None;
        *self.shared().learning.lock() = None;
    }

    fn watch_fit(&mut self) -> Outcome {
        let Some((path, fit)) = &mut self.fit else { return Ok(()) };
        let (path, fraction) = (path.clone(), fit.fraction());
        let outcome = match fit.poll() {
            None => {
                *self.shared().learning.lock() = Some(Learning { name: stem(&path), fraction });
                return Ok(());
            }
            Some(Ok(learned)) => self.keep(learned, stem(&path)),
            Some(Err(FitError::Cancelled)) => Ok(()),
            Some(Err(FitError::Failed(problem))) => {
                Err(eigentone_files::Error::new(&path, problem).into())
            }
        };
        self.stop_learning();
        self.next_listing = Instant::now();
        outcome
    }

    fn keep(&self, Learned { mut instrument, notes, .. }: Learned, name: String) -> Outcome {
        instrument.name = name;
        let stored = self.shared().library.save(&mut instrument);
        let told = format!("Learned “{}”. {}", instrument.name, notes.join(" "));
        self.choose(instrument, stored.as_ref().cloned().map_or(Origin::Memory, Origin::File))?;
        stored.map_err(|error| format!("It plays and stays in the project, but {error}"))?;
        self.shared().notices.tell(told.trim_end());
        Ok(())
    }

    /// Gives whether the list is complete.
    fn list(&mut self) -> bool {
        let shared = &self.params.shared;
        let (items, is_complete) = self.browser.update(&shared.library);
        let shown = shared.items.lock().clone();
        if *shown != *items {
            *shared.items.lock() = items.into();
            shared.window.request_repaint();
        }
        if is_complete {
            self.next_listing = Instant::now() + LISTING_PAUSE;
        }
        is_complete
    }
}

fn learn_file(path: &Path, progress: &Progress, stop: &AtomicBool) -> Result<Learned, FitError> {
    let watch = |_| match stop.load(Ordering::Relaxed) {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    let excerpt = audio::read_excerpt(path, MAX_RECORDING_S, watch);
    let excerpt = excerpt.map_err(|error| FitError::Failed(error.problem().into()))?;
    let excerpt = excerpt.ok_or(FitError::Cancelled)?;
    let note = excerpt.note();
    let mut learned = eigentone_learn::learn(&[excerpt.recording], Options::default(), progress)?;
    learned.notes.splice(..0, note);
    Ok(learned)
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
