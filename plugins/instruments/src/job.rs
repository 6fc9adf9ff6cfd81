//! The worker thread of an instrument store: files, the library, edits and learning.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant, SystemTime};

use eigentone_dsp::Preset;
use eigentone_files::library::{Deleted, Watch};
use eigentone_files::scala::Scala;
use eigentone_files::{audio, factory, instrument};
use eigentone_learn::{LearnedPreset, PresetOptions};
use eigentone_plugin::{Change, Fit, FitError, Job, Notices};
use ringbuf::traits::Consumer;

use crate::listing::{Folder, LibraryIndex};
use crate::loaded::{Loaded, Origin};
use crate::marks::{Mark, Marks};
use crate::store::{InstrumentStore, Learning};

/// This is also the longest that a program change waits to be noticed.
const TICK: Duration = Duration::from_millis(20);
/// The library is searched for captures at least this often, however large it is.
const LONGEST_FOLLOW_PAUSE: Duration = Duration::from_millis(300);
/// Within that, the pause is this many times what a search takes.
const FOLLOW_PAUSE_FACTOR: u32 = 100;
const LISTING_PAUSE: Duration = Duration::from_secs(1);
/// The most of a fit's notes that its message repeats.
const NOTES_TOLD: usize = 4;

/// What the worker needs of a plugin's parameters.
pub trait PluginControls: Send + Sync {
    /// Whether `Follow Captures` is on.
    fn follows_captures(&self) -> bool;

    /// The controls that are saved with an instrument, by id.
    fn settings(&self) -> BTreeMap<String, f32>;

    /// Moves the controls to an instrument's settings, with no editor and no gesture.
    fn load_settings(&self, settings: &BTreeMap<String, f32>);

    /// Whether the audio thread has moved a control or learned a controller since the last call.
    fn take_moved(&self) -> bool;

    /// An instrument that the plugin has captured itself since the last call.
    fn take_capture(&self) -> Option<(Preset, Origin)>;
}

pub(crate) enum Command {
    List,
    Open { origin: Origin, as_kit: bool },
    Inspect(Origin),
    CancelLearning,
    Edit,
    SaveAs { name: String },
    Export(PathBuf),
    Rename { path: PathBuf, name: String },
    Delete(PathBuf),
    UndoDelete,
    ListFolder(PathBuf),
    Mark(Mark),
}

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

pub(crate) struct LibraryJob {
    store: Arc<InstrumentStore>,
    controls: Arc<dyn PluginControls>,
    index: LibraryIndex,
    trash: Vec<Deleted>,
    made_at: SystemTime,
    /// Notices the captures since then. It is made when an editor first opens.
    captures: Option<Watch>,
    /// The plugin's own last capture, which it has played and so does not offer.
    own_capture: Option<Origin>,
    /// With the name for its instrument.
    fit: Option<(String, Fit<LearnedPreset>)>,
    next_follow: Instant,
    next_listing: Instant,
}

impl Job for LibraryJob {
    type Command = Command;

    fn obey(&mut self, command: Command) {
        if !matches!(command, Command::Edit) {
            self.next_listing = Instant::now();
        }
        let outcome = self.carry_out(command);
        self.report(outcome);
    }

    fn tick(&mut self) -> Duration {
        let (store, now) = (self.store.clone(), Instant::now());
        store.retired.lock().clear();
        if let Some(outcome) = store.program.serve(|number| self.load_program(number)) {
            store.frontend.host.announce(Change::Parameters);
            self.report(outcome);
        }
        if self.controls.take_moved() {
            [Change::Parameters, Change::State]
                .into_iter()
                .for_each(|it| store.frontend.host.announce(it));
            store.frontend.window.request_repaint();
        }
        if let Some((preset, origin)) = self.controls.take_capture() {
            self.own_capture = Some(origin.clone());
            let played = Loaded::new(preset, origin).map(|loaded| store.play(Arc::new(loaded)));
            self.report(played.map_err(Into::into));
            self.next_listing = now;
        }
        if now >= self.next_follow {
            store.follow_captures(|| self.controls.follows_captures());
            self.next_follow = now + LONGEST_FOLLOW_PAUSE.min(FOLLOW_PAUSE_FACTOR * now.elapsed());
        }
        if self.fit.is_some() {
            let outcome = self.poll_fit();
            self.report(outcome);
        }
        if store.is_dirty.swap(false, Ordering::AcqRel) {
            store.frontend.host.announce(Change::State);
        }
        if now >= self.next_listing && store.frontend.has_editor() && !self.list() {
            return Duration::ZERO;
        }
        TICK
    }
}

impl LibraryJob {
    pub fn new(store: Arc<InstrumentStore>, controls: Arc<dyn PluginControls>) -> Self {
        let (index, now) = (LibraryIndex::default(), Instant::now());
        Self {
            store,
            controls,
            index,
            trash: vec![],
            made_at: SystemTime::now(),
            captures: None,
            own_capture: None,
            fit: None,
            next_follow: now,
            next_listing: now,
        }
    }

    fn notices(&self) -> &Notices {
        &self.store.frontend.notices
    }

    fn report(&self, outcome: Outcome) {
        outcome.unwrap_or_else(|problem| self.notices().error(problem));
        self.store.frontend.window.request_repaint();
    }

    fn carry_out(&mut self, command: Command) -> Outcome {
        match command {
            Command::List => {}
            Command::Open { origin, as_kit } => self.open(origin, as_kit)?,
            Command::Inspect(origin) => {
                let preset = Arc::new(read(&origin)?);
                *self.store.inspected.lock() = Some((origin, preset));
            }
            Command::CancelLearning => self.stop_learning(),
            Command::Edit => self.prepare_edit()?,
            Command::SaveAs { name } => {
                let mut preset = self.with_controls();
                preset.name = name.trim().into();
                let path = self.store.library.save_preset(&mut preset)?;
                self.notices().tell(format!("Saved “{}” in the library.", preset.name));
                self.store.play(Arc::new(Loaded::new(preset, Origin::File(path))?));
            }
            Command::Export(path) => {
                instrument::write_preset(&path, &self.with_controls())?;
                self.notices().tell(format!("Saved {}.", path.display()));
            }
            Command::Rename { path, name } => self.rename(path, &name)?,
            Command::Delete(path) => {
                let name =
                    instrument::read_preset(&path).map_or_else(|_| stem(&path), |it| it.name);
                self.trash.push(self.store.library.delete(&path)?);
                self.store.deleted.lock().push(name);
            }
            Command::UndoDelete => {
                if let Some(deleted) = self.trash.last() {
                    self.store.library.restore(deleted)?;
                    self.store.deleted.lock().pop();
                    self.trash.pop();
                }
            }
            Command::Mark(mark) => Marks::change(&self.store.library, mark)?,
            Command::ListFolder(path) => {
                let folder = Arc::new(Folder::list(path)?);
                *self.store.folder.lock() = Some(folder);
            }
        }
        Ok(())
    }

    fn open(&mut self, origin: Origin, as_kit: bool) -> Outcome {
        let preset = match &origin {
            Origin::Memory => return Ok(()),
            Origin::Factory(_) => read(&origin)?,
            Origin::File(path) if eigentone_import::is_library(path) => {
                self.start_learning(path, as_kit);
                return Ok(());
            }
            Origin::File(path) if has_extension(path, "scl") => {
                return self.retune(|scala| scala.load_scale(path));
            }
            Origin::File(path) if has_extension(path, "kbm") => {
                return self.retune(|scala| scala.load_map(path));
            }
            Origin::File(path) => match (read(&origin), audio::Reader::open(path)) {
                (Ok(preset), _) => preset,
                (_, Ok(_)) => {
                    self.start_learning(path, as_kit);
                    return Ok(());
                }
                (Err(error), _) if has_extension(path, instrument::EXTENSION) => return Err(error),
                (_, Err(error)) => return Err(error.into()),
            },
        };
        self.notices().dismiss();
        self.choose(preset, origin)
    }

    /// Programs count along the browser's list. One that is playing already keeps its edits.
    fn load_program(&self, number: usize) -> Outcome {
        let files = self.store.library.entries().into_iter().map(|it| Origin::File(it.path));
        let built_in = factory::all().iter().map(|entry| Origin::Factory(entry.name.clone()));
        let Some(origin) = files.chain(built_in).nth(number) else { return Ok(()) };
        let preset = read(&origin)?;
        if !self.store.loaded().is(&origin, &preset.name) {
            let loaded = Arc::new(Loaded::new(preset, origin)?);
            self.controls.load_settings(&loaded.preset.settings);
            self.store.play(loaded);
        }
        Ok(())
    }

    fn retune(
        &self,
        load: impl FnOnce(&mut Scala) -> Result<(), eigentone_files::Error>,
    ) -> Outcome {
        let mut scala = self.store.scala();
        load(&mut scala)?;
        self.notices().dismiss();
        Ok(self.store.tune(scala)?)
    }

    /// Plays an instrument that the user asked for, and leaves its settings to the editor.
    fn choose(&self, preset: Preset, origin: Origin) -> Outcome {
        let loaded = Arc::new(Loaded::new(preset, origin)?);
        let mut settings = self.store.chosen_settings.lock();
        *settings = Some(loaded.preset.settings.clone());
        self.store.play(loaded);
        Ok(())
    }

    fn prepare_edit(&self) -> Outcome {
        let Some(preset) = self.store.draft.lock().clone() else { return Ok(()) };
        let loaded = self.store.loaded().edited(preset.clone());
        // Meanwhile the edit may have been undone, or followed by another.
        let mut draft = self.store.draft.lock();
        if draft.is_some() {
            draft.take_if(|draft| Arc::ptr_eq(draft, &preset));
            let loaded =
                loaded.map_err(|problem| format!("The edit was not made, as {problem}"))?;
            self.store.play(Arc::new(loaded));
        }
        Ok(())
    }

    /// The instrument that plays, with the controls as they are now.
    fn with_controls(&self) -> Preset {
        let mut preset = Preset::clone(&self.store.loaded().preset);
        preset.settings = self.controls.settings();
        preset
    }

    fn rename(&self, path: PathBuf, name: &str) -> Outcome {
        let (new_path, renamed) = self.store.library.rename_preset(&path, name)?;
        let moved = Mark::Moved(Origin::File(path.clone()), Origin::File(new_path.clone()));
        Marks::change(&self.store.library, moved)?;
        let loaded = self.store.loaded();
        if loaded.origin == Origin::File(path) {
            let mut preset = Preset::clone(&loaded.preset);
            preset.name = renamed.name;
            let renamed = Loaded::new(preset, Origin::File(new_path))?;
            self.store.play(Arc::new(Loaded { is_edited: loaded.is_edited, ..renamed }));
        }
        Ok(())
    }

    fn start_learning(&mut self, path: &Path, as_kit: bool) {
        self.stop_learning();
        self.notices().dismiss();
        let (paths, mut options) = ([path.to_owned()], PresetOptions::default());
        options.kit = as_kit;
        let fit = Fit::start(move |progress, _| {
            let learned = eigentone_import::learn_from(&paths, &options, progress);
            learned.map_err(|error| FitError::Failed(error.to_string()))
        });
        self.fit = Some((stem(path), fit));
    }

    fn stop_learning(&mut self) {
        self.fit = None;
        *self.store.learning.lock() = None;
    }

    fn poll_fit(&mut self) -> Outcome {
        let Some((name, fit)) = &mut self.fit else { return Ok(()) };
        let (name, fraction) = (name.clone(), fit.fraction());
        let outcome = match fit.poll() {
            None => {
                *self.store.learning.lock() = Some(Learning { name, fraction });
                return Ok(());
            }
            Some(Ok(learned)) => self.keep(learned, name),
            Some(Err(FitError::Cancelled)) => Ok(()),
            Some(Err(FitError::Failed(problem))) => Err(problem.into()),
        };
        self.stop_learning();
        self.next_listing = Instant::now();
        outcome
    }

    fn keep(
        &self,
        LearnedPreset { mut preset, notes, .. }: LearnedPreset,
        name: String,
    ) -> Outcome {
        preset.name = name;
        let stored = self.store.library.save_preset(&mut preset);
        let told = &notes[..notes.len().min(NOTES_TOLD)];
        let mut message = format!("Learned “{}”. {}", preset.name, told.join(" "));
        if notes.len() > told.len() {
            message +=
                &format!(" `eigentone learn` prints {} more notes.", notes.len() - told.len());
        }
        self.choose(preset, stored.as_ref().cloned().map_or(Origin::Memory, Origin::File))?;
        stored.map_err(|error| format!("It plays and stays in the project, but {error}"))?;
        self.notices().tell(message.trim_end());
        Ok(())
    }

    /// Offers the `newest` capture, if there is one, but never the plugin's own.
    fn offer(&self, newest: Option<PathBuf>) {
        let mut offered = self.store.offered.lock();
        if newest.is_some() && !self.controls.follows_captures() {
            *offered = newest;
            self.store.frontend.window.request_repaint();
        }
        // Its file can be noticed before the plugin has handed it over.
        offered.take_if(|path| self.own_capture == Some(Origin::File(path.clone())));
    }

    /// Gives whether the list is complete.
    fn list(&mut self) -> bool {
        let watch = || Watch::new(self.store.library.clone(), Some(self.made_at));
        let news = self.captures.get_or_insert_with(watch).news();
        self.offer(news.into_iter().next().map(|newest| newest.path));
        let (items, is_complete) = self.index.update(&self.store.library);
        let shown = self.store.items.lock().clone();
        if *shown != *items {
            *self.store.items.lock() = items.into();
            self.store.frontend.window.request_repaint();
        }
        let marks = Arc::new(Marks::read(&self.store.library).unwrap_or_default());
        if std::mem::replace(&mut *self.store.marks.lock(), marks.clone()) != marks {
            self.store.frontend.window.request_repaint();
        }
        if is_complete {
            self.next_listing = Instant::now() + LISTING_PAUSE;
        }
        is_complete
    }
}

fn read(origin: &Origin) -> Outcome<Preset> {
    Ok(match origin {
        Origin::File(path) => instrument::read_preset(path)?,
        Origin::Factory(name) => {
            factory::find(name).ok_or("No such instrument is built in.")?.load_preset()?
        }
        Origin::Memory => return Err("That instrument is only in its own project.".into()),
    })
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// A folder's name keeps its dots.
fn stem(path: &Path) -> String {
    let name = if path.is_dir() { path.file_name() } else { path.file_stem() };
    name.unwrap_or_default().to_string_lossy().into_owned()
}
