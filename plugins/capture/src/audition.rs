//! Plays a recording or a model in place of the input.

use eigentone_dsp::Recording;
use eigentone_plugin::Collector;

/// The crossfade from the input and back.
const FADE_S: f32 = 0.004;

/// A sound to play. An empty one stops the last.
#[derive(Default)]
pub(crate) struct Clip {
    samples: Vec<f32>,
    rate_hz: f64,
}

impl Clip {
    pub fn of(recording: &Recording) -> Self {
        Self { samples: recording.mixed(), rate_hz: recording.rate_hz }
    }

    /// Between samples only if the host's rate has changed since the capture.
    fn at(&self, position: f64) -> f32 {
        let sample = |index: usize| self.samples.get(index).map_or(0.0, |x| x.clamp(-1.0, 1.0));
        let (index, share) = (position as usize, position.fract() as f32);
        sample(index) + share * (sample(index + 1) - sample(index))
    }
}

#[derive(Default)]
pub(crate) struct Audition {
    /// In the clip's samples, while it plays.
    position: Option<f64>,
    /// How far the input has been faded out.
    duck: f32,
    /// How far the clip has been faded out to make way for the next.
    yielded: f32,
}

impl Audition {
    /// Leaves `channels` untouched unless a clip plays. Gives the seconds that it has played.
    pub fn process(
        &mut self,
        clips: &mut Collector<Clip>,
        channels: &mut [&mut [f32]],
        rate_hz: f32,
    ) -> Option<f32> {
        if (self.position.is_none() || self.yielded >= 1.0) && clips.fresh().is_some() {
            (self.position, self.yielded) = (Some(0.0), 0.0);
        }
        let (must_yield, clip) = (clips.has_news(), clips.current()?);
        let (fade, step) = ((FADE_S * rate_hz).recip(), clip.rate_hz / f64::from(rate_hz));
        for frame in 0..channels.first().map_or(0, |channel| channel.len()) {
            self.position = self.position.filter(|&at| at < clip.samples.len() as f64);
            self.duck =
                (self.duck + if self.position.is_some() { fade } else { -fade }).clamp(0.0, 1.0);
            if self.duck == 0.0 {
                break;
            }
            self.yielded = if must_yield { (self.yielded + fade).min(1.0) } else { 0.0 };
            let sound = self.position.map_or(0.0, |at| (1.0 - self.yielded) * clip.at(at));
            for sample in channels.iter_mut().filter_map(|channel| channel.get_mut(frame)) {
                *sample = sound + if self.duck < 1.0 { (1.0 - self.duck) * *sample } else { 0.0 };
            }
            self.position = self.position.map(|at| at + step);
        }
        self.position.map(|at| (at / clip.rate_hz) as f32)
    }
}
