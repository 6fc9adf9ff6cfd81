//! Each way of playing, as timed events.

use std::iter::Peekable;

use eigentone_dsp::cycle::between;
use eigentone_dsp::follow::{Formants, Gesture, HOP_S};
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
    pub fn of_gestures(rows: Vec<(GestureRow, Formants)>, lag_s: f64) -> Self {
        let readings = (rows.last().map_or(0.0, |row| row.0.time_s + HOP_S) / lag_s).ceil() as u64;
        let events = move |reading: u64| {
            let time_s = reading as f64 * lag_s;
            let (gesture, formants) = played_at(&rows, time_s + lag_s);
            [Event::Gesture((reading < readings).then_some(gesture)), Event::Formants(formants)]
                .map(|event| (time_s, event))
        };
        Self::new((0..=readings).flat_map(events), readings as f64 * lag_s)
    }
}

fn played_at(rows: &[(GestureRow, Formants)], time_s: f64) -> (Gesture, Formants) {
    let passed = rows.partition_point(|row| row.0.time_s <= time_s);
    match (rows[..passed].last(), rows.get(passed)) {
        (Some((from, first)), Some((to, second))) => {
            let share = ((time_s - from.time_s) / (to.time_s - from.time_s)) as f32;
            (between(from.gesture, to.gesture, share), formants_between(*first, *second, share))
        }
        (Some((last, formants)), None) => (last.gesture, *formants),
        (None, _) => (Gesture::SILENT, [0.0; 3]),
    }
}

/// Formants glide, unless one comes or goes and the others may have changed their numbers.
fn formants_between(from: Formants, to: Formants, share: f32) -> Formants {
    match from.map(|hz| hz > 0.0) == to.map(|hz| hz > 0.0) {
        true => std::array::from_fn(|n| from[n] + share * (to[n] - from[n])),
        false if share < 0.5 => from,
        false => to,
    }
}
