//! Which MIDI controller turns which control. The editor, the host and the audio thread all use
//! this, and none waits.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use eigentone_dsp::play::Control;

const FIELD: &str = "midi_learn";
/// The numbers from here up are the mode messages.
const CONTROLLERS: usize = 120;
/// Bank select and the registered parameters' messages are no knobs.
const RESERVED: [u8; 8] = [0, 6, 32, 38, 98, 99, 100, 101];

/// A control, or none.
#[derive(Default)]
struct Slot(AtomicUsize);

impl Slot {
    fn get(&self) -> Option<Control> {
        Control::ALL.get(self.0.load(Relaxed).checked_sub(1)?).copied()
    }

    fn set(&self, control: Option<Control>) {
        self.0.store(control.map_or(0, |control| control as usize + 1), Relaxed);
    }
}

pub(crate) struct MidiLearn {
    controls: [Slot; CONTROLLERS],
    /// The control that the next controller to move is given.
    waiting: Slot,
    has_changed: AtomicBool,
}

impl MidiLearn {
    pub fn new() -> Self {
        let controls = std::array::from_fn(|_| Slot::default());
        Self { controls, waiting: Slot::default(), has_changed: AtomicBool::new(false) }
    }

    /// Call when controller `number` moves. A control that waits to learn takes it. Gives the
    /// control that it turns.
    pub fn moved(&self, number: u8) -> Option<Control> {
        let slot =
            self.controls.get(usize::from(number)).filter(|_| !RESERVED.contains(&number))?;
        if let Some(control) = self.waiting.get() {
            self.forget(control);
            self.waiting.set(None);
            slot.set(Some(control));
        }
        slot.get().inspect(|_| self.has_changed.store(true, Relaxed))
    }

    pub fn wait(&self, control: Option<Control>) {
        self.waiting.set(control);
    }

    pub fn waiting(&self) -> Option<Control> {
        self.waiting.get()
    }

    pub fn controller(&self, control: Control) -> Option<usize> {
        self.controls.iter().position(|slot| slot.get() == Some(control))
    }

    pub fn forget(&self, control: Control) {
        self.controller(control).into_iter().for_each(|number| self.controls[number].set(None));
        self.has_changed.store(true, Relaxed);
    }

    /// Whether anything was learned, forgotten or turned since the last call.
    pub fn take_changed(&self) -> bool {
        self.has_changed.swap(false, Relaxed)
    }

    /// Adds a field such as `21=decay 74=morph` to a state, if anything was learned.
    pub fn save(&self, fields: &mut BTreeMap<String, String>) {
        let pair =
            |(number, slot): (usize, &Slot)| Some(format!("{number}={}", slot.get()?.info().id));
        let pairs: Vec<_> = self.controls.iter().enumerate().filter_map(pair).collect();
        fields.extend((!pairs.is_empty()).then(|| (FIELD.into(), pairs.join(" "))));
    }

    pub fn load(&self, fields: &BTreeMap<String, String>) {
        self.controls.iter().for_each(|slot| slot.set(None));
        let pairs = fields.get(FIELD).into_iter().flat_map(|text| text.split(' '));
        for (number, id) in pairs.filter_map(|pair| pair.split_once('=')) {
            let slot = number.parse().ok().and_then(|number: usize| self.controls.get(number));
            slot.into_iter().for_each(|slot| slot.set(Control::from_id(id)));
        }
    }
}
