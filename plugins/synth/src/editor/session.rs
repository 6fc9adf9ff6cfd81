//! What the editor knows of its Synth in one frame, and every change that it makes to it.

use std::sync::Arc;

use eigentone_dsp::Instrument;
use eigentone_dsp::follow::Gesture;
use eigentone_dsp::play::{Control, Controls, Event, Notes, Snapshot};
use eigentone_files::scala::Scala;
use eigentone_ui::Turn;

use super::history::{History, Step};
use crate::{Handle, Loaded};

pub struct Session {
    pub handle: Handle,
    pub loaded: Arc<Loaded>,
    /// The instrument as it was before the user's edits.
    pub original: Arc<Loaded>,
    pub controls: Controls,
    pub snapshot: Snapshot,
    pub scala: Scala,
    pub history: History,
    /// The loaded instrument, or an edit of it that the worker has yet to prepare.
    shown: Arc<Instrument>,
    /// The control that the user holds, with its value when they took hold and its value now.
    held: Option<(Control, [f32; 2])>,
    /// The on-screen key that is down, and whether a point in gesture space is being played.
    key: Option<u8>,
    is_pointing: bool,
    time_s: f64,
}

impl Session {
    pub fn new(handle: Handle) -> Self {
        let loaded = handle.loaded();
        Self {
            shown: Arc::new(loaded.instrument.clone()),
            original: loaded.clone(),
            loaded,
            controls: handle.controls(),
            snapshot: Snapshot::default(),
            scala: handle.scala(),
            history: History::default(),
            held: None,
            key: None,
            is_pointing: false,
            time_s: 0.0,
            handle,
        }
    }

    /// Catches up with the Synth, and notes what has changed there for undo.
    pub fn begin_frame(&mut self, egui: &egui::Context) {
        self.time_s = egui.input(|input| input.time);
        if !egui.input(|input| input.pointer.any_down() || input.pointer.any_released()) {
            self.let_go();
        }
        let before = self.controls;
        let has_preset = self.handle.apply_preset();
        // Asked first, so that the instrument is never older than an edit that is said to be done.
        let is_editing = self.handle.is_editing();
        let loaded = self.handle.loaded();
        if !Arc::ptr_eq(&loaded, &self.loaded) && !is_editing {
            let is_other = has_preset || loaded.instrument.model != self.loaded.instrument.model;
            if is_other && !loaded.is_edited {
                self.history
                    .record(Step::Sound(self.loaded.clone(), Some(before.preset())), self.time_s);
            }
            self.take_on(loaded);
        }
        let scala = self.handle.scala();
        if scala != self.scala {
            let before = std::mem::replace(&mut self.scala, scala);
            self.history.record(Step::Tuning(before), self.time_s);
        }
        (self.controls, self.snapshot) = (self.handle.controls(), self.handle.snapshot());
    }

    fn take_on(&mut self, loaded: Arc<Loaded>) {
        if !loaded.is_edited || loaded.origin != self.original.origin {
            self.original = loaded.clone();
        }
        self.shown = Arc::new(loaded.instrument.clone());
        self.loaded = loaded;
    }

    pub fn instrument(&self) -> Arc<Instrument> {
        self.shown.clone()
    }

    /// Marks the place that undo goes back to from the edits that follow.
    pub fn begin_edit(&mut self) {
        self.history.record(Step::Sound(self.loaded.clone(), None), self.time_s);
    }

    pub fn edit(&mut self, change: impl FnOnce(&mut Instrument)) {
        change(Arc::make_mut(&mut self.shown));
        self.handle.edit(Instrument::clone(&self.shown));
    }

    /// Passes a knob's turn on to the host as an automation gesture.
    pub fn turn(&mut self, control: Control, turn: Turn) {
        if turn.began {
            self.end_gesture();
            self.handle.begin_gesture(control);
            self.held = Some((control, [self.controls[control]; 2]));
        }
        let Some((_, [_, now])) = self.held.as_mut().filter(|held| held.0 == control) else {
            return;
        };
        if let Some(travel) = turn.travel {
            *now = control.info().value_at(travel);
            self.handle.set_control(control, *now);
            self.controls.set(control, *now);
        }
        if turn.ended {
            self.end_gesture();
        }
    }

    fn end_gesture(&mut self) {
        let Some((control, [before, now])) = self.held.take() else { return };
        self.handle.end_gesture(control);
        if before != now {
            self.history.record(Step::Control(control, before), self.time_s);
        }
    }

    pub fn undo(&mut self) {
        if let Some(step) = self.history.undo.pop() {
            let opposite = self.go_to(step);
            self.history.redo.push(opposite);
        }
    }

    pub fn redo(&mut self) {
        if let Some(step) = self.history.redo.pop() {
            let opposite = self.go_to(step);
            self.history.undo.push(opposite);
        }
    }

    /// Gives the step that leads back.
    fn go_to(&mut self, step: Step) -> Step {
        let mut controls = self.controls;
        let opposite = match step {
            Step::Control(control, value) => {
                controls.set(control, value);
                Step::Control(control, self.controls[control])
            }
            Step::Sound(loaded, settings) => {
                settings.iter().for_each(|settings| controls.load_preset(settings));
                let opposite =
                    Step::Sound(self.loaded.clone(), settings.map(|_| self.controls.preset()));
                self.handle.restore(loaded.clone());
                self.take_on(loaded);
                opposite
            }
            Step::Tuning(scala) => {
                self.handle.set_scala(scala.clone());
                Step::Tuning(std::mem::replace(&mut self.scala, scala))
            }
        };
        self.handle.set_controls(&controls);
        self.controls = controls;
        opposite
    }

    /// The on-screen key that is down.
    pub fn key(&self) -> Option<u8> {
        self.key
    }

    /// Moves the mouse's one finger to a key with a velocity, or lifts it. The new key goes down
    /// first, so that a slide is a legato.
    pub fn press(&mut self, key: Option<(u8, f32)>) {
        let before = std::mem::replace(&mut self.key, key.map(|(key, _)| key));
        if before == self.key {
            return;
        }
        if let Some((key, velocity)) = key {
            self.handle.play(Event::NoteOn { channel: 0, key, id: None, velocity });
        }
        if let Some(key) = before {
            self.handle.play(Event::NoteOff(Notes::key(0, key)));
        }
    }

    /// Plays a point in gesture space, or ends it.
    pub fn point(&mut self, gesture: Option<Gesture>) {
        if std::mem::replace(&mut self.is_pointing, gesture.is_some()) || gesture.is_some() {
            self.handle.play(Event::Gesture(gesture));
        }
    }

    /// Ends all that the mouse holds, even if its widget has gone.
    fn let_go(&mut self) {
        self.end_gesture();
        self.press(None);
        self.point(None);
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.let_go();
    }
}
