//! The key and the scale that a melody's notes are moved to.

use eigentone_dsp::analyzer::{Key, Scale};

#[derive(clap::Args)]
#[group(id = "snap")]
pub struct Args {
    /// Move each note to the nearest one of a scale on this tonic, such as C, F# or Bb
    #[arg(long, value_name = "NOTE", value_parser = tonic, help_heading = "MIDI files")]
    key: Option<u8>,
    /// That scale [default: major with --key, and else none]
    #[arg(long, help_heading = "MIDI files")]
    scale: Option<Name>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Name {
    Chromatic,
    Major,
    Minor,
    HarmonicMinor,
    Dorian,
    Mixolydian,
    MajorPentatonic,
    MinorPentatonic,
    Blues,
}

impl Args {
    /// A scale without a tonic stands on C.
    pub fn key(&self) -> Option<Key> {
        let scale = match self.scale.or(self.key.map(|_| Name::Major))? {
            Name::Chromatic => Scale::Chromatic,
            Name::Major => Scale::Major,
            Name::Minor => Scale::Minor,
            Name::HarmonicMinor => Scale::HarmonicMinor,
            Name::Dorian => Scale::Dorian,
            Name::Mixolydian => Scale::Mixolydian,
            Name::MajorPentatonic => Scale::MajorPentatonic,
            Name::MinorPentatonic => Scale::MinorPentatonic,
            Name::Blues => Scale::Blues,
        };
        Some(Key::new(self.key.unwrap_or(0), scale))
    }
}

/// Semitones above C.
fn tonic(text: &str) -> Result<u8, String> {
    let mut letters = text.chars();
    let letter = letters.next().filter(char::is_ascii_alphabetic);
    let natural = letter.and_then(|letter| "C D EF G A B".find(letter.to_ascii_uppercase()));
    let shift = match letters.as_str() {
        "" => Some(0),
        "#" | "♯" => Some(1),
        "b" | "♭" => Some(11),
        _ => None,
    };
    let tonic = natural.zip(shift).map(|(natural, shift)| ((natural + shift) % 12) as u8);
    tonic.ok_or_else(|| "give a letter from A to G, with # or b if need be".into())
}
