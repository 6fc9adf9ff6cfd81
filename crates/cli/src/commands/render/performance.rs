//! Runs the engine block by block into a WAV file.

use eigentone_dsp::play::Engine;
use eigentone_files::Error;
use eigentone_files::audio::WavWriter;

use super::input::Input;
use super::score::Score;
use crate::progress;

/// How long a sound that does not die away is played past the last event.
const LONGEST_TAIL_S: f64 = 60.0;
const BLOCK: usize = 256;

/// An engine and all that plays it.
pub struct Performance {
    pub engine: Engine,
    pub score: Score,
    pub input: Option<Input>,
    pub rate_hz: f64,
}

impl Performance {
    /// Writes `frames` frames, or goes on until the sound is over. Gives the highest sample.
    pub fn play(
        mut self,
        frames: Option<u64>,
        about_s: f64,
        writer: &mut WavWriter,
    ) -> Result<f32, Error> {
        let bar = progress::bar("Rendering", (about_s * self.rate_hz) as u64);
        let longest_tail = (LONGEST_TAIL_S * self.rate_hz) as u64;
        let (mut done, mut end, mut peak) = (0, frames.unwrap_or(u64::MAX), 0.0f32);
        while done < end {
            let mut block = [[0.0; BLOCK]; 2];
            let length = (end - done).min(BLOCK as u64) as usize;
            let [left, right] = block.each_mut().map(|side| &mut side[..length]);
            let goes_on = self.block(done, left, right)?;
            writer.write(&[&*left, &*right])?;
            let block_peak = block.as_flattened().iter().fold(0.0, |peak, x| x.abs().max(peak));
            peak = peak.max(block_peak);
            if frames.is_none() && !goes_on {
                let last_event = (self.score.seconds * self.rate_hz).round() as u64;
                let last_input = self.input.as_ref().map_or(0, Input::frames_given);
                let is_over = block_peak == 0.0 && self.engine.is_silent();
                end = if is_over { 0 } else { last_event.max(last_input) + longest_tail };
            }
            done += length as u64;
            bar.set_position(done);
        }
        Ok(peak)
    }

    /// Renders the block that starts at frame `start`. Gives whether any event or input is left.
    fn block(&mut self, start: u64, left: &mut [f32], right: &mut [f32]) -> Result<bool, Error> {
        let mut sidechain = [[0.0; BLOCK]; 2];
        let has_input = match &mut self.input {
            Some(input) => input.fill(sidechain.each_mut().map(|side| &mut side[..left.len()]))?,
            None => false,
        };
        let frame_of = |time_s: f64| (time_s * self.rate_hz).round() as u64;
        let (events, mut done) = (&mut self.score.events, 0);
        while done < left.len() {
            while let Some((_, event)) = events.next_if(|e| frame_of(e.0) <= start + done as u64) {
                self.engine.handle(event);
            }
            let next = events.peek().map_or(u64::MAX, |event| frame_of(event.0) - start);
            let end = next.min(left.len() as u64) as usize;
            let input = sidechain.each_ref().map(|side| &side[done..end]);
            self.engine.process(Some(input), &mut left[done..end], &mut right[done..end]);
            done = end;
        }
        Ok(has_input || events.peek().is_some())
    }
}
