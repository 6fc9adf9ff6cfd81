//! A key and a scale, to which a melody's notes can be moved.

/// The notes of an octave that a melody may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// All twelve.
    Chromatic,
    /// The major scale.
    Major,
    /// The natural minor.
    Minor,
    /// The minor with a raised seventh.
    HarmonicMinor,
    /// The minor with a raised sixth.
    Dorian,
    /// The major with a lowered seventh.
    Mixolydian,
    /// The major without its fourth and seventh.
    MajorPentatonic,
    /// The minor without its second and sixth.
    MinorPentatonic,
    /// That with a lowered fifth added.
    Blues,
}

impl Scale {
    /// Its notes, in semitones above the tonic.
    fn steps(self) -> &'static [u8] {
        match self {
            Self::Chromatic => &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
            Self::Major => &[0, 2, 4, 5, 7, 9, 11],
            Self::Minor => &[0, 2, 3, 5, 7, 8, 10],
            Self::HarmonicMinor => &[0, 2, 3, 5, 7, 8, 11],
            Self::Dorian => &[0, 2, 3, 5, 7, 9, 10],
            Self::Mixolydian => &[0, 2, 4, 5, 7, 9, 10],
            Self::MajorPentatonic => &[0, 2, 4, 7, 9],
            Self::MinorPentatonic => &[0, 3, 5, 7, 10],
            Self::Blues => &[0, 3, 5, 6, 7, 10],
        }
    }
}

/// A scale on a tonic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    tonic: u8,
    scale: Scale,
}

impl Key {
    /// The `tonic` counts semitones above C.
    pub fn new(tonic: u8, scale: Scale) -> Self {
        Self { tonic: tonic % 12, scale }
    }

    fn has(self, note: u8) -> bool {
        self.scale.steps().contains(&((note + 12 - self.tonic) % 12))
    }
}

/// The MIDI note nearest to `pitch`, among those of `key` if there is one.
pub(super) fn nearest_note(pitch: f32, key: Option<Key>) -> u8 {
    let plain = pitch.round().clamp(0.0, 127.0) as u8;
    let distance = |note: &u8| (f32::from(*note) - pitch).abs();
    // No scale has a step of more than three semitones.
    let near = plain.saturating_sub(2)..=(plain + 2).min(127);
    let allowed = near.filter(|&note| key.is_some_and(|key| key.has(note)));
    allowed.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(plain)
}
