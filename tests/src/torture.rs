//! A seeded host that does all that a host may, at the worst moments.
//!
//! In each round, an audio thread feeds an Analyzer, and a Synth or a Resonator, with blocks of any
//! size, random events and bad samples. Meanwhile the main thread loads states into them, and makes
//! and removes other instances. The plugins abort if they allocate or lock on the audio thread;
//! see `eigentone_plugin::realtime`. System calls are trapped here.

use std::path::Path;

use clack_host::events::event_types::NoteExpressionType::*;
use eigentone_files::factory;
use eigentone_host::{Event, Instance, Kind, Param, Player, Plugin};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::presets::moving_preset;
use crate::process::process_figure;
use crate::signals;

const RATES_HZ: [f64; 9] =
    [48_000.0, 8_000.0, 768_000.0, 44_100.0, 22_050.5, 96_000.0, 11_025.0, 192_000.0, 32_000.0];
/// A round lasts this many frames, or [`ROUND_S`] if that is sooner.
const ROUND_FRAMES: f64 = 300_000.0;
const ROUND_S: f64 = 6.0;
/// The Synth's limiter keeps it within full scale.
const CEILING: f32 = 1.0;

/// Runs rounds until `seconds` of audio have gone through each plugin, and panics on any fault.
/// `after_round` is told the seconds so far.
pub fn run(seed: u64, seconds: f64, library: &Path, mut after_round: impl FnMut(f64)) {
    let mut rng = SmallRng::seed_from_u64(seed);
    let mut done_s = 0.0;
    let (mut synth, mut analyzer) =
        (open(Kind::Synth, library, &mut rng), open(Kind::Analyzer, library, &mut rng));
    for rate_hz in RATES_HZ.into_iter().cycle() {
        if done_s >= seconds {
            return;
        }
        if rng.random_bool(0.3) {
            let kind = *[Kind::Synth, Kind::Resonator].choose(&mut rng).unwrap();
            (synth, analyzer) =
                (open(kind, library, &mut rng), open(Kind::Analyzer, library, &mut rng));
        }
        let frames = ROUND_FRAMES.min(ROUND_S * rate_hz) as usize;
        round([&mut synth, &mut analyzer], library, rate_hz, frames, &mut rng);
        done_s += frames as f64 / rate_hz;
        after_round(done_s);
    }
}

fn open(kind: Kind, library: &Path, rng: &mut SmallRng) -> Plugin {
    let mut instance = Instance::new(kind, library);
    let layouts: &[usize] = if kind != Kind::Analyzer { &[1, 2, 2] } else { &[1, 2, 2, 4, 8] };
    instance.select_channels(*layouts.choose(rng).unwrap());
    Plugin::from(instance, 48_000.0)
}

fn round(
    plugins: [&mut Plugin; 2],
    library: &Path,
    rate_hz: f64,
    frames: usize,
    rng: &mut SmallRng,
) {
    let [(synth, synth_player), (analyzer, analyzer_player)] = plugins.map(|plugin| {
        plugin.restart(rate_hz, Plugin::MAX_FRAMES);
        plugin.sides()
    });
    let mut audio = AudioThread {
        rng: SmallRng::seed_from_u64(rng.random()),
        params: [synth.params(), analyzer.params()],
        players: [synth_player, analyzer_player],
        rate_hz,
    };
    // The main thread has its own generator, so that its speed does not change the audio's events.
    let mut rng = SmallRng::seed_from_u64(rng.random());
    std::thread::scope(|scope| {
        let audio = scope.spawn(move || audio.run(frames));
        while !audio.is_finished() {
            meddle([synth, analyzer], library, &mut rng);
            std::thread::sleep(std::time::Duration::from_millis(rng.random_range(0..40)));
        }
    });
}

fn meddle([synth, analyzer]: [&mut Instance; 2], library: &Path, rng: &mut SmallRng) {
    synth.idle();
    analyzer.idle();
    match rng.random_range(0..20) {
        0..4 => synth.load_preset(&moving_preset(rng)),
        4..6 => synth.load_instrument(&factory::all().choose(rng).unwrap().load().unwrap()),
        6..10 => {
            let mut state = synth.save();
            let at = rng.random_range(8..state.len());
            if rng.random() {
                state.truncate(at)
            } else {
                state[at] = rng.random_range(b' '..=b'~')
            }
            synth.load(&state);
        }
        10 => {
            let state = if rng.random() { analyzer.save() } else { synth.save() };
            assert!(analyzer.load(&state));
        }
        11..13 => {
            let mut other = open(
                *[Kind::Synth, Kind::Analyzer, Kind::Resonator].choose(rng).unwrap(),
                library,
                rng,
            );
            other.play(64, &[(0, Event::on(60))]);
        }
        _ => drop((synth.save(), analyzer.save())),
    }
}

struct AudioThread<'a> {
    rng: SmallRng,
    /// The Synth's, then the Analyzer's.
    params: [Vec<Param>; 2],
    players: [&'a mut Player; 2],
    rate_hz: f64,
}

impl AudioThread<'_> {
    fn run(&mut self, frames: usize) {
        for player in &mut self.players {
            // The system sets up a new thread's local storage on its first call.
            player.run(1, &[], &[], 1);
            player.traps_syscalls = true;
        }
        let (input, mut done) = (self.input(frames), 0);
        while done < frames {
            let most = *[0, 1, 7, 64, 512, 2048, Plugin::MAX_FRAMES].choose(&mut self.rng).unwrap();
            let block = &input[done..][..self.rng.random_range(most / 2..=most).min(frames - done)];
            self.synth_block(block);
            self.analyzer_block(block);
            done += block.len();
            if self.rng.random_bool(0.01) {
                self.players.iter_mut().for_each(|player| player.reset());
            }
        }
        for player in &self.players {
            assert_eq!(player.syscall, None, "a system call on the audio thread");
        }
    }

    /// Strikes, phrases, silence, noise at any level, and a few samples that are no numbers.
    fn input(&mut self, frames: usize) -> Vec<f32> {
        let (rng, rate_hz, mut input) = (&mut self.rng, self.rate_hz, Vec::new());
        while input.len() < frames {
            let gain = 10f64.powf(rng.random_range(-6.0..2.0));
            input.extend(match rng.random_range(0..6) {
                0 | 1 => signals::strike(rate_hz, rng.random_range(0.3..2.0)),
                2 => {
                    signals::phrase(rate_hz, &[rng.random_range(36..72), rng.random_range(36..72)])
                }
                3 => signals::sound(rate_hz, 0.3, |_| gain * rng.random_range(-1.0..1.0)),
                4 => signals::sound(rate_hz, 0.2, |_| gain),
                _ => signals::sound(rate_hz, 1.7, |_| 0.0),
            });
        }
        for bad in [f32::NAN, f32::INFINITY, f32::MIN, 1e-42] {
            input[rng.random_range(0..frames)] = bad;
        }
        input
    }

    fn synth_block(&mut self, input: &[f32]) {
        let count = *[0, 0, 1, 4, 16, 200].choose(&mut self.rng).unwrap();
        let events = self.events(input.len(), count, Self::synth_event);
        let output = self.players[0].run(input.len(), &[input; 3], &events, Plugin::MAX_FRAMES);
        for peak in output.channels.iter().map(|channel| signals::peak(channel)) {
            assert!(peak <= CEILING, "the Synth put out {peak} at {} Hz", self.rate_hz);
        }
    }

    fn analyzer_block(&mut self, input: &[f32]) {
        let count = usize::from(self.rng.random_bool(0.1));
        let events = self.events(input.len(), count, |this| match this.rng.random() {
            true => {
                Event::Param { id: this.params[1][0].id, value: this.rng.random_range(0..2).into() }
            }
            false => this.automation(1),
        });
        let output = self.players[1].run(input.len(), &[input; 8], &events, Plugin::MAX_FRAMES);
        let is_same =
            |out: &Vec<f32>| out.iter().zip(input).all(|(a, b)| a.to_bits() == b.to_bits());
        assert!(output.channels.iter().all(is_same), "the Analyzer changed its input");
        assert!(output.events.is_sorted_by_key(|(frame, _)| frame), "its events are out of order");
    }

    fn events(
        &mut self,
        frames: usize,
        count: usize,
        make: fn(&mut Self) -> Event,
    ) -> Vec<(usize, Event)> {
        let timed = |_| (self.rng.random_range(0..frames.max(1)), make(self));
        let mut events: Vec<_> = (0..count).map(timed).collect();
        events.sort_by_key(|&(frame, _)| frame);
        events
    }

    fn automation(&mut self, plugin: usize) -> Event {
        let &Param { id, max, default, .. } = self.params[plugin].choose(&mut self.rng).unwrap();
        match self.rng.random_range(0..8) {
            0 => Event::Modulation { id, amount: max * self.rng.random_range(-0.5..0.5) },
            1 => Event::Param { id, value: 0.0 },
            5 if plugin == 0 => {
                let (note_id, amount) =
                    (self.rng.random_range(0..40), self.rng.random_range(-2.0..2.0));
                Event::NoteModulation { id, note_id, amount }
            }
            2 => Event::Param { id, value: max },
            3 | 4 => Event::Param { id, value: default },
            _ => Event::Param { id, value: self.rng.random_range(0.0..=max) },
        }
    }

    fn synth_event(&mut self) -> Event {
        let rng = &mut self.rng;
        let note @ (.., id) =
            (rng.random_range(0..16), rng.random_range(0..128), rng.random_range(0..40));
        let value =
            *[rng.random(), rng.random(), 0.0, 1.0, -200.0, 1e30, f64::NAN].choose(rng).unwrap();
        let kinds = [Volume, Pan, Tuning, Vibrato, Expression, Brightness, Pressure];
        let controller =
            *[1, 2, 6, 7, 11, 64, 66, 74, 100, 101, 120, 121, 123].choose(rng).unwrap();
        match rng.random_range(0..12) {
            0 | 1 => Event::NoteOn { note, velocity: value },
            2 => Event::NoteOff { note },
            3 => Event::Choke { id },
            4 => Event::Expression { id, kind: *kinds.choose(rng).unwrap(), value },
            5 => Event::Midi([0xb0 | note.0 as u8, controller, *[0, 6, 127].choose(rng).unwrap()]),
            6 | 7 => Event::Midi([rng.random_range(0x80..=0xff), rng.random(), rng.random()]),
            _ => self.automation(0),
        }
    }
}

/// What this process holds.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    /// Memory that was allocated and not freed.
    pub heap_kb: u64,
    /// Running threads.
    pub threads: u64,
    /// Open files.
    pub files: usize,
}

impl Footprint {
    /// Only glibc on Linux can tell.
    #[allow(
        unsafe_code,
        reason = "resident memory would count what the allocator keeps in reserve"
    )]
    pub fn now() -> Option<Self> {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        // SAFETY: It only reads the allocator's counters.
        let heap = Some(unsafe { libc::mallinfo2() }).map(|info| info.uordblks + info.hblkhd);
        #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
        let heap = None::<usize>;
        let files = std::fs::read_dir("/proc/self/fd").ok()?.count();
        Some(Self { heap_kb: heap? as u64 / 1000, threads: process_figure("Threads")?, files })
    }
}
