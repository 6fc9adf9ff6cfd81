//! Puts the MIDI messages that set a registered parameter (RPN) back in order.
//!
//! Such a setting is a sequence: two controllers select the parameter, one or two carry its data,
//! and 127/127 closes it. VST3 gives each controller its own queue, so the order of those on one
//! frame is lost. Many hosts also keep only a controller's last value on a frame, or in a block,
//! and then the closing 127/127 is all that is left of the selection.

const DATA: u8 = 6;
const DATA_FINE: u8 = 38;
/// The controllers that select a registered or a non-registered parameter, the coarse one first.
const RPN: [u8; 2] = [101, 100];
const NRPN: [u8; 2] = [99, 98];
const CLOSED: u8 = 127;

/// Fine numbers of the registered parameters whose coarse number is 0.
const BEND_RANGE: u8 = 0;
const FINE_TUNING: u8 = 1;
const MPE_CONFIGURATION: u8 = 6;
const MAX_BEND_SEMITONES: u8 = 48;
const MPE_MASTERS: [u8; 2] = [0, 15];
/// The member channels of a zone that is switched off, and of one that takes all.
const USUAL_MPE_MEMBERS: [u8; 2] = [0, 15];

/// One control change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Message {
    pub frame: u32,
    pub number: u8,
    pub byte: u8,
}

/// Whether this controller is part of such a sequence.
pub(super) fn is_part(number: u8) -> bool {
    matches!(number, DATA | DATA_FINE) || RPN.contains(&number) || NRPN.contains(&number)
}

/// The sequences of one MIDI channel.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sequencer {
    /// Whether a parameter is selected.
    is_open: bool,
}

impl Sequencer {
    /// Sends one block's `messages` in their true order. They are sorted by frame, and within a
    /// frame they stand as the host gave them.
    pub fn restore(&mut self, channel: u8, messages: &[Message], mut send: impl FnMut(Message)) {
        let mut rest = messages;
        for group in messages.chunk_by(|a, b| a.frame == b.frame) {
            let frame = group[0].frame;
            let mut send = |number, byte| send(Message { frame, number, byte });
            if !self.is_open
                && !group.iter().any(opens)
                && let Some(parameter) = guess(channel, group, rest)
            {
                send(RPN[0], 0);
                send(RPN[1], parameter);
                self.is_open = true;
            }
            self.restore_frame(group, send);
            rest = &rest[group.len()..];
        }
    }

    fn restore_frame(&mut self, group: &[Message], mut send: impl FnMut(u8, u8)) {
        let (mut data, mut fine_data) = (bytes(group, DATA), bytes(group, DATA_FINE));
        let all_have_fine_data = fine_data.clone().count() >= data.clone().count();
        // Each selection takes the next data. A host lists its queues as it first met them.
        let first = group.iter().find(|message| opens(message));
        let nrpn_leads = first.is_some_and(|message| NRPN.contains(&message.number));
        let kinds = if nrpn_leads { [NRPN, RPN] } else { [RPN, NRPN] };
        for kind @ [coarse, fine] in kinds {
            let mut coarse_bytes = bytes(group, coarse).filter(|&byte| byte != CLOSED);
            for parameter in bytes(group, fine).filter(|&byte| byte != CLOSED) {
                let lost = (kind == RPN && bytes(group, coarse).next().is_some()).then_some(0);
                coarse_bytes.next().or(lost).into_iter().for_each(|byte| send(coarse, byte));
                send(fine, parameter);
                data.next().into_iter().for_each(|byte| send(DATA, byte));
                if all_have_fine_data || matches!(parameter, BEND_RANGE | FINE_TUNING) {
                    fine_data.next().into_iter().for_each(|byte| send(DATA_FINE, byte));
                }
                self.is_open = true;
            }
            coarse_bytes.for_each(|byte| send(coarse, byte));
        }
        data.for_each(|byte| send(DATA, byte));
        fine_data.for_each(|byte| send(DATA_FINE, byte));
        for &number in kinds.as_flattened() {
            if bytes(group, number).next_back() == Some(CLOSED) {
                send(number, CLOSED);
                self.is_open = false;
            }
        }
    }
}

fn bytes(messages: &[Message], number: u8) -> impl DoubleEndedIterator<Item = u8> + Clone {
    messages.iter().filter(move |message| message.number == number).map(|message| message.byte)
}

fn opens(message: &Message) -> bool {
    !matches!(message.number, DATA | DATA_FINE) && message.byte != CLOSED
}

/// The parameter that the data in `group` was meant for, if `rest` of the block closes a selection
/// that the host has dropped. Nearly all such data is a bend range, or else an MPE zone.
fn guess(channel: u8, group: &[Message], rest: &[Message]) -> Option<u8> {
    let value = bytes(group, DATA).next_back()?;
    let is_closed = bytes(rest, RPN[1]).next() == Some(CLOSED);
    let is_zone = MPE_MASTERS.contains(&channel)
        && USUAL_MPE_MEMBERS.contains(&value)
        && bytes(rest, DATA_FINE).next().is_none();
    let parameter = if is_zone { MPE_CONFIGURATION } else { BEND_RANGE };
    (is_closed && value <= MAX_BEND_SEMITONES).then_some(parameter)
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLOSE: [(u8, u8); 2] = [(101, 127), (100, 127)];

    /// What a MIDI receiver makes of control changes: each parameter with the data that it got.
    fn settings(messages: impl IntoIterator<Item = (u8, u8)>) -> Vec<([u8; 2], u8, u8)> {
        let (mut selected, mut found) = ([127; 2], Vec::new());
        for (number, byte) in messages {
            match number {
                101 => selected[0] = byte,
                100 => selected[1] = byte,
                98 | 99 => selected = [127; 2],
                _ if selected != [127; 2] => found.push((selected, number, byte)),
                _ => {}
            }
        }
        found.push((selected, 0, 0));
        found
    }

    /// Sends all on one frame, with a queue for each controller.
    fn through_a_host(sent: &[(u8, u8)], keeps_all: bool) -> Vec<(u8, u8)> {
        let mut queued: Vec<_> = sent.to_vec();
        queued.sort_by_key(|message| sent.iter().position(|first| first.0 == message.0));
        if !keeps_all {
            queued = queued.chunk_by(|a, b| a.0 == b.0).map(|it| it[it.len() - 1]).collect();
        }
        let queued: Vec<_> =
            queued.into_iter().map(|(number, byte)| Message { frame: 0, number, byte }).collect();
        let mut restored = Vec::new();
        Sequencer::default().restore(0, &queued, |it| restored.push((it.number, it.byte)));
        restored
    }

    #[test]
    fn any_run_of_settings_on_one_frame_means_what_it_did_as_midi() {
        let parts: [&[(u8, u8)]; 4] = [
            &[(101, 0), (100, 0), (6, 12), (38, 50)],
            &[(101, 0), (100, 6), (6, 7)],
            &[(100, 2), (101, 0), (6, 66)],
            &[(101, 0), (100, 1), (6, 70), (38, 3)],
        ];
        for (first, second) in parts.iter().flat_map(|a| parts.map(|b| (*a, b))) {
            for [between, after] in [[&CLOSE[..], &CLOSE], [&[], &CLOSE], [&CLOSE, &[]], [&[], &[]]]
            {
                let sent = [first, between, second, after].concat();
                assert_eq!(
                    settings(through_a_host(&sent, true)),
                    settings(sent.clone()),
                    "{sent:?}"
                );
            }
        }
    }

    #[test]
    fn the_data_of_a_non_registered_parameter_sets_no_registered_one() {
        let (nrpn, bend) = ([(99, 1), (98, 8), (6, 40)], [(101, 0), (100, 0), (6, 12)]);
        for sent in [[&nrpn[..], &bend, &CLOSE].concat(), [&bend[..], &nrpn, &CLOSE].concat()] {
            assert_eq!(settings(through_a_host(&sent, true)), settings(sent));
        }
        assert_eq!(settings(through_a_host(&[&nrpn[..], &CLOSE].concat(), false)).len(), 1);
    }

    #[test]
    fn a_bend_range_and_a_zone_survive_a_host_that_keeps_only_the_last_values() {
        let sequences: [&[(u8, u8)]; 4] = [
            &[(101, 0), (100, 0), (6, 12)],
            &[(101, 0), (100, 0), (6, 15), (38, 0)],
            &[(101, 0), (100, 6), (6, 15)],
            &[(101, 0), (100, 6), (6, 0)],
        ];
        for sent in sequences.map(|sequence| [sequence, &CLOSE].concat()) {
            assert_eq!(settings(through_a_host(&sent, false)), settings(sent));
        }
        assert_eq!(settings(through_a_host(&[(6, 12)], false)).len(), 1, "stray data");
    }
}
