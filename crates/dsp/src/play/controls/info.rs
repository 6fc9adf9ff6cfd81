//! What describes a control: its range, unit, taper and group.

/// All that is known about one control.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ControlInfo {
    /// Its name in state, presets and `--set`. It never changes.
    pub id: &'static str,
    /// Its name for people.
    pub name: &'static str,
    /// The lowest plain value.
    pub min: f32,
    /// The highest plain value.
    pub max: f32,
    /// The value that gives the recording back.
    pub default: f32,
    /// What the plain value measures.
    pub unit: Unit,
    /// How values are spread over a knob's travel.
    pub taper: Taper,
    /// Where it belongs.
    pub group: Group,
    /// Which instruments answer to it.
    pub scope: Scope,
    /// What is heard when it is turned.
    pub help: &'static str,
}

/// What a plain value measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// A share, shown and typed as a percentage: 1 is 100%.
    Share,
    /// A factor.
    Times,
    /// A time.
    Seconds,
    /// A time whose maximum means that nothing is cut short.
    SecondsOrRing,
    /// A level.
    Db,
    /// A spectral tilt.
    DbPerOctave,
    /// An interval.
    Cents,
    /// An interval.
    Semitones,
    /// An interval.
    Octaves,
    /// A frequency.
    Hz,
    /// A number of things, or the index of a choice.
    Count,
    /// A place in a row of vowels.
    Vowel,
}

/// How values are spread over a knob's travel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Taper {
    /// Evenly.
    Linear,
    /// By a power law that puts this value at half travel. See [`ControlInfo::skew`].
    Centred(f32),
    /// Evenly, in whole numbers.
    Whole,
    /// The named choices are the values 0, 1, 2 and so on.
    Choice(&'static [&'static str]),
}

/// Controls that belong together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Group {
    /// How a note is set going.
    Excite,
    /// The sound itself.
    Tone,
    /// What changes when it is played hard.
    Nonlinear,
    /// How keys and controllers are read.
    Keys,
    /// Where notes sound.
    Tuning,
    /// Audio that plays the instrument.
    Sidechain,
    /// What leaves the Synth.
    Output,
    /// The way to a second instrument.
    Morph,
    /// What rings along with the notes.
    Room,
    /// The LFOs and the envelope.
    Modulation,
    /// Knobs that do only what routes give them to do.
    Macros,
}

impl Group {
    /// Every group, in the order of [`Control::ALL`](super::Control::ALL).
    pub const ALL: &[Self] = &[
        Self::Excite,
        Self::Tone,
        Self::Nonlinear,
        Self::Keys,
        Self::Tuning,
        Self::Sidechain,
        Self::Output,
        Self::Morph,
        Self::Room,
        Self::Modulation,
        Self::Macros,
    ];

    /// Its name for people.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Excite => "Excite",
            Self::Tone => "Tone",
            Self::Nonlinear => "Nonlinear",
            Self::Keys => "Keys",
            Self::Tuning => "Tuning",
            Self::Sidechain => "Sidechain",
            Self::Output => "Output",
            Self::Morph => "Morph",
            Self::Room => "Room",
            Self::Modulation => "Modulation",
            Self::Macros => "Macros",
        }
    }
}

/// Which instruments answer to a control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Modal and cycle instruments.
    Both,
    /// Modal instruments only.
    Modal,
    /// Cycle instruments only.
    Cycle,
}

impl ControlInfo {
    /// The nearest value that the control can take. NaN gives the default.
    pub fn clamp(&self, value: f32) -> f32 {
        let value = if value.is_nan() { self.default } else { value.clamp(self.min, self.max) };
        if self.is_stepped() { value.round() } else { value }
    }

    /// Whether it takes only whole numbers.
    pub fn is_stepped(&self) -> bool {
        matches!(self.taper, Taper::Whole | Taper::Choice(_))
    }

    /// The travel is `((value − min) / (max − min))` to this power.
    pub fn skew(&self) -> f32 {
        match self.taper {
            Taper::Centred(centre) => 0.5f32.log((centre - self.min) / (self.max - self.min)),
            _ => 1.0,
        }
    }

    /// Where a plain value lies on the knob, from 0 to 1.
    pub fn travel(&self, value: f32) -> f32 {
        ((self.clamp(value) - self.min) / (self.max - self.min)).powf(self.skew())
    }

    /// The plain value at a place on the knob.
    pub fn value_at(&self, travel: f32) -> f32 {
        let share = travel.clamp(0.0, 1.0).powf(self.skew().recip());
        self.clamp(self.min + share * (self.max - self.min))
    }
}
