//! The state of the sixteen MIDI channels: controllers, pedals, registered parameters and the two
//! zones of MIDI Polyphonic Expression (MPE).

const CHANNELS: u8 = 16;
const LOWER_MASTER: u8 = 0;
const UPPER_MASTER: u8 = CHANNELS - 1;
/// MPE's bend range on a member channel.
pub(super) const MEMBER_BEND_SEMITONES: f32 = 48.0;
/// The channel volume of General MIDI after a reset, which here leaves the level alone.
const USUAL_VOLUME: f32 = 100.0 / 127.0;
/// The part of a pedal's travel over which it acts. One that rests a little way down does nothing.
const HALF_PEDAL: (f32, f32) = (0.2, 0.8);

/// Controller numbers.
pub(super) mod cc {
    pub const MOD_WHEEL: u8 = 1;
    pub const BREATH: u8 = 2;
    pub const DATA: u8 = 6;
    pub const VOLUME: u8 = 7;
    pub const PAN: u8 = 10;
    pub const EXPRESSION: u8 = 11;
    pub const DATA_FINE: u8 = 38;
    pub const SUSTAIN: u8 = 64;
    pub const SOSTENUTO: u8 = 66;
    pub const SOFT_PEDAL: u8 = 67;
    pub const TIMBRE: u8 = 74;
    pub const NRPN_FINE: u8 = 98;
    pub const NRPN: u8 = 99;
    pub const RPN_FINE: u8 = 100;
    pub const RPN: u8 = 101;
    pub const ALL_SOUND_OFF: u8 = 120;
    pub const RESET_CONTROLLERS: u8 = 121;
    /// This and every higher number, the mode messages, end all notes.
    pub const ALL_NOTES_OFF: u8 = 123;
}

/// Registered parameter numbers, as their two bytes.
mod rpn {
    pub const BEND_RANGE: [u8; 2] = [0, 0];
    pub const FINE_TUNING: [u8; 2] = [0, 1];
    pub const COARSE_TUNING: [u8; 2] = [0, 2];
    pub const MPE_CONFIGURATION: [u8; 2] = [0, 6];
    pub const NONE: [u8; 2] = [127, 127];
}

/// What the player does to a note, or to all notes of a channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Inflection {
    pub semitones: f32,
    /// The same bend as a share of its range.
    pub bend: f32,
    pub gain: f32,
    pub pan: f32,
    pub pressure: Option<f32>,
    pub breath: Option<f32>,
    pub mod_wheel: Option<f32>,
    pub timbre: Option<f32>,
}

impl Inflection {
    pub const NONE: Self = Self {
        semitones: 0.0,
        bend: 0.0,
        gain: 1.0,
        pan: 0.0,
        pressure: None,
        breath: None,
        mod_wheel: None,
        timbre: None,
    };

    /// This inflection on top of a wider one, such as its channel's or its zone's.
    pub fn over(self, wider: Self) -> Self {
        let greater = |a: Option<f32>, b: Option<f32>| a.into_iter().chain(b).reduce(f32::max);
        Self {
            semitones: self.semitones + wider.semitones,
            bend: self.bend + wider.bend,
            gain: self.gain * wider.gain,
            pan: (self.pan + wider.pan).clamp(-1.0, 1.0),
            pressure: greater(self.pressure, wider.pressure),
            breath: greater(self.breath, wider.breath),
            mod_wheel: greater(self.mod_wheel, wider.mod_wheel),
            timbre: self.timbre.or(wider.timbre),
        }
    }
}

/// What "reset all controllers" resets.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Controllers {
    pub bend: f32,
    pub pressure: Option<f32>,
    pub sostenuto: bool,
    breath: Option<f32>,
    mod_wheel: Option<f32>,
    timbre: Option<f32>,
    expression: Option<f32>,
    sustain: f32,
    soft_pedal: f32,
    parameter: Option<[u8; 2]>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Channel {
    controllers: Controllers,
    volume: Option<f32>,
    pan: f32,
    /// The upper byte of the parameter being entered.
    data: u8,
    bend_semitones: Option<f32>,
    coarse_semitones: f32,
    fine_semitones: f32,
}

/// All channels. A channel number past the last wraps round.
#[derive(Clone, Debug, Default)]
pub(super) struct Channels {
    channels: [Channel; CHANNELS as usize],
    lower_members: u8,
    upper_members: u8,
    bend_semitones: f32,
}

impl Channels {
    fn get(&self, channel: u8) -> &Channel {
        &self.channels[usize::from(channel % CHANNELS)]
    }

    fn get_mut(&mut self, channel: u8) -> &mut Channel {
        &mut self.channels[usize::from(channel % CHANNELS)]
    }

    pub fn controllers(&mut self, channel: u8) -> &mut Controllers {
        &mut self.get_mut(channel).controllers
    }

    /// Lets go of every wheel and pedal. Zones and ranges stay, as a keyboard sends them only once.
    pub fn reset_controllers(&mut self) {
        for channel in &mut self.channels {
            channel.controllers = Controllers::default();
        }
    }

    /// Sets the bend range of all but MPE's member channels, over what was sent by RPN.
    pub fn set_bend_range(&mut self, semitones: f32) {
        self.bend_semitones = semitones;
        for channel in 0..CHANNELS {
            if self.master(channel) == channel {
                self.get_mut(channel).bend_semitones = None;
            }
        }
    }

    /// Gives one zone all channels, or with neither turns MPE off.
    pub fn set_zones(&mut self, lower: bool, upper: bool) {
        self.configure_zone(LOWER_MASTER, if lower { CHANNELS - 1 } else { 0 });
        self.configure_zone(UPPER_MASTER, if upper { CHANNELS - 1 } else { 0 });
    }

    /// The master of a member channel's zone. Any other channel is its own master.
    pub fn master(&self, channel: u8) -> u8 {
        if (1..=self.lower_members).contains(&channel) {
            LOWER_MASTER
        } else if (UPPER_MASTER - self.upper_members..UPPER_MASTER).contains(&channel) {
            UPPER_MASTER
        } else {
            channel
        }
    }

    /// Whether a message on `sender` acts on the notes of `channel`.
    pub fn reaches(&self, sender: u8, channel: u8) -> bool {
        sender == channel || sender == self.master(channel)
    }

    /// What a channel's own messages do to its notes.
    pub fn inflection(&self, channel: u8) -> Inflection {
        let is_member = self.master(channel) != channel;
        let usual_range = if is_member { MEMBER_BEND_SEMITONES } else { self.bend_semitones };
        let state = self.get(channel);
        let controllers = &state.controllers;
        let bend = controllers.bend * state.bend_semitones.unwrap_or(usual_range);
        let volume = state.volume.map_or(1.0, |volume| volume / USUAL_VOLUME);
        Inflection {
            semitones: bend,
            bend: controllers.bend,
            // General MIDI's law is 40·log10 of each controller.
            gain: (volume * controllers.expression.unwrap_or(1.0)).powi(2),
            pan: state.pan,
            pressure: controllers.pressure,
            breath: controllers.breath,
            mod_wheel: controllers.mod_wheel,
            timbre: controllers.timbre,
        }
    }

    /// The coarse and fine tuning that were sent for a channel's notes.
    pub fn tuning_semitones(&self, channel: u8) -> f32 {
        let master = self.get(self.master(channel));
        master.coarse_semitones + master.fine_semitones
    }

    /// How far the sustain pedal has lifted the dampers of a channel's notes, from 0 to 1.
    pub fn damper_lift(&self, channel: u8) -> f32 {
        self.pedal(channel, |controllers| controllers.sustain)
    }

    /// How far the soft pedal acts on a channel's notes, from 0 to 1.
    pub fn soft_pedal(&self, channel: u8) -> f32 {
        self.pedal(channel, |controllers| controllers.soft_pedal)
    }

    fn pedal(&self, channel: u8, value: fn(&Controllers) -> f32) -> f32 {
        let pedal = |channel| value(&self.get(channel).controllers);
        let travel = pedal(channel).max(pedal(self.master(channel)));
        ((travel - HALF_PEDAL.0) / (HALF_PEDAL.1 - HALF_PEDAL.0)).clamp(0.0, 1.0)
    }

    /// Whether a sostenuto pedal is down on a channel or on its master.
    pub fn sostenuto(&self, channel: u8) -> bool {
        [channel, self.master(channel)].iter().any(|&c| self.get(c).controllers.sostenuto)
    }

    /// Notes a control change. `value` is from 0 to 1.
    pub fn control(&mut self, channel: u8, number: u8, value: f32) {
        let byte = (127.0 * value).round() as u8;
        let state = self.get_mut(channel);
        let controllers = &mut state.controllers;
        match number {
            cc::MOD_WHEEL => controllers.mod_wheel = Some(value),
            // Hosts zero the breath when they stop, which must not mute a player who has none.
            cc::BREATH if value == 0.0 && controllers.breath.is_none() => {}
            cc::BREATH => controllers.breath = Some(value),
            cc::VOLUME => state.volume = Some(value),
            cc::PAN => state.pan = ((f32::from(byte) - 64.0) / 63.0).max(-1.0),
            cc::EXPRESSION => controllers.expression = Some(value),
            cc::SUSTAIN => controllers.sustain = value,
            cc::SOSTENUTO => controllers.sostenuto = byte >= 64,
            cc::SOFT_PEDAL => controllers.soft_pedal = value,
            cc::TIMBRE => controllers.timbre = Some(value),
            cc::RPN => controllers.parameter.get_or_insert([0; 2])[0] = byte,
            cc::RPN_FINE => controllers.parameter.get_or_insert([0; 2])[1] = byte,
            cc::NRPN | cc::NRPN_FINE => controllers.parameter = None,
            cc::DATA => self.enter_data(channel, Some(byte), 0),
            cc::DATA_FINE => self.enter_data(channel, None, byte),
            cc::RESET_CONTROLLERS => {
                for reached in 0..CHANNELS {
                    if self.reaches(channel, reached) {
                        *self.controllers(reached) = Controllers::default();
                    }
                }
            }
            _ => {}
        }
    }

    fn enter_data(&mut self, channel: u8, upper: Option<u8>, lower: u8) {
        let state = self.get_mut(channel);
        state.data = upper.unwrap_or(state.data);
        let (coarse, fine) = (f32::from(state.data), f32::from(lower));
        match (state.controllers.parameter.unwrap_or(rpn::NONE), upper) {
            (rpn::BEND_RANGE, _) => self.enter_bend_range(channel, coarse + fine / 100.0),
            (rpn::FINE_TUNING, _) => state.fine_semitones = (coarse + fine / 128.0) / 64.0 - 1.0,
            (rpn::COARSE_TUNING, _) => state.coarse_semitones = coarse - 64.0,
            (rpn::MPE_CONFIGURATION, Some(members)) => self.configure_zone(channel, members),
            _ => {}
        }
    }

    /// The member channels of a zone share one range.
    fn enter_bend_range(&mut self, channel: u8, semitones: f32) {
        let master = self.master(channel);
        for other in 0..CHANNELS {
            let fellow = master != channel && master != other && master == self.master(other);
            if other == channel || fellow {
                self.get_mut(other).bend_semitones = Some(semitones);
            }
        }
    }

    /// The newer zone takes channels from the older, and starts with the usual bend ranges.
    fn configure_zone(&mut self, master: u8, members: u8) {
        let members = members.min(CHANNELS - 1);
        let left_over =
            if members == 0 { CHANNELS } else { (CHANNELS - 2).saturating_sub(members) };
        let before: [u8; CHANNELS as usize] = std::array::from_fn(|c| self.master(c as u8));
        let (own, other) = match master {
            LOWER_MASTER => (&mut self.lower_members, &mut self.upper_members),
            UPPER_MASTER => (&mut self.upper_members, &mut self.lower_members),
            _ => return,
        };
        (*own, *other) = (members, left_over.min(*other));
        for (channel, was) in (0..CHANNELS).zip(before) {
            let now = self.master(channel);
            if now != was || (now == master && members > 0) {
                self.get_mut(channel).bend_semitones = None;
            }
        }
    }
}
