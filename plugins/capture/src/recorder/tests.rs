use std::f32::consts::TAU;

use eigentone_dsp::Recording;

use super::Recorder;
use crate::buffers::{BufferPool, Delivery};
use crate::status::{RecorderStatus, Switch};

const RATE_HZ: f32 = 8000.0;

fn sound(seconds: f32, at: impl Fn(f32) -> f32) -> Vec<f32> {
    (0..(seconds * RATE_HZ) as usize).map(|n| at(n as f32 / RATE_HZ)).collect()
}

fn silence(seconds: f32) -> Vec<f32> {
    sound(seconds, |_| 0.0)
}

/// It falls from −9 dBFS to −60 dBFS in one second.
fn strike(seconds: f32) -> Vec<f32> {
    sound(seconds, |t| 0.5 * (TAU * 440.0 * t).sin() * (-5.9 * t).exp())
}

/// Adds noise at −60 dBFS.
fn in_room(sound: Vec<f32>) -> Vec<f32> {
    let mut state = 1u32;
    let mut noise = move || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        1.73e-3 * (state as i32 as f32 / i32::MAX as f32)
    };
    sound.into_iter().map(|sample| sample + noise()).collect()
}

struct Rig {
    recorder: Recorder,
    pool: BufferPool,
    switch: Switch,
    status: RecorderStatus,
}

impl Rig {
    fn armed() -> Self {
        let (recorder, pool) = Recorder::new(RATE_HZ, 1);
        let rig =
            Self { recorder, pool, switch: Switch::default(), status: RecorderStatus::default() };
        rig.switch.flip(true);
        rig
    }

    fn feed(&mut self, mut sound: Vec<f32>, block: usize) -> &mut Self {
        for block in sound.chunks_mut(block) {
            self.recorder.process(&[block], &self.switch, &self.status);
        }
        self
    }

    fn recording(&mut self) -> Option<Recording> {
        match self.pool.next_delivery()? {
            Delivery::Recording(_, recording) => Some(recording),
            Delivery::Nothing => None,
        }
    }
}

fn peak_s(recording: &Recording) -> f32 {
    recording.channels[0].iter().position(|sample| sample.abs() > 0.4).unwrap() as f32 / RATE_HZ
}

#[test]
fn a_strike_is_recorded_from_before_its_onset_until_the_room_is_back() {
    for lead_s in [0.0, 0.02, 0.5, 1.49, 1.6, 3.0, 70.0] {
        let input = in_room([silence(lead_s), strike(5.0)].concat());
        let recording = Rig::armed().feed(input, 128).recording().expect("it ended");
        let ring_s = recording.seconds() as f32 - peak_s(&recording);
        assert!(peak_s(&recording) < 1.8, "{lead_s}");
        assert!((2.3..3.2).contains(&ring_s), "{lead_s}: {ring_s}");
    }
}

#[test]
fn the_recording_does_not_depend_on_the_block_size() {
    let input = in_room([silence(2.0), strike(4.0)].concat());
    let [small, large] = [1, 16_384].map(|n| Rig::armed().feed(input.clone(), n).recording());
    assert!(small.is_some() && small == large);
}

#[test]
fn a_cut_off_sound_ends_after_a_second_and_a_half_of_silence() {
    let mut rig = Rig::armed();
    assert!(rig.feed([strike(0.3), silence(1.45)].concat(), 64).recording().is_none());
    assert!(rig.feed(silence(0.2), 64).recording().is_some());
    assert!(
        rig.feed([strike(0.3), silence(3.0)].concat(), 64).recording().is_none(),
        "one capture"
    );
}

#[test]
fn a_held_note_is_recorded_for_a_minute_or_until_the_switch_goes_off() {
    let note = |seconds| sound(seconds, |t| 0.1 * (TAU * 220.0 * t).sin());
    assert_eq!(Rig::armed().feed(note(61.0), 512).recording().unwrap().seconds(), 60.0);
    let mut rig = Rig::armed();
    rig.feed(note(4.0), 512).switch.flip(false);
    assert_eq!(rig.feed(note(1.0), 512).recording().unwrap().seconds(), 4.0);
}

#[test]
fn a_slow_swell_starts_a_capture() {
    let swell = sound(4.0, |t| 1e-4 * (2.0 * t).exp() * (TAU * 220.0 * t).sin());
    let input = in_room([silence(4.0), swell, silence(2.0)].concat());
    assert!(Rig::armed().feed(input, 256).recording().unwrap().seconds() > 3.5);
}

#[test]
fn a_slow_gong_is_not_taken_for_the_room() {
    let gong = sound(20.0, |t| 0.5 * (TAU * 110.0 * t).sin() * (-0.3 * t).exp());
    let mut rig = Rig::armed();
    assert!(
        rig.feed(in_room([silence(2.0), gong[..110_000].to_vec()].concat()), 256)
            .recording()
            .is_none()
    );
    assert!(rig.status.recorded_s() > 13.0);
}

#[test]
fn the_room_and_nan_start_nothing() {
    let mut input = in_room(silence(10.0));
    input[40_000..40_010].fill(f32::NAN);
    input[50_000] = f32::INFINITY;
    let mut rig = Rig::armed();
    rig.feed(input, 256);
    assert_eq!((rig.status.is_armed(&rig.switch), rig.status.recorded_s()), (true, 0.0));
    rig.switch.flip(false);
    assert!(matches!(rig.feed(silence(0.1), 64).pool.next_delivery(), Some(Delivery::Nothing)));
}

#[test]
fn captures_in_a_row_need_no_help_from_the_worker() {
    let mut rig = Rig::armed();
    for _ in 0..3 {
        rig.feed([strike(0.5), silence(2.0)].concat(), 512);
        rig.switch.flip(false);
        rig.switch.flip(true);
    }
    assert_eq!(std::iter::from_fn(|| rig.recording()).count(), 3);
}

#[test]
fn while_it_keeps_listening_each_sound_is_a_recording_that_the_worker_can_follow() {
    let mut rig = Rig::armed();
    rig.recorder.keeps_listening = true;
    for _ in 0..2 {
        rig.feed(strike(1.0), 512);
        let (id, seconds) = rig.pool.follow_growing().expect("it is under way");
        let early = rig.pool.growing();
        let delivery = rig.feed(silence(2.0), 512).pool.next_delivery();
        let Some(Delivery::Recording(whole_id, whole)) = delivery else { panic!("it has ended") };
        assert!(id == whole_id && seconds > 0.7);
        assert!(whole.channels[0].starts_with(&early.channels[0]));
        assert_eq!(rig.pool.follow_growing(), None);
    }
    rig.switch.flip(false);
    assert!(rig.feed(silence(0.1), 64).pool.next_delivery().is_none(), "no word of silence");
}
