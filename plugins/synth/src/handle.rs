//! All that the editor may see and do. No call waits for the disk, a fit or the audio thread.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use eigentone_dsp::Instrument;
use eigentone_dsp::play::{Control, Controls, Event, Snapshot};
use eigentone_files::scala::Scala;
use eigentone_plugin::Notices;
use nice_plug::context::gui::GuiContext;
use ringbuf::traits::Producer;

use crate::browser::{Folder, Item};
use crate::desk::Command;
use crate::params::{ControlParam, SynthParams};
use crate::shared::{Learning, Loaded, Origin};

/// An editor's way to its Synth. Snapshots and the list of instruments are made while one exists.
///
/// Whatever changes asks the window to repaint. Whatever fails leaves the sound as it is, and says
/// why in [`notices`](Self::notices).
pub struct Handle {
    params: Arc<SynthParams>,
    send: Arc<dyn Fn(Command) + Send + Sync>,
    host: GuiContext,
}

/// Calls a method of the host's setter on either type of parameter.
macro_rules! tell_host {
    ($handle:ident . $method:ident ($control:expr $(, $value:expr)?)) => {
        match $handle.params.control($control) {
            ControlParam::Smooth(param) => $handle.host.param_setter().$method(param $(, $value)?),
            ControlParam::Stepped(param) => {
                $handle.host.param_setter().$method(param $(, $value.round() as i32)?)
            }
        }
    };
}

impl Handle {
    pub(crate) fn new(
        params: Arc<SynthParams>,
        send: Arc<dyn Fn(Command) + Send + Sync>,
        host: GuiContext,
    ) -> Self {
        *params.shared.preset.lock() = None;
        params.shared.handles.fetch_add(1, Ordering::Relaxed);
        send(Command::List);
        Self { params, send, host }
    }

    /// Call this in each frame: it moves the controls to the settings of an instrument that was
    /// just opened. Gives whether there was one.
    pub fn apply_preset(&self) -> bool {
        let Some(settings) = self.params.shared.preset.lock().take() else { return false };
        let mut controls = self.controls();
        controls.load_preset(&settings);
        self.set_controls(&controls);
        true
    }

    /// The controls, without the host's modulation. A change may show only a block later.
    pub fn controls(&self) -> Controls {
        self.params.set()
    }

    /// Tells the host that the user has taken hold of a control.
    pub fn begin_gesture(&self, control: Control) {
        tell_host!(self.begin_set_parameter(control));
    }

    /// Sets a control's plain value, within a gesture.
    pub fn set_control(&self, control: Control, value: f32) {
        tell_host!(self.set_parameter(control, value));
    }

    /// Tells the host that the user has let go.
    pub fn end_gesture(&self, control: Control) {
        tell_host!(self.end_set_parameter(control));
    }

    /// Sets each control that differs, in one closed gesture each.
    pub fn set_controls(&self, controls: &Controls) {
        let now = self.controls();
        for &control in Control::ALL.iter().filter(|&&control| now[control] != controls[control]) {
            self.begin_gesture(control);
            self.set_control(control, controls[control]);
            self.end_gesture(control);
        }
    }

    /// Whether `Follow Captures` is on.
    pub fn follows_captures(&self) -> bool {
        self.params.follow.value()
    }

    /// Switches `Follow Captures`, in one closed gesture.
    pub fn follow_captures(&self, on: bool) {
        eigentone_plugin::set_parameter(&self.host, &self.params.follow, on);
    }

    /// The engine's latest picture.
    pub fn snapshot(&self) -> Snapshot {
        *self.params.shared.snapshots.lock().read()
    }

    /// Plays an on-screen key or gesture in the next block. End what you start before closing.
    pub fn play(&self, event: Event) {
        // Full only while the host is not processing, when nothing could be heard anyway.
        let _ = self.params.shared.events.lock().try_push(event);
    }

    /// The message to show.
    pub fn notices(&self) -> &Notices {
        &self.params.shared.notices
    }

    /// The instrument that new notes play. `Arc::ptr_eq` tells whether it has changed.
    pub fn loaded(&self) -> Arc<Loaded> {
        self.params.shared.loaded()
    }

    /// Goes back at once to what [`loaded`](Self::loaded) gave earlier, for undo and redo.
    pub fn restore(&self, loaded: Arc<Loaded>) {
        let mut draft = self.params.shared.draft.lock();
        *draft = None;
        self.params.shared.play(loaded);
    }

    /// Plays and keeps an edited instrument. It may be called in each frame of a drag.
    pub fn edit(&self, instrument: Instrument) {
        *self.params.shared.draft.lock() = Some(instrument);
        (self.send)(Command::Edit);
    }

    /// Whether the last edit has yet to show in [`loaded`](Self::loaded).
    pub fn is_editing(&self) -> bool {
        self.params.shared.draft.lock().is_some()
    }

    /// The library's instruments, newest first, then the factory's.
    pub fn items(&self) -> Arc<[Item]> {
        self.params.shared.items.lock().clone()
    }

    /// Where the library is.
    pub fn library_folder(&self) -> &Path {
        self.params.shared.library.folder()
    }

    /// Loads an item, or any file by [`Origin::File`]: an instrument, a Scala scale or keyboard
    /// map, or a recording to learn.
    pub fn open(&self, origin: Origin) {
        (self.send)(Command::Open(origin));
    }

    /// The recording that is being learned.
    pub fn learning(&self) -> Option<Learning> {
        self.params.shared.learning.lock().clone()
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
        self.params.shared.deleted.lock().last().cloned()
    }

    /// Brings back the file that was deleted last.
    pub fn undo_delete(&self) {
        (self.send)(Command::UndoDelete);
    }

    /// The scale and keyboard map. [`open`](Self::open) loads either.
    pub fn scala(&self) -> Scala {
        self.params.shared.scala()
    }

    /// Sets the scale and keyboard map at once, to clear one or for undo.
    pub fn set_scala(&self, scala: Scala) {
        self.params.shared.tune(scala).unwrap_or_else(|error| self.notices().trouble(error));
    }

    /// Lists a folder for a file chooser. The answer shows in [`folder`](Self::folder).
    pub fn list_folder(&self, path: PathBuf) {
        (self.send)(Command::ListFolder(path));
    }

    /// The folder that was listed last.
    pub fn folder(&self) -> Option<Arc<Folder>> {
        self.params.shared.folder.lock().clone()
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.params.shared.handles.fetch_sub(1, Ordering::Relaxed);
    }
}
