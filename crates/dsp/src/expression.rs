//! What the player is doing to one note.

/// The present state of one sounding note. A voice reads it at its own control rate and glides to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Expression {
    /// Where the instrument's root should sound, with tuning and bend applied.
    pub pitch_hz: f32,
    /// Linear gain on the voice's output.
    pub gain: f32,
    /// From −1 (left) to 1 (right).
    pub pan: f32,
    /// Whether a key or a pedal still holds the note.
    pub held: bool,
    /// Amplitude decay on top of the instrument's own: a release, a half pedal or a stolen voice.
    pub damping_per_s: f32,
    /// Channel or key pressure from 0 to 1, once any was sent.
    pub pressure: Option<f32>,
    /// Breath (CC 2) from 0 to 1, once any was sent.
    pub breath: Option<f32>,
    /// The mod wheel from 0 to 1, once any was sent.
    pub mod_wheel: Option<f32>,
    /// CC 74 or a brightness note expression from 0 to 1, once any was sent.
    pub timbre: Option<f32>,
    /// Whether the player has bent this note, and so supplies its vibrato.
    pub bent: bool,
}

impl Expression {
    /// A held note at `pitch_hz` to which nothing else is done.
    pub const fn plain(pitch_hz: f32) -> Self {
        Self {
            pitch_hz,
            gain: 1.0,
            pan: 0.0,
            held: true,
            damping_per_s: 0.0,
            pressure: None,
            breath: None,
            mod_wheel: None,
            timbre: None,
            bent: false,
        }
    }
}
