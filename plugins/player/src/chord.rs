//! The keys that `Hold Chord` keeps down. The host and the audio thread both use this, and neither
//! waits.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use eigentone_dsp::play::{Engine, Event, Notes};

const FIELD: &str = "chord";
const KEYS: usize = 128;
const VELOCITY: f32 = 0.8;

pub(crate) struct Chord {
    keys: [AtomicBool; KEYS],
    has_changed: AtomicBool,
}

impl Chord {
    pub fn new() -> Self {
        Self { keys: [const { AtomicBool::new(false) }; KEYS], has_changed: AtomicBool::new(false) }
    }

    /// A bit for each of its keys.
    pub fn bits(&self) -> u128 {
        self.keys.iter().rev().fold(0, |bits, key| bits << 1 | u128::from(key.load(Relaxed)))
    }

    /// A pressed key joins the chord or leaves it. Gives whether the event is the chord's, and so
    /// must be kept from the engine.
    pub fn takes(&self, event: Event) -> bool {
        let key = |number: u8| self.keys.get(usize::from(number));
        match event {
            Event::NoteOn { key: number, .. } => {
                key(number).into_iter().for_each(|key| _ = key.fetch_not(Relaxed));
                self.has_changed.store(true, Relaxed);
                true
            }
            Event::NoteOff(notes) => notes.key.and_then(key).is_some_and(|key| key.load(Relaxed)),
            _ => false,
        }
    }

    /// Whether a key has joined or left since the last call.
    pub fn take_changed(&self) -> bool {
        self.has_changed.swap(false, Relaxed)
    }

    /// Adds a field such as `48 55 64` to a state, if the chord has a key.
    pub fn save(&self, fields: &mut BTreeMap<String, String>) {
        let keys: Vec<_> = numbers(self.bits()).map(|key| key.to_string()).collect();
        fields.extend((!keys.is_empty()).then(|| (FIELD.into(), keys.join(" "))));
    }

    pub fn load(&self, fields: &BTreeMap<String, String>) {
        let words = fields.get(FIELD).into_iter().flat_map(|text| text.split(' '));
        let saved: Vec<usize> = words.filter_map(|word| word.parse().ok()).collect();
        for (number, key) in self.keys.iter().enumerate() {
            key.store(saved.contains(&number), Relaxed);
        }
    }
}

/// Presses the keys that are `wanted`, and lets go of the others that were `held` before.
pub(crate) fn hold(engine: &mut Engine, held: u128, wanted: u128) {
    for key in numbers(held & !wanted) {
        engine.handle(Event::NoteOff(Notes { key: Some(key), ..Notes::default() }));
    }
    for key in numbers(wanted & !engine.keys_down()) {
        engine.handle(Event::NoteOn { channel: 0, key, id: None, velocity: VELOCITY });
    }
}

fn numbers(bits: u128) -> impl Iterator<Item = u8> {
    (0..(u128::BITS - bits.leading_zeros()) as u8).filter(move |key| bits >> key & 1 == 1)
}
