//! Two plain instruments, and a way to play them from a list of timed cues.

use std::sync::{Arc, LazyLock};

use eigentone_dsp::modal::{ModalModel, Mode, Triad};
use eigentone_dsp::play::{Control, Engine, Event, Prepared, Routes, Snapshot, Tuning};
use eigentone_dsp::{Instrument, Model, Preset, Route};
use eigentone_signals::tones::frames;

pub const RATE_HZ: f32 = 48_000.0;
pub const BELL_DECAY_PER_S: f32 = 1.0;

/// Four partials on 200 Hz, of which the first two are weakly coupled.
pub static BELL: LazyLock<Instrument> = LazyLock::new(|| {
    let mode = |(hz, amplitude)| Mode {
        hz,
        amplitude,
        decay_per_s: BELL_DECAY_PER_S,
        phase: -1.0,
        ..Mode::default()
    };
    let modes = [(200.0, 0.5), (400.5, 0.15), (1080.0, 0.1), (1790.0, 0.05)].map(mode).into();
    Instrument::new(200.0, Model::Modal(ModalModel { modes, ..ModalModel::default() }))
});

/// The same with a coupling between its first two partials.
pub static GONG: LazyLock<Instrument> = LazyLock::new(|| {
    let mut gong = BELL.clone();
    if let Model::Modal(model) = &mut gong.model {
        model.triads.push(Triad { a: 1, b: 0, c: 0, rate_per_s: 40.0, ..Triad::default() });
    }
    gong
});

/// Learned from the notes G3, B3 and D4 of [`eigentone_signals::tones::reed`].
pub static REED: LazyLock<Instrument> =
    LazyLock::new(|| serde_json::from_str(include_str!("reed.eigentone")).unwrap());

#[derive(Clone)]
pub enum Cue {
    Event(Event),
    Set(Control, f32),
    Load(Arc<Prepared>),
    Tune(Box<Tuning>),
    Routes(Box<Routes>),
    Transport(f64, Option<f64>),
}

/// An instrument and what is done to it. Channels count from 0.
#[derive(Clone)]
pub struct Take {
    instrument: Arc<Prepared>,
    pub is_modal: bool,
    pub cues: Vec<(usize, Cue)>,
    pub sidechain: Vec<f32>,
    pub block: usize,
}

/// A take for each kind of instrument.
pub fn both() -> [Take; 2] {
    [Take::new(&BELL), Take::new(&REED)]
}

pub struct Played {
    /// The mean of both sides.
    pub sound: Vec<f32>,
    pub sides: [Vec<f32>; 2],
    pub engine: Engine,
}

impl Take {
    pub fn new(instrument: &Instrument) -> Self {
        Self::of_preset(&instrument.clone().into())
    }

    pub fn of_preset(preset: &Preset) -> Self {
        preset.validate().unwrap();
        let is_modal = matches!(preset.middle().model, Model::Modal(_));
        let instrument = Arc::new(Prepared::of_preset(preset));
        Self { instrument, is_modal, cues: Vec::new(), sidechain: Vec::new(), block: 256 }
    }

    pub fn cue(&self, at_s: f32, cue: Cue) -> Self {
        let mut take = self.clone();
        take.cues.push((frames(at_s), cue));
        take
    }

    pub fn set(&self, control: Control, value: f32) -> Self {
        self.cue(0.0, Cue::Set(control, value))
    }

    /// Replaces the routes. Each is a source's id, a control's id and an amount.
    pub fn routed(&self, routes: &[(&str, &str, f32)]) -> Self {
        let routes: Vec<_> =
            routes.iter().map(|&(from, to, amount)| Route::new(from, to, amount)).collect();
        let (routes, passed_over) = Routes::new(&routes);
        assert_eq!(passed_over, [""; 0]);
        self.cue(0.0, Cue::Routes(Box::new(routes)))
    }

    /// The first instrument with the second to morph to.
    pub fn between(first: &Instrument, second: &Instrument) -> Self {
        let mut preset = Preset::from(first.clone());
        preset.morph_to(second.clone().into());
        Self::of_preset(&preset)
    }

    pub fn event(&self, at_s: f32, event: Event) -> Self {
        self.cue(at_s, Cue::Event(event))
    }

    pub fn midi(&self, at_s: f32, bytes: [u8; 3]) -> Self {
        self.event(at_s, Event::from_midi(bytes).unwrap())
    }

    pub fn on(&self, at_s: f32, channel: u8, key: u8) -> Self {
        self.midi(at_s, [0x90 | channel, key, 100])
    }

    pub fn off(&self, at_s: f32, channel: u8, key: u8) -> Self {
        self.midi(at_s, [0x80 | channel, key, 0])
    }

    pub fn cc(&self, at_s: f32, channel: u8, number: u8, value: u8) -> Self {
        self.midi(at_s, [0xb0 | channel, number, value])
    }

    pub fn bend(&self, at_s: f32, channel: u8, amount: f32) -> Self {
        self.event(at_s, Event::Bend { channel, amount })
    }

    pub fn rpn(&self, channel: u8, number: u8, value: u8) -> Self {
        self.cc(0.0, channel, 101, 0).cc(0.0, channel, 100, number).cc(0.0, channel, 6, value)
    }

    pub fn fed(&self, sidechain: Vec<f32>) -> Self {
        Self { sidechain, ..self.clone() }
    }

    pub fn sound(&self, seconds: f32) -> Vec<f32> {
        self.play(seconds).sound
    }

    pub fn play(&self, seconds: f32) -> Played {
        let mut engine = Engine::new(RATE_HZ, self.instrument.clone());
        let mut cues = self.cues.clone();
        cues.sort_by_key(|cue| cue.0);
        let (mut cues, total, mut done) = (cues.into_iter().peekable(), frames(seconds), 0);
        let (mut left, mut right) = (vec![f32::NAN; total], vec![f32::NAN; total]);
        while done < total {
            while let Some((_, cue)) = cues.next_if(|cue| cue.0 <= done) {
                apply(&mut engine, cue);
            }
            let next = cues.peek().map_or(total, |cue| cue.0);
            let end = next.min(total).min((done / self.block + 1) * self.block);
            let input =
                self.sidechain.get(done..end.min(self.sidechain.len())).map(|input| [input; 2]);
            engine.process(input, &mut left[done..end], &mut right[done..end]);
            done = end;
        }
        assert!(left.iter().chain(&right).all(|x| x.abs() <= 1.0), "past full scale, or NaN");
        let sound = left.iter().zip(&right).map(|(left, right)| 0.5 * (left + right)).collect();
        Played { sound, sides: [left, right], engine }
    }
}

fn apply(engine: &mut Engine, cue: Cue) {
    match cue {
        Cue::Event(event) => engine.handle(event),
        Cue::Set(control, value) => {
            let mut controls = *engine.controls();
            controls.set(control, value);
            engine.set_controls(&controls);
        }
        Cue::Load(instrument) => drop(engine.set_instrument(instrument)),
        Cue::Routes(routes) => engine.set_routes(&routes),
        Cue::Transport(tempo, beat) => engine.set_transport(tempo, beat),
        Cue::Tune(tuning) => engine.set_tuning(&tuning),
    }
}

impl Played {
    pub fn voices(&mut self) -> usize {
        let mut snapshot = Snapshot::default();
        self.engine.snapshot(&mut snapshot);
        snapshot.voices
    }
}
