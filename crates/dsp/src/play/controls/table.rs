//! The definition of every control.

use super::info::Taper::{Centred, Choice, Linear, Whole};
use super::info::{ControlInfo, Group, Scope, Unit};

macro_rules! controls {
    ($(
        $control:ident, $id:literal, $name:literal, $group:ident, $scope:ident,
        $min:literal..=$max:literal, $default:literal, $unit:ident, $taper:expr, $help:literal;
    )*) => {
        /// One of the Synth's controls.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Control {
            $(#[doc = $help] $control,)*
        }

        impl Control {
            /// Every control, group by group. `control as usize` is its place here.
            pub const ALL: &[Self] = &[$(Self::$control,)*];

            /// Their default values, in that order.
            pub(super) const DEFAULTS: &[f32; Self::ALL.len()] = &[$($default,)*];

            /// Its definition.
            pub const fn info(self) -> &'static ControlInfo {
                match self {
                    $(Self::$control => &ControlInfo {
                        id: $id,
                        name: $name,
                        min: $min,
                        max: $max,
                        default: $default,
                        unit: Unit::$unit,
                        taper: $taper,
                        group: Group::$group,
                        scope: Scope::$scope,
                        help: $help,
                    },)*
                }
            }
        }
    };
}

const LFO_SHAPES: &[&str] = &["Sine", "Triangle", "Saw", "Square", "Random"];
const LFO_SYNCS: &[&str] =
    &["Off", "4/1", "2/1", "1/1", "1/2", "1/4", "1/4T", "1/8.", "1/8", "1/8T", "1/16"];
/// The beats in a cycle for each of those but the first.
pub const LFO_SYNC_BEATS: [f64; 10] =
    [16.0, 8.0, 4.0, 2.0, 1.0, 2.0 / 3.0, 0.75, 0.5, 1.0 / 3.0, 0.25];

controls! {
    Strike, "strike", "Strike", Excite, Modal, 0.0..=1.0, 1.0, Share, Linear,
        "The force of the blow that starts a note. Turn it down to hear the bow alone.";
    Hardness, "hardness", "Hardness", Excite, Modal, -1.0..=1.0, 0.0, Share, Linear,
        "A softer or a harder mallet than the recorded one.";
    Position, "position", "Position", Excite, Modal, 0.0..=1.0, 0.0, Share, Linear,
        "Moves the strike away from the recorded spot, which thins out some of the modes.";
    Attack, "attack", "Attack", Excite, Cycle, 0.1..=10.0, 1.0, Times, Centred(1.0),
        "Multiplies the time that the player takes to begin a note.";
    Softening, "softening", "Softening", Excite, Both, 0.0..=2.0, 1.0, Share, Linear,
        "How much duller a softer note is. At 0, velocity only scales the blow.";
    Variation, "variation", "Variation", Excite, Both, 0.0..=1.0, 0.0, Share, Linear,
        "How much each strike differs from the last, or how much further a held note wanders.";
    Bow, "bow", "Bow", Excite, Modal, 0.0..=1.0, 0.0, Share, Linear,
        "Bows or rubs the object for as long as a note is held.";

    Decay, "decay", "Decay", Tone, Both, 0.1..=10.0, 1.0, Times, Centred(1.0),
        "Multiplies every decay time, or the time that a player takes to end a note.";
    Damping, "damping", "Damping", Tone, Modal, -1.0..=2.0, 0.0, Share, Linear,
        "Makes the highs die sooner, like wood, or later, like glass.";
    Brightness, "brightness", "Brightness", Tone, Both, -6.0..=6.0, 0.0, DbPerOctave, Linear,
        "Tilts the spectrum towards the lows or the highs.";
    Inharmonicity, "inharmonicity", "Inharmonic", Tone, Modal, -1.0..=1.0, 0.0, Share, Linear,
        "Squeezes or stretches the overtones. The root stays in tune.";
    DecayTracking, "decay_tracking", "Key Decay", Tone, Modal, -1.0..=2.0, 0.0, Share, Linear,
        "How much shorter high notes ring, and how much longer low ones. At 100%, an octave up rings half as long.";
    Modes, "modes", "Modes", Tone, Modal, 1.0..=512.0, 512.0, Count, Centred(48.0),
        "The most modes that a note has. The least audible go first, which saves CPU.";
    Noise, "noise", "Noise", Tone, Both, 0.0..=4.0, 1.0, Share, Centred(1.0),
        "The level of the noise layer: the knock and wash of a strike, or breath and bow noise.";
    Formant, "formant", "Formant", Tone, Cycle, -12.0..=12.0, 0.0, Semitones, Linear,
        "Moves the resonances and leaves the pitch: a larger or a smaller body.";
    Vowel, "vowel", "Vowel", Tone, Cycle, 0.0..=5.0, 0.0, Vowel, Linear,
        "Sings u, o, a, e and i at 1 to 5, and glides between them. At 0 the instrument keeps its own sound.";
    Vibrato, "vibrato", "Vibrato", Tone, Cycle, 0.0..=2.0, 1.0, Share, Linear,
        "The depth of the vibrato that was learned from the player.";

    Coupling, "coupling", "Coupling", Nonlinear, Modal, 0.0..=4.0, 1.0, Share, Centred(1.0),
        "Scales the learned nonlinearity. At 0 the instrument is linear.";
    Bloom, "bloom", "Bloom", Nonlinear, Modal, 0.0..=1.0, 0.0, Share, Linear,
        "Sends energy up into the high modes after a hard strike, as in a gong.";
    Glide, "glide", "Glide", Nonlinear, Modal, -600.0..=600.0, 0.0, Cents, Linear,
        "Starts a hard strike this sharp or flat and lets it settle, as in a drum.";
    Growl, "growl", "Growl", Nonlinear, Modal, 0.0..=1.0, 0.0, Share, Linear,
        "Lets loud modes bend their own phase, which adds a rasp.";
    Feedback, "feedback", "Feedback", Nonlinear, Cycle, 0.0..=1.0, 0.0, Share, Linear,
        "Lets the voice run freely on its own output, from steady to unruly.";

    Release, "release", "Release", Keys, Both, 0.02..=20.0, 20.0, SecondsOrRing, Centred(1.0),
        "The time to fall by 60 dB after a note is let go. At the maximum, an object rings on and a player ends the note as learned.";
    Pressure, "pressure", "Pressure", Keys, Modal, 0.0..=2.0, 0.0, Count, Choice(&["Bows", "Damps", "Off"]),
        "What pressure on a key does to a ringing note. Bowing says when it may bow.";
    Bowing, "bowing", "Bowing", Keys, Modal, 0.0..=1.0, 0.0, Count, Choice(&["With Bow", "Always"]),
        "When pressure and breath (CC 2) may bow: only while Bow is up or Strike is at 0, or always.";
    Mono, "mono", "Voicing", Keys, Both, 0.0..=1.0, 0.0, Count, Choice(&["Poly", "Mono"]),
        "Chords, or one note at a time with legato.";
    Portamento, "portamento", "Portamento", Keys, Both, 0.0..=2.0, 0.06, Seconds, Centred(0.2),
        "The time that a mono legato takes to reach its new pitch.";
    Voices, "voices", "Voices", Keys, Both, 1.0..=64.0, 32.0, Count, Whole,
        "The most notes that sound at once. Past it, the quietest fades out.";
    BendRange, "bend_range", "Bend Range", Keys, Both, 0.0..=48.0, 2.0, Semitones, Whole,
        "The reach of the pitch wheel. An RPN message overrides it.";
    Mpe, "mpe", "MPE", Keys, Both, 0.0..=2.0, 0.0, Count, Choice(&["Off", "Lower", "Upper"]),
        "The MPE zone, whose member channels bend by 48 semitones. An MPE configuration message overrides it.";

    Transpose, "transpose", "Transpose", Tuning, Both, -36.0..=36.0, 0.0, Semitones, Whole,
        "Shifts every note by semitones.";
    Tune, "tune", "Tune", Tuning, Both, -100.0..=100.0, 0.0, Cents, Linear,
        "Shifts every note by cents.";
    Reference, "reference", "Reference", Tuning, Both, 400.0..=480.0, 440.0, Hz, Linear,
        "The pitch of A4. A Scala tuning moves with it in proportion.";
    Drum, "drum", "Tracking", Tuning, Both, 0.0..=1.0, 0.0, Count, Choice(&["Keys", "Drum"]),
        "Whether the pitch follows the keys, or every key plays the recorded pitch, as on a drum.";
    RecordedPitch, "recorded_pitch", "Pitches", Tuning, Both, 0.0..=1.0, 0.0, Count, Choice(&["Keyboard", "Recorded"]),
        "Whether each recorded note is brought into tune with its key, or keeps its own pitch, as a gamelan's should.";

    Input, "input", "Input", Sidechain, Both, 0.0..=2.0, 0.0, Count, Choice(&["Off", "Free", "Keys"]),
        "Lets the sidechain play the instrument. Free: an object resonates at its recorded pitch, and a cycle instrument follows the input's. Keys: held notes set the pitch.";
    InputGain, "input_gain", "Input Gain", Sidechain, Both, -24.0..=24.0, 0.0, Db, Linear,
        "How hard the sidechain drives the instrument.";
    InputOctave, "input_octave", "Octave", Sidechain, Both, -3.0..=3.0, 0.0, Octaves, Whole,
        "Shifts what the sidechain plays freely by octaves.";
    InputVowels, "input_vowels", "Vowels", Sidechain, Cycle, 0.0..=1.0, 1.0, Share, Linear,
        "How much of the sidechain's vowels the instrument sings. One from a file of version 1 sings none.";
    Mix, "mix", "Mix", Sidechain, Both, 0.0..=1.0, 1.0, Share, Linear,
        "From the dry sidechain alone to the instrument alone. It acts while the sidechain is on.";

    Width, "width", "Width", Output, Both, 0.0..=1.0, 0.5, Share, Linear,
        "Spreads the partials between left and right. Their sum stays the same. A stereo capture is as recorded at 50%.";
    Level, "level", "Level", Output, Both, -48.0..=12.0, 0.0, Db, Centred(-9.0),
        "The output level, before the limiter.";

    Morph, "morph", "Morph", Morph, Both, 0.0..=1.0, 0.0, Share, Linear,
        "From this instrument to the second one. It acts on notes that already ring.";
    MorphMode, "morph_mode", "Join", Morph, Both, 0.0..=1.0, 0.0, Count, Choice(&["Body", "Layer"]),
        "Between a cycle and a modal instrument: whether the player rings the object as its body, or the two only sound together.";

    Room, "room", "Room", Room, Both, 0.0..=1.0, 0.0, Share, Linear,
        "From the dry sound alone to the reverberation alone.";
    RoomTime, "room_time", "Room Time", Room, Both, 0.2..=12.0, 1.8, Seconds, Centred(2.0),
        "The time in which the room falls by 60 dB, from a small room to a hall.";
    RoomDamping, "room_damping", "Absorption", Room, Both, 0.0..=1.0, 0.15, Share, Linear,
        "How much sooner the room's highs die: bare stone at 0, and curtains at 100%.";
    Sympathy, "sympathy", "Sympathy", Room, Modal, 0.0..=1.0, 0.0, Share, Linear,
        "How much held and pedalled notes ring along with the notes played after them.";

    Lfo1Rate, "lfo1_rate", "LFO 1 Rate", Modulation, Both, 0.02..=20.0, 2.0, Hz, Centred(2.0),
        "How fast LFO 1 runs while it is not synced.";
    Lfo1Shape, "lfo1_shape", "LFO 1 Shape", Modulation, Both, 0.0..=4.0, 0.0, Count, Choice(LFO_SHAPES),
        "The wave of LFO 1, which swings from −1 to 1.";
    Lfo1Sync, "lfo1_sync", "LFO 1 Sync", Modulation, Both, 0.0..=10.0, 0.0, Count, Choice(LFO_SYNCS),
        "The length of LFO 1's cycle at the host's tempo, in whole notes.";
    Lfo1Start, "lfo1_start", "LFO 1 Start", Modulation, Both, 0.0..=1.0, 0.0, Count, Choice(&["Free", "Note"]),
        "Whether all notes share LFO 1, or each note starts its own.";
    Lfo2Rate, "lfo2_rate", "LFO 2 Rate", Modulation, Both, 0.02..=20.0, 0.3, Hz, Centred(2.0),
        "How fast LFO 2 runs while it is not synced.";
    Lfo2Shape, "lfo2_shape", "LFO 2 Shape", Modulation, Both, 0.0..=4.0, 0.0, Count, Choice(LFO_SHAPES),
        "The wave of LFO 2, which swings from −1 to 1.";
    Lfo2Sync, "lfo2_sync", "LFO 2 Sync", Modulation, Both, 0.0..=10.0, 0.0, Count, Choice(LFO_SYNCS),
        "The length of LFO 2's cycle at the host's tempo, in whole notes.";
    Lfo2Start, "lfo2_start", "LFO 2 Start", Modulation, Both, 0.0..=1.0, 0.0, Count, Choice(&["Free", "Note"]),
        "Whether all notes share LFO 2, or each note starts its own.";
    EnvelopeAttack, "envelope_attack", "Env Attack", Modulation, Both, 0.0..=10.0, 0.01, Seconds, Centred(0.5),
        "The time in which the envelope rises to 1.";
    EnvelopeDecay, "envelope_decay", "Env Decay", Modulation, Both, 0.01..=20.0, 1.0, Seconds, Centred(1.0),
        "The time in which the envelope then all but reaches its sustain.";
    EnvelopeSustain, "envelope_sustain", "Env Sustain", Modulation, Both, 0.0..=1.0, 0.0, Share, Linear,
        "Where the envelope stays while the note is held.";
    EnvelopeRelease, "envelope_release", "Env Release", Modulation, Both, 0.01..=20.0, 0.5, Seconds, Centred(1.0),
        "The time in which the envelope all but reaches 0 after the note is let go.";

    Macro1, "macro1", "Macro 1", Macros, Both, 0.0..=1.0, 0.0, Share, Linear,
        "Moves all the controls that macro 1 is routed to.";
    Macro2, "macro2", "Macro 2", Macros, Both, 0.0..=1.0, 0.0, Share, Linear,
        "Moves all the controls that macro 2 is routed to.";
    Macro3, "macro3", "Macro 3", Macros, Both, 0.0..=1.0, 0.0, Share, Linear,
        "Moves all the controls that macro 3 is routed to.";
    Macro4, "macro4", "Macro 4", Macros, Both, 0.0..=1.0, 0.0, Share, Linear,
        "Moves all the controls that macro 4 is routed to.";
}

impl Control {
    /// The control with this id.
    pub fn from_id(id: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|control| control.info().id == id)
    }

    /// Whether a route may move it. Switches, counts, the macros and the tuning reference stay put.
    pub fn is_routable(self) -> bool {
        !self.info().is_stepped() && self.info().group != Group::Macros && self != Self::Reference
    }

    /// Whether it belongs to the sound, and so is saved in a preset and reset by choosing one.
    /// The others describe the player's rig and session, and stay as they are.
    pub fn is_preset(self) -> bool {
        let rig = [Self::Voices, Self::BendRange, Self::Mpe, Self::Reference, Self::Level];
        !rig.contains(&self) && self.info().group != Group::Sidechain
    }
}
