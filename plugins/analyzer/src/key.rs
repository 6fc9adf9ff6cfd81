//! The choices of the Key and Scale parameters.

use eigentone_dsp::analyzer::{Key, Scale};
use nice_plug::prelude::Enum;

/// In semitones from C.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Enum)]
pub(crate) enum Tonic {
    C,
    #[name = "C#"]
    CSharp,
    D,
    #[name = "Eb"]
    EFlat,
    E,
    F,
    #[name = "F#"]
    FSharp,
    G,
    #[name = "Ab"]
    AFlat,
    A,
    #[name = "Bb"]
    BFlat,
    B,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Enum)]
pub(crate) enum Snap {
    #[id = "off"]
    Off,
    #[id = "chromatic"]
    Chromatic,
    #[id = "major"]
    Major,
    #[id = "minor"]
    Minor,
    #[id = "harmonic_minor"]
    #[name = "Harmonic Minor"]
    HarmonicMinor,
    #[id = "dorian"]
    Dorian,
    #[id = "mixolydian"]
    Mixolydian,
    #[id = "major_pentatonic"]
    #[name = "Major Pentatonic"]
    MajorPentatonic,
    #[id = "minor_pentatonic"]
    #[name = "Minor Pentatonic"]
    MinorPentatonic,
    #[id = "blues"]
    Blues,
}

impl Snap {
    pub fn on(self, tonic: Tonic) -> Option<Key> {
        let scale = match self {
            Self::Off => return None,
            Self::Chromatic => Scale::Chromatic,
            Self::Major => Scale::Major,
            Self::Minor => Scale::Minor,
            Self::HarmonicMinor => Scale::HarmonicMinor,
            Self::Dorian => Scale::Dorian,
            Self::Mixolydian => Scale::Mixolydian,
            Self::MajorPentatonic => Scale::MajorPentatonic,
            Self::MinorPentatonic => Scale::MinorPentatonic,
            Self::Blues => Scale::Blues,
        };
        Some(Key::new(tonic as u8, scale))
    }
}
