//! Each way of playing, as timed events.

use std::iter::Peekable;

use eigentone_dsp::cycle::between;
use eigentone_dsp::follow::{Gesture, HOP_S};
use eigentone_dsp::play::Event;
use eigentone_files::midi::Message;
use eigentone_files::table::GestureRow;

pub struct Score {
    /// Each event with its time in seconds, in order.
    pub events: Peekable<Box<dyn Iterator<Item = (f64, Event)>>>,
    /// The time of the last.
    pub seconds: f64,
}

impl Score {
    fn new(events: impl Iterator<Item = (f64, Event)> + 'static, seconds: f64) -> Self {
        let events: Box<dyn Iterator<Item = _>> = Box::new(events);
        Self { events: events.peekable(), seconds }
    }

    pub fn of_midi(messages: Vec<Message>) -> Self {
        let event = |message: &Message| Some((message.time_s, Event::from_midi(message.bytes)?));
        let seconds = messages.iter().rev().find_map(event).map_or(0.0, |(time_s, _)| time_s);
        Self::new(messages.into_iter().filter_map(move |message| event(&message)), seconds)
    }

    pub fn of_notes(keys: &[u8], velocity: u8, hold_s: f64) -> Self {
        let all = |time_s, status| {
            keys.iter().map(move |&key| Message { time_s, bytes: [status, key, velocity] })
        };
        Self::of_midi(all(0.0, 0x90).chain(all(hold_s, 0x80)).collect())
    }

    pub fn of_strike(zone: usize, strength: f32) -> Self {
        Self::new([(0.0, Event::StrikeZone { zone, strength })].into_iter(), 0.0)
    }

    /// The voice reads a gesture every `lag_s` and reaches it at the next reading, so each is sent
    /// that much early.
    pub fn of_gestures(rows: Vec<GestureRow>, lag_s: f64) -> Self {
        let readings = (rows.last().map_or(0.0, |row| row.time_s + HOP_S) / lag_s).ceil() as u64;
        let event = move |reading: u64| {
            let time_s = reading as f64 * lag_s;
            (
                time_s,
                Event::Gesture((reading < readings).then(|| gesture_at(&rows, time_s + lag_s))),
            )
        };
        Self::new((0..=readings).map(event), readings as f64 * lag_s)
    }
}

fn gesture_at(rows: &[GestureRow], time_s: f64) -> Gesture {
    let passed = rows.partition_point(|row| row.time_s <= time_s);
    match (rows[..passed].last(), rows.get(passed)) {
        (Some(from), Some(to)) => {
            let share = (time_s - from.time_s) / (to.time_s - from.time_s);
            between(from.gesture, to.gesture, share as f32)
        }
        (Some(last), None) => last.gesture,
        (None, _) => Gesture::SILENT,
    }
}
