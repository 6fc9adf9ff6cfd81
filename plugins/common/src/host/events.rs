//! The host's notes and controllers for one block, in the engine's terms.

use eigentone_dsp::play::{Event, Notes};

pub(crate) const CHANNELS: u8 = 16;
const BANK_FINE: u8 = 32;
const RESET_CONTROLLERS: u8 = 121;
const ALL_NOTES_OFF: u8 = 123;

/// Something that the host sends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Input {
    /// A note, an expression or a controller.
    Play(Event),
    /// A program change, counted from 0. Each bank of CC 32 adds 128.
    Program(usize),
    /// CLAP's modulation of a parameter for single notes.
    Modulation {
        /// The notes.
        notes: Notes,
        /// The number by which the host knows the parameter.
        parameter: u32,
        /// What it adds to the parameter's place from 0 to 1, in place of any for all notes.
        travel: f32,
    },
}

#[derive(Clone, Copy, Debug)]
struct Queued {
    frame: u32,
    /// Keeps the events of one frame in the order in which they were pushed.
    order: u32,
    input: Input,
}

/// Events wait here until the plugin takes them, so none is lost in a call that renders nothing.
#[derive(Debug, Default)]
pub(crate) struct EventQueue {
    events: Vec<Queued>,
    /// How many events the plugin has taken, and how many frames it has rendered of this block.
    taken: usize,
    rendered: u32,
    last_frame: u32,
    banks: [u8; CHANNELS as usize],
}

impl EventQueue {
    /// A queue that never grows.
    pub fn with_capacity(capacity: usize) -> Self {
        Self { events: Vec::with_capacity(capacity), ..Self::default() }
    }

    /// Has `fill` push the events of a new block. Those left from the last come first.
    pub fn begin_block(&mut self, frames: u32, fill: impl FnOnce(&mut Self)) {
        self.events.drain(..std::mem::take(&mut self.taken));
        for (event, order) in self.events.iter_mut().zip(0..) {
            (event.frame, event.order) = (0, order);
        }
        (self.rendered, self.last_frame) = (0, frames.saturating_sub(1));
        fill(self);
        self.events.sort_unstable_by_key(|event| (event.frame, event.order));
    }

    /// Forgets the notes that have not begun, when the host stops or starts processing.
    pub fn drop_note_ons(&mut self) {
        self.events.drain(..std::mem::take(&mut self.taken));
        self.events.retain(|event| !matches!(event.input, Input::Play(Event::NoteOn { .. })));
    }

    pub fn push(&mut self, frame: u32, event: Event) {
        if let Event::Controller { channel, number: BANK_FINE, value } = event {
            self.banks[usize::from(channel % CHANNELS)] = seven_bits(value);
        }
        self.add(frame, Input::Play(event));
    }

    pub fn push_program(&mut self, frame: u32, channel: u8, program: u8) {
        let bank = usize::from(self.banks[usize::from(channel % CHANNELS)]);
        self.add(frame, Input::Program(128 * bank + usize::from(program)));
    }

    /// Any MIDI 1.0 message, system exclusive too.
    pub fn push_midi(&mut self, frame: u32, message: &[u8]) {
        match *message {
            [status @ 0xc0..=0xcf, program, ..] => {
                self.push_program(frame, status & 0x0f, program & 0x7f);
            }
            _ if is_reset(message) => {
                for channel in 0..CHANNELS {
                    for number in [ALL_NOTES_OFF, RESET_CONTROLLERS] {
                        self.push(frame, Event::Controller { channel, number, value: 0.0 });
                    }
                }
            }
            [status, first, second] => {
                if let Some(event) = Event::from_midi([status, first, second]) {
                    self.push(frame, event);
                }
            }
            _ => {}
        }
    }

    /// The last quarter of the queue is kept for what ends notes, so a flood leaves none hanging.
    pub fn add(&mut self, frame: u32, input: Input) {
        let ends_notes = matches!(
            input,
            Input::Play(
                Event::NoteOff(_)
                    | Event::Choke(_)
                    | Event::Controller { number: 64 | 66 | 120.., .. }
            )
        );
        let (count, capacity) = (self.events.len(), self.events.capacity());
        if count < if ends_notes { capacity } else { capacity - capacity / 4 } {
            let frame = frame.min(self.last_frame);
            self.events.push(Queued { frame, order: count as u32, input });
        }
    }

    /// The events of the next `frames` of the block, each with its frame among those. The
    /// framework renders a block in pieces, which it cuts wherever a parameter moves.
    pub fn take(&mut self, frames: u32) -> impl Iterator<Item = (usize, Input)> {
        let (start, first) = (self.rendered, self.taken);
        self.rendered = start.saturating_add(frames);
        self.taken += self.events[first..].partition_point(|event| event.frame < self.rendered);
        let due = self.events[first..self.taken].iter();
        due.map(move |event| (event.frame.saturating_sub(start) as usize, event.input))
    }
}

/// The MIDI data byte for a value from 0 to 1.
pub(crate) fn seven_bits(value: f32) -> u8 {
    (127.0 * value.clamp(0.0, 1.0)).round() as u8
}

/// System Reset, or the message that starts a General MIDI, GS or XG file.
fn is_reset(message: &[u8]) -> bool {
    // Some hosts leave out the byte that opens a system exclusive message.
    matches!(
        message.strip_prefix(&[0xf0]).unwrap_or(message),
        [0xff, ..]
            | [0x7e, _, 0x09, 0x01 | 0x03, ..]
            | [0x41, _, 0x42, 0x12, 0x40, 0x00, 0x7f, 0x00, ..]
            | [0x43, _, 0x4c, 0x00, 0x00, 0x7e, 0x00, ..]
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    const OFF: Input = Input::Play(Event::NoteOff(Notes::key(0, 60)));

    #[test]
    fn each_piece_of_a_block_gets_its_own_events() {
        let mut queue = EventQueue::with_capacity(8);
        queue.begin_block(100, |queue| {
            queue.push_midi(5000, &[0x80, 60, 0]);
            queue.push_midi(40, &[0xc0, 3]);
        });
        assert_eq!(queue.take(40).count(), 0);
        assert!(queue.take(60).eq([(0, Input::Program(3)), (59, OFF)]));
    }

    #[test]
    fn a_flood_leaves_room_for_the_note_off() {
        let mut queue = EventQueue::with_capacity(64);
        queue.begin_block(10, |queue| {
            (0..1000).for_each(|_| queue.push_midi(0, &[0xe0, 0, 70]));
            queue.push_midi(9, &[0x80, 60, 0]);
        });
        assert_eq!(queue.take(10).last(), Some((9, OFF)));
    }

    #[test]
    fn a_bank_counts_on_from_the_one_before() {
        let mut queue = EventQueue::with_capacity(8);
        queue.begin_block(1, |queue| {
            queue.push_midi(0, &[0xb2, 32, 1]);
            queue.push_midi(0, &[0xc2, 5, 0]);
        });
        assert_eq!(queue.take(1).last(), Some((0, Input::Program(133))));
    }
}
