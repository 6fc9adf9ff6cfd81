//! All that an editor may see of a plugin's instrument and library, and do with them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use eigentone_dsp::Preset;
use eigentone_files::scala::Scala;
use eigentone_plugin::Notices;

use crate::job::Command;
use crate::listing::{Folder, Item, Kind};
use crate::loaded::{Loaded, Origin};
use crate::marks::{Mark, Marks};
use crate::store::{InstrumentStore, Learning};

/// An editor's way to its plugin's instrument. No call waits for the disk or a fit.
///
/// Whatever changes asks the window to repaint. Whatever fails leaves the sound as it is, and says
/// why in [`notices`](Self::notices).
#[derive(Clone)]
pub struct Instruments {
    pub(crate) store: Arc<InstrumentStore>,
    pub(crate) send: Arc<dyn Fn(Command) + Send + Sync>,
}

impl Instruments {
    /// Lists the library now, for an editor that has just opened.
    pub fn refresh(&self) {
        *self.store.chosen_settings.lock() = None;
        (self.send)(Command::List);
    }

    /// The settings of an instrument that was just opened, once. The editor moves the controls.
    pub fn take_settings(&self) -> Option<BTreeMap<String, f32>> {
        self.store.chosen_settings.lock().take()
    }

    /// The message to show.
    pub fn notices(&self) -> &Notices {
        &self.store.frontend.notices
    }

    /// The instrument that new notes play. `Arc::ptr_eq` tells whether it has changed.
    pub fn loaded(&self) -> Arc<Loaded> {
        self.store.loaded()
    }

    /// Goes back at once to what [`loaded`](Self::loaded) gave earlier, for undo and redo.
    pub fn restore(&self, loaded: Arc<Loaded>) {
        let mut draft = self.store.draft.lock();
        *draft = None;
        self.store.play(loaded);
    }

    /// Plays and keeps an edited instrument. It may be called in each frame of a drag.
    pub fn edit(&self, preset: Arc<Preset>) {
        *self.store.draft.lock() = Some(preset);
        (self.send)(Command::Edit);
    }

    /// Whether the last edit has yet to show in [`loaded`](Self::loaded).
    pub fn is_editing(&self) -> bool {
        self.store.draft.lock().is_some()
    }

    /// The library's instruments, newest first, then the factory's.
    pub fn items(&self) -> Arc<[Item]> {
        self.store.items.lock().clone()
    }

    /// Whether an instrument plays a note when it is chosen.
    pub fn auditions(&self) -> bool {
        self.marks().auditions
    }

    pub(crate) fn marks(&self) -> Arc<Marks> {
        self.store.marks.lock().clone()
    }

    pub(crate) fn mark(&self, mark: Mark) {
        (self.send)(Command::Mark(mark));
    }

    /// A capture that has appeared since the plugin was made, unless it has been played or refused.
    pub fn offered(&self) -> Option<Item> {
        let origin = Origin::File(self.store.offered.lock().clone()?);
        if self.loaded().origin == origin {
            self.dismiss_offer();
            return None;
        }
        let is_it = |item: &&Item| item.origin == origin && !matches!(item.kind, Kind::Damaged(_));
        self.items().iter().find(is_it).cloned()
    }

    /// Forgets that capture.
    pub fn dismiss_offer(&self) {
        *self.store.offered.lock() = None;
    }

    /// Where the library is.
    pub fn library_folder(&self) -> &Path {
        self.store.library.folder()
    }

    /// Loads an item, or any file by [`Origin::File`]: an instrument, a Scala scale or keyboard
    /// map, or a recording, a folder of samples or an SFZ to learn.
    pub fn open(&self, origin: Origin) {
        (self.send)(Command::Open { origin, as_kit: false });
    }

    /// Like [`open`](Self::open), but each object that is learned gets a pad of its own.
    pub fn open_as_kit(&self, origin: Origin) {
        (self.send)(Command::Open { origin, as_kit: true });
    }

    /// Reads an item without playing it. The answer shows in [`inspected`](Self::inspected).
    pub fn inspect(&self, origin: Origin) {
        (self.send)(Command::Inspect(origin));
    }

    /// The item's instrument, if it was the last to be read.
    pub fn inspected(&self, origin: &Origin) -> Option<Arc<Preset>> {
        self.store.inspected.lock().clone().filter(|it| it.0 == *origin).map(|it| it.1)
    }

    /// What is being learned.
    pub fn learning(&self) -> Option<Learning> {
        self.store.learning.lock().clone()
    }

    /// Stops learning.
    pub fn cancel_learning(&self) {
        (self.send)(Command::CancelLearning);
    }

    /// Stores the instrument with its edits and controls in the library, and replaces nothing.
    pub fn save_as(&self, name: &str) {
        (self.send)(Command::SaveAs { name: name.into() });
    }

    /// Writes the instrument with its edits and controls to `path`, replacing what is there.
    pub fn export(&self, path: PathBuf) {
        (self.send)(Command::Export(path));
    }

    /// Renames an instrument in the library.
    pub fn rename(&self, path: PathBuf, name: &str) {
        (self.send)(Command::Rename { path, name: name.into() });
    }

    /// Moves a file to the library's trash. If it is loaded, it plays on.
    pub fn delete(&self, path: PathBuf) {
        (self.send)(Command::Delete(path));
    }

    /// The name of what [`undo_delete`](Self::undo_delete) would bring back.
    pub fn last_deleted(&self) -> Option<String> {
        self.store.deleted.lock().last().cloned()
    }

    /// Brings back the file that was deleted last.
    pub fn undo_delete(&self) {
        (self.send)(Command::UndoDelete);
    }

    /// The scale and keyboard map. [`open`](Self::open) loads either.
    pub fn scala(&self) -> Scala {
        self.store.scala()
    }

    /// Sets the scale and keyboard map at once, to clear one or for undo.
    pub fn set_scala(&self, scala: Scala) {
        self.store.tune(scala).unwrap_or_else(|error| self.notices().error(error));
    }

    /// Lists a folder for a file chooser. The answer shows in [`folder`](Self::folder).
    pub fn list_folder(&self, path: PathBuf) {
        (self.send)(Command::ListFolder(path));
    }

    /// The folder that was listed last.
    pub fn folder(&self) -> Option<Arc<Folder>> {
        self.store.folder.lock().clone()
    }
}
