//! What can move a control.

macro_rules! sources {
    ($($source:ident, $id:literal, $name:literal, $least:literal, $help:literal;)*) => {
        /// A source of modulation.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum ModSource {
            $(#[doc = $help] $source,)*
        }

        impl ModSource {
            /// Every source. `source as usize` is its place here.
            pub const ALL: &[Self] = &[$(Self::$source,)*];

            /// Its name in files and in `--route`. It never changes.
            pub const fn id(self) -> &'static str {
                match self { $(Self::$source => $id,)* }
            }

            /// Its name for people.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$source => $name,)* }
            }

            /// Its lowest value, 0 or −1. The highest is 1.
            pub const fn least(self) -> f32 {
                match self { $(Self::$source => $least,)* }
            }

            /// What it is, in a sentence.
            pub const fn help(self) -> &'static str {
                match self { $(Self::$source => $help,)* }
            }
        }
    };
}

sources! {
    Lfo1, "lfo1", "LFO 1", -1.0, "The first LFO.";
    Lfo2, "lfo2", "LFO 2", -1.0, "The second LFO.";
    Envelope, "envelope", "Envelope", 0.0, "The envelope, which each note starts.";
    Random, "random", "Random", -1.0, "A new value for each note.";
    Key, "key", "Key", -1.0, "0 on middle C, and 1 five octaves above it.";
    Velocity, "velocity", "Velocity", 0.0, "How hard the key was played.";
    Bend, "bend", "Bend", -1.0, "The pitch wheel, or a finger's glide under MPE.";
    Pressure, "pressure", "Pressure", 0.0, "Channel or key pressure.";
    Timbre, "timbre", "Timbre", 0.0, "CC 74, or a finger's slide under MPE.";
    ModWheel, "mod_wheel", "Wheel", 0.0, "The mod wheel.";
    Macro1, "macro1", "Macro 1", 0.0, "The knob Macro 1.";
    Macro2, "macro2", "Macro 2", 0.0, "The knob Macro 2.";
    Macro3, "macro3", "Macro 3", 0.0, "The knob Macro 3.";
    Macro4, "macro4", "Macro 4", 0.0, "The knob Macro 4.";
    InputLoudness, "input_loudness", "In Loud", 0.0, "The sidechain's loudness, from −60 to 0 dBFS.";
    InputBrightness, "input_brightness", "In Bright", 0.0, "The sidechain's spectral centroid, from 100 Hz to 10 kHz.";
    InputNoisiness, "input_noisiness", "In Noise", 0.0, "The share of the sidechain that is noise.";
}

impl ModSource {
    /// The source with this id.
    pub fn from_id(id: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|source| source.id() == id)
    }

    pub(crate) fn is_input(self) -> bool {
        matches!(self, Self::InputLoudness | Self::InputBrightness | Self::InputNoisiness)
    }
}
