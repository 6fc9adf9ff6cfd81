//! What the editor knows of its Synth in one frame, and every change that it makes to it.

use std::sync::Arc;

use eigentone_dsp::follow::Gesture;
use eigentone_dsp::play::{Control, Controls, Event, Notes, Snapshot};
use eigentone_dsp::{Model, Preset, Zone};
use eigentone_files::scala::Scala;
use eigentone_instruments::Loaded;
use eigentone_ui::Turn;

use super::history::{History, Step};
use crate::api::EditorApi;

/// The velocity that is as hard as the hardest take.
const AUDITION_VELOCITY: f32 = 100.0 / 127.0;
/// How long the note on a chosen instrument is held.
const PREVIEW_S: f64 = 0.7;

pub struct Session {
    pub api: EditorApi,
    pub loaded: Arc<Loaded>,
    /// The selected zone as it was when it was selected. The picture's axes and handles come from
    /// it, so that they stand still under an edit.
    pub baseline: Arc<Zone>,
    pub controls: Controls,
    pub snapshot: Snapshot,
    pub scala: Scala,
    pub history: History,
    /// The loaded instrument, or an edit of it that the worker has yet to prepare.
    shown: Arc<Preset>,
    selected: usize,
    /// The zones that have begun to sound and the keys that have gone down in this frame, as bits.
    pressed_keys: u128,
    started_zones: u128,
    /// The control that the user holds, with its value when they took hold and its value now.
    held: Option<(Control, [f32; 2])>,
    /// The on-screen key that is down, and whether a point in gesture space is being played.
    key: Option<u8>,
    is_pointing: bool,
    /// The notes that are held on the computer's keyboard, as bits.
    typed: u128,
    /// The key that is played on an instrument that was just chosen, and when it is let go.
    preview: Option<(u8, f64)>,
    time_s: f64,
}

impl Session {
    pub fn new(api: EditorApi) -> Self {
        let loaded = api.instruments.loaded();
        api.watch_zone(loaded.preset.middle_index());
        Self {
            shown: loaded.preset.clone(),
            selected: loaded.preset.middle_index(),
            baseline: Arc::new(loaded.preset.middle().clone()),
            loaded,
            controls: api.controls(),
            snapshot: Snapshot::default(),
            scala: api.instruments.scala(),
            history: History::default(),
            pressed_keys: 0,
            started_zones: 0,
            held: None,
            key: None,
            is_pointing: false,
            typed: 0,
            preview: None,
            time_s: 0.0,
            api,
        }
    }

    /// Catches up with the Synth, and notes what has changed there for undo.
    pub fn begin_frame(&mut self, egui: &egui::Context) {
        self.time_s = egui.input(|input| input.time);
        if !egui.input(|input| input.pointer.any_down() || input.pointer.any_released()) {
            self.let_go();
        }
        let was_chosen = self.api.apply_preset();
        // Asked first, so that the instrument is never older than an edit that is said to be done.
        let is_editing = self.api.instruments.is_editing();
        let loaded = self.api.instruments.loaded();
        let is_new = !Arc::ptr_eq(&loaded, &self.loaded);
        if !is_editing && (is_new || !Arc::ptr_eq(&loaded.preset, &self.shown)) {
            let is_other = was_chosen || loaded.preset.zones != self.loaded.preset.zones;
            if is_new && is_other && !loaded.is_edited {
                let before = Step::Sound(self.loaded.clone(), Some(self.controls.preset()));
                self.history.record(before, self.time_s);
            }
            self.show(loaded);
        }
        self.play_preview(
            egui,
            was_chosen && self.api.instruments.auditions() && !self.api.role().is_effect,
        );
        let scala = self.api.instruments.scala();
        if scala != self.scala {
            let before = std::mem::replace(&mut self.scala, scala);
            self.history.record(Step::Tuning(before), self.time_s);
        }
        let Snapshot { sounding_zones, keys_down, .. } = self.snapshot;
        (self.controls, self.snapshot) = (self.api.controls(), self.api.snapshot());
        self.started_zones = self.snapshot.sounding_zones & !sounding_zones;
        self.pressed_keys = self.snapshot.keys_down & !keys_down;
    }

    /// Ends the note of the last choice once it is due, and if `begins` plays the next.
    fn play_preview(&mut self, egui: &egui::Context, begins: bool) {
        if self.preview.is_some_and(|(_, until_s)| begins || self.time_s >= until_s) {
            self.end_preview();
        }
        if begins {
            let key = self.api.instruments.loaded().preset.middle().key;
            self.api.play(Event::NoteOn { channel: 0, key, id: None, velocity: AUDITION_VELOCITY });
            self.preview = Some((key, self.time_s + PREVIEW_S));
        }
        if let Some((_, until_s)) = self.preview {
            egui.request_repaint_after_secs((until_s - self.time_s) as f32);
        }
    }

    fn end_preview(&mut self) {
        if let Some((key, _)) = self.preview.take() {
            self.api.play(Event::NoteOff(Notes::key(0, key)));
        }
    }

    fn show(&mut self, loaded: Arc<Loaded>) {
        let is_other = loaded.origin != self.loaded.origin;
        let has_other_zones = loaded.preset.zones.len() != self.shown.zones.len();
        (self.shown, self.loaded) = (loaded.preset.clone(), loaded);
        if is_other || self.selected >= self.shown.zones.len() {
            self.select(self.shown.middle_index());
        } else if has_other_zones || !self.loaded.is_edited {
            self.select(self.selected);
        }
    }

    pub fn preset(&self) -> Arc<Preset> {
        self.shown.clone()
    }

    /// Whether the second instrument is of the other kind.
    pub fn has_both_kinds(&self) -> bool {
        let kind = |preset: &Preset| std::mem::discriminant(&preset.zones[0].model);
        self.shown.second.as_ref().is_some_and(|second| kind(second) != kind(&self.shown))
    }

    /// The index of the selected zone.
    pub fn zone_index(&self) -> usize {
        self.selected
    }

    pub fn zone(&self) -> &Zone {
        &self.shown.zones[self.selected]
    }

    /// The engine's picture, unless it is still that of another zone.
    pub fn shown_snapshot(&self) -> Option<&Snapshot> {
        Some(&self.snapshot).filter(|snapshot| snapshot.watched_zone == self.selected)
    }

    pub fn select(&mut self, index: usize) {
        self.selected = index.min(self.shown.zones.len() - 1);
        self.baseline = Arc::new(self.zone().clone());
        self.api.watch_zone(self.selected);
    }

    /// Selects the zone of the key that was played last.
    pub fn follow_playing(&mut self) {
        let among = |bits: u128| (0..self.shown.zones.len()).filter(move |it| bits >> it & 1 == 1);
        let played = match self.pressed_keys.checked_ilog2() {
            Some(key) => among(self.snapshot.sounding_zones)
                .min_by_key(|&index| self.shown.zones[index].key.abs_diff(key as u8)),
            // A drum pad's key may be up again before any snapshot has shown it.
            None => among(self.started_zones).next(),
        };
        if let Some(index) = played.filter(|&index| index != self.selected) {
            self.select(index);
        }
    }

    /// Plays the selected zone: one blow, or a note for as long as the mouse is down.
    pub fn audition(&mut self) {
        match self.zone().model {
            Model::Modal(_) => {
                self.api.play(Event::StrikeZone { zone: self.selected, strength: 1.0 })
            }
            Model::Cycle(_) => self.press(Some((self.zone().key, AUDITION_VELOCITY))),
        }
    }

    /// Marks the place that undo goes back to from the edits that follow.
    pub fn begin_edit(&mut self) {
        self.history.record(Step::Sound(self.loaded.clone(), None), self.time_s);
    }

    /// `change` gets the instrument and the index of the selected zone, and must keep that zone.
    pub fn edit(&mut self, change: impl FnOnce(&mut Preset, usize)) {
        change(Arc::make_mut(&mut self.shown), self.selected);
        self.api.instruments.edit(self.shown.clone());
    }

    pub fn edit_zone(&mut self, change: impl FnOnce(&mut Zone)) {
        self.edit(|preset, index| change(&mut preset.zones[index]));
    }

    /// Adds or removes zones, as one step for undo. `change` gives the zone to select.
    pub fn rearrange(&mut self, change: impl FnOnce(&mut Preset, usize) -> usize) {
        self.begin_edit();
        let mut next = 0;
        self.edit(|preset, index| next = change(preset, index));
        self.select(next);
    }

    /// Passes a knob's turn on to the host as an automation gesture.
    pub fn turn(&mut self, control: Control, turn: Turn) {
        if turn.began {
            self.end_gesture();
            self.api.begin_gesture(control);
            self.held = Some((control, [self.controls[control]; 2]));
        }
        let Some((_, [_, now])) = self.held.as_mut().filter(|held| held.0 == control) else {
            return;
        };
        if let Some(travel) = turn.travel {
            *now = control.info().value_at(travel);
            self.api.set_control(control, *now);
            self.controls.set(control, *now);
        }
        if turn.ended {
            self.end_gesture();
        }
    }

    fn end_gesture(&mut self) {
        let Some((control, [before, now])) = self.held.take() else { return };
        self.api.end_gesture(control);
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
                self.api.instruments.restore(loaded.clone());
                self.show(loaded);
                opposite
            }
            Step::Tuning(scala) => {
                self.api.instruments.set_scala(scala.clone());
                Step::Tuning(std::mem::replace(&mut self.scala, scala))
            }
        };
        self.api.set_controls(&controls);
        self.controls = controls;
        opposite
    }

    /// The on-screen key that is down.
    pub fn key(&self) -> Option<u8> {
        self.key
    }

    /// Plays one key with the mouse at a velocity, or lets it go. The new key goes down
    /// first, so that a slide is a legato.
    pub fn press(&mut self, key: Option<(u8, f32)>) {
        let before = std::mem::replace(&mut self.key, key.map(|(key, _)| key));
        if before == self.key {
            return;
        }
        if let Some((key, velocity)) = key {
            self.api.play(Event::NoteOn { channel: 0, key, id: None, velocity });
        }
        if let Some(key) = before {
            self.api.play(Event::NoteOff(Notes::key(0, key)));
        }
    }

    /// Plays the notes that are held on the computer's keyboard, and ends those that no longer are.
    pub fn hold_typed(&mut self, notes: u128) {
        let changed = std::mem::replace(&mut self.typed, notes) ^ notes;
        for key in (0..128).filter(|key| changed >> key & 1 == 1) {
            self.api.play(match notes >> key & 1 {
                1 => Event::NoteOn { channel: 0, key, id: None, velocity: AUDITION_VELOCITY },
                _ => Event::NoteOff(Notes::key(0, key)),
            });
        }
    }

    /// Plays a point in gesture space, or ends it.
    pub fn point(&mut self, gesture: Option<Gesture>) {
        if std::mem::replace(&mut self.is_pointing, gesture.is_some()) || gesture.is_some() {
            self.api.play(Event::Gesture(gesture));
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
        self.end_preview();
        self.hold_typed(0);
        self.api.midi_learn().wait(None);
        self.let_go();
    }
}
