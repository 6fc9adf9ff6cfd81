//! What the editor draws: plain data of a fixed size, for a triple buffer.

use crate::follow::{Formants, Frame, Harmony, Spectrum};
use crate::subspace::Figure;

/// The newest `N` items of a series, so that a reader who skips snapshots still misses none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recent<T, const N: usize> {
    items: [T; N],
    count: u64,
}

impl<T: Copy + Default, const N: usize> Default for Recent<T, N> {
    fn default() -> Self {
        Self { items: [T::default(); N], count: 0 }
    }
}

impl<T, const N: usize> Recent<T, N> {
    pub(super) fn push(&mut self, item: T) {
        self.items[(self.count % N as u64) as usize] = item;
        self.count += 1;
    }

    /// The newest item, or the default before the first.
    pub fn latest(&self) -> &T {
        &self.items[((self.count + N as u64 - 1) % N as u64) as usize]
    }

    /// The items that came after the first `seen`, oldest first. Sets `seen` to the number so far.
    pub fn since<'a>(&'a self, seen: &mut u64) -> impl Iterator<Item = &'a T> + use<'a, T, N> {
        let seen = std::mem::replace(seen, self.count);
        let first =
            if seen > self.count { 0 } else { seen }.max(self.count.saturating_sub(N as u64));
        (first..self.count).map(|index| &self.items[(index % N as u64) as usize])
    }
}

/// All that the Analyzer hears at one instant.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    /// The subspace scope.
    pub figure: Figure,
    /// The gestures, one frame every 10 ms.
    pub frames: Recent<Frame, 32>,
    /// The spectra, one every 20 ms.
    pub spectra: Recent<Spectrum, 12>,
    /// The notes of the chord.
    pub harmony: Harmony,
    /// The formants.
    pub formants: Formants,
    /// The input's largest magnitude, which falls by 20 dB a second.
    pub peak: f32,
    /// Bit `n` is set while MIDI note `n` is being sent.
    pub midi_notes: u128,
    /// The newest sound at [`Snapshot::SOUND_RATE_HZ`], for analyses too slow for the audio thread.
    pub sound: [f32; 2048],
}

impl Snapshot {
    /// The sample rate of [`Snapshot::sound`].
    pub const SOUND_RATE_HZ: f64 = crate::follow::HarmonyFollower::RATE_HZ;
}

impl Default for Snapshot {
    fn default() -> Self {
        Self {
            figure: Figure::default(),
            frames: Recent::default(),
            spectra: Recent::default(),
            harmony: Harmony::default(),
            formants: Formants::default(),
            peak: 0.0,
            midi_notes: 0,
            sound: [0.0; 2048],
        }
    }
}
