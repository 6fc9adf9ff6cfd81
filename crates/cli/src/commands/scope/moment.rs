//! The short stretch of a recording that a still shows.

use std::collections::VecDeque;
use std::ops::Range;
use std::path::Path;

use eigentone_dsp::follow::{Follower, Frame, Gesture, PitchRange, note_number};
use eigentone_dsp::subspace::Delays;
use eigentone_files::Error;
use eigentone_files::audio::Reader;

use crate::listen::{check_within, listen};

/// The stretch before and after its instant. The curve shows its last 43 ms.
const BEFORE_S: f64 = 0.23;
const AFTER_S: f64 = 0.021;
/// The frames over which steadiness is judged.
const FRAMES: usize = 15;
/// What unsteadiness costs in dB: each dB and each semitone of range, and noise alone.
const COSTS_DB: [f32; 3] = [1.5, 15.0, 30.0];

pub struct Moment {
    pub time_s: f64,
    pub rate_hz: f64,
    pub samples: Vec<f32>,
}

impl Moment {
    pub fn at(input: &Path, time_s: f64) -> anyhow::Result<Self> {
        let (mut reader, mut samples) = (Reader::open(input)?, Vec::new());
        let end_s = listen(
            &mut reader,
            "Reading",
            (time_s - BEFORE_S).max(0.0)..time_s + AFTER_S,
            |block| {
                samples.extend(block);
                Ok(())
            },
        )?;
        if end_s < time_s || samples.is_empty() {
            return Err(Error::new(
                input,
                format!("it ends at {end_s:.2} s; choose an earlier time than {time_s} s"),
            )
            .into());
        }
        Ok(Self { time_s, rate_hz: reader.rate_hz(), samples })
    }

    pub fn loudest_steady(input: &Path, times_s: Range<f64>) -> anyhow::Result<Self> {
        let mut reader = Reader::open(input)?;
        let mut follower = Follower::new(reader.rate_hz(), PitchRange::FULL);
        let (mut recent, mut best) = (VecDeque::from([Gesture::SILENT; FRAMES]), None);
        let mut judge = |frame: Frame| {
            recent.pop_front();
            recent.push_back(frame.gesture);
            let merit = merit_db(&recent);
            if frame.gesture.loudness_db > Gesture::SILENCE_DB
                && best.is_none_or(|(best, _)| merit > best)
            {
                best = Some((merit, frame.time_s));
            }
        };
        let end_s = listen(&mut reader, "Listening", times_s.clone(), |block| {
            follower.process(block, |_, frame| judge(frame));
            Ok(())
        })?;
        follower.finish(judge);
        check_within(input, times_s.start, end_s)?;
        let silent = || {
            Error::new(
                input,
                "it is silent, so there is no curve to draw; choose another recording",
            )
        };
        Self::at(input, times_s.start + (best.ok_or_else(silent)?.1 - 2.0 * AFTER_S).max(0.0))
    }

    /// Delays that suit this sound, or the usual ones if it is too short or silent to tell.
    pub fn delays(&self) -> Delays {
        eigentone_learn::partials::suited_delays(&self.samples, self.rate_hz).unwrap_or_default()
    }
}

/// The loudness of a stretch, less the cost of its unsteadiness.
fn merit_db(gestures: &VecDeque<Gesture>) -> f32 {
    let range = |of: fn(&Gesture) -> f32| {
        let values = gestures.iter().map(of);
        values.clone().fold(f32::MIN, f32::max) - values.fold(f32::MAX, f32::min)
    };
    let mean = |of: fn(&Gesture) -> f32| gestures.iter().map(of).sum::<f32>() / FRAMES as f32;
    let semitones = range(|g| note_number(g.pitch_hz.max(1.0))).min(1.0);
    let unsteadiness = [range(|g| g.loudness_db), semitones, mean(|g| g.noisiness)];
    mean(|g| g.loudness_db)
        - unsteadiness.iter().zip(COSTS_DB).map(|(x, cost)| x * cost).sum::<f32>()
}
