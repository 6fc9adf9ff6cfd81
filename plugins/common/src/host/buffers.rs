//! Keeps the host's input buffers safe from the framework.
//!
//! The framework copies the main input over the output before it reads the sidechain, and takes
//! what is left in the output for a main input that is switched off. A host may give any input the
//! memory of any output. So such an input is copied away first, and a missing one reads as silence.
#![allow(unsafe_code, reason = "hosts give their buffers as raw pointers")]

use std::ptr::null_mut;

/// The main input and the sidechain.
pub(crate) const PORTS: usize = 2;
const MAX_CHANNELS: usize = 8;
/// Some hosts promise blocks far longer than any that they send.
const MAX_FRAMES: usize = 1 << 17;

/// The channels of one of the host's ports. It is empty if the port is switched off.
pub(crate) type Port<'a> = &'a [*mut f32];

/// A port's channels, or none unless all are there.
///
/// # Safety
/// `channels` is null, or points to `count` pointers that outlive the result.
pub(crate) unsafe fn port<'a>(channels: *mut *mut f32, count: usize) -> Port<'a> {
    if channels.is_null() {
        return &[];
    }
    // SAFETY: The caller's promise.
    let channels = unsafe { std::slice::from_raw_parts(channels, count.min(MAX_CHANNELS)) };
    if channels.iter().any(|channel| channel.is_null()) { &[] } else { channels }
}

/// A port as the framework should see it.
#[derive(Clone, Copy)]
pub(crate) struct SafePort {
    channels: [*mut f32; MAX_CHANNELS],
    pub count: usize,
}

impl SafePort {
    /// Null for a port without channels, the only form of that which the framework understands.
    pub fn pointer(&mut self) -> *mut *mut f32 {
        if self.count == 0 { null_mut() } else { self.channels.as_mut_ptr() }
    }
}

/// Room for a copy of each input channel.
#[derive(Default)]
pub(crate) struct InputCopies {
    samples: Vec<f32>,
    max_frames: usize,
}

impl InputCopies {
    pub fn new(max_frames: usize) -> Self {
        let max_frames = max_frames.min(MAX_FRAMES);
        Self { samples: vec![0.0; PORTS * MAX_CHANNELS * max_frames], max_frames }
    }

    /// The inputs to give the framework, valid until the next call. A block that is longer than the
    /// host said that any would be has no room for copies, and still plays.
    ///
    /// # Safety
    /// Every channel holds `frames` samples.
    pub unsafe fn protect(
        &mut self,
        inputs: [Port; PORTS],
        output: Port,
        frames: usize,
    ) -> [SafePort; PORTS] {
        let mut ports = [SafePort { channels: [null_mut(); MAX_CHANNELS], count: 0 }; PORTS];
        let copies = self.samples.chunks_exact_mut(self.max_frames.max(1));
        let mut copies = copies.filter(|copy| frames <= copy.len()).map(<[f32]>::as_mut_ptr);
        for (index, (safe, given)) in ports.iter_mut().zip(inputs).enumerate() {
            let is_main = index == 0;
            safe.count = if is_main { output.len() } else { given.len() };
            for (channel, slot) in safe.channels[..safe.count].iter_mut().enumerate() {
                let is_in_place = |source| is_main && output.get(channel) == Some(source);
                // SAFETY: The caller's promise, and each copy is our own memory and long enough.
                *slot = unsafe {
                    match given.get(channel) {
                        Some(source) if is_in_place(source) || !output.contains(source) => *source,
                        Some(&source) => {
                            let copy = copies.next().unwrap_or(source);
                            source.copy_to(copy, frames);
                            copy
                        }
                        None => {
                            let silence = copies.next().unwrap_or(output[channel]);
                            silence.write_bytes(0, frames);
                            silence
                        }
                    }
                };
            }
        }
        ports
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_that_is_longer_than_promised_still_gets_its_inputs() {
        let (mut stale, mut sidechain) = ([0.5; 64], [0.25; 64]);
        let (output, side) = ([stale.as_mut_ptr()], [sidechain.as_mut_ptr()]);
        // SAFETY: Both buffers hold 64 samples.
        let [main, aux] = unsafe { InputCopies::new(16).protect([&[], &side], &output, 64) };
        assert_eq!([main.channels[0], aux.channels[0]], [output[0], side[0]]);
        assert_eq!((stale, sidechain), ([0.0; 64], [0.25; 64]));
    }
}
