//! All that the Analyzer does on the audio thread.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use eigentone_dsp::analyzer::{Analyzer, MidiMode, Settings};

use crate::audition::Audition;
use crate::capture::{Recorder, Store};
use crate::params::AnalyzerParams;
use crate::shared::AudioEnds;

/// The channels are mixed in spans of this length.
const SPAN: usize = 256;
/// Asked of a host that stops calling once the input is silent: time for a capture or a note to end.
const TAIL_S: f32 = 2.0;
/// Below this, −100 dB, there is nothing to draw.
const VISIBLE_PEAK: f32 = 1e-5;
/// How long the pictures go on after the last sound, so that they scroll out of sight.
const AFTERGLOW_S: f32 = 10.0;

pub(crate) struct Audio {
    /// Whether the input goes on to the output. An audition is heard either way.
    pub passes_input: bool,
    params: Arc<AnalyzerParams>,
    ends: AudioEnds,
    /// Made on activation.
    active: Option<(Analyzer, Recorder)>,
    /// The rate and the channels.
    format: (f32, usize),
    settings: Settings,
    audition: Audition,
    /// Notes can be ended only inside `process`.
    must_release: bool,
    /// The ends of notes that sounded before the sample rate changed.
    unsent: Vec<[u8; 3]>,
    was_playing: bool,
    quiet_s: f32,
}

impl Audio {
    pub fn new(params: Arc<AnalyzerParams>, ends: AudioEnds) -> Self {
        // An audition may begin at any time, and a capture ends only after a silence.
        params.shared.host.stay_awake();
        params.shared.host.set_tail_s(TAIL_S);
        Self {
            passes_input: true,
            params,
            ends,
            active: None,
            format: (0.0, 0),
            settings: Settings::default(),
            audition: Audition::default(),
            must_release: false,
            unsent: Vec::new(),
            was_playing: false,
            quiet_s: AFTERGLOW_S,
        }
    }

    /// The one call here that allocates, and that the audio thread never makes. If the format is
    /// new, it gives the worker's side of a new recorder.
    pub fn start(&mut self, rate_hz: f32, channels: usize) -> Option<Store> {
        if std::mem::replace(&mut self.format, (rate_hz, channels)) == (rate_hz, channels) {
            return None;
        }
        let (mut recorder, store) = Recorder::new(rate_hz, channels);
        if let Some((mut analyzer, old)) = self.active.take() {
            recorder.take_over_from(&old);
            analyzer.release(|message| self.unsent.push(message));
        }
        self.active = Some((Analyzer::new(rate_hz.into()), recorder));
        Some(store)
    }

    /// Hands over a recording in progress, since no more sound may come.
    pub fn stop(&mut self) {
        if let Some((_, recorder)) = &mut self.active {
            recorder.interrupt(&self.params.shared.gauge);
        }
    }

    pub fn reset(&mut self) {
        if let Some((analyzer, recorder)) = &mut self.active {
            analyzer.reset();
            recorder.reset();
        }
        self.must_release = true;
    }

    /// Calls `send` with each MIDI message and its frame.
    pub fn process(
        &mut self,
        channels: &mut [&mut [f32]],
        is_playing: bool,
        mut send: impl FnMut(usize, [u8; 3]),
    ) {
        let Some((analyzer, recorder)) = &mut self.active else { return };
        let inputs = channels.len().min(self.format.1);
        let (shared, rate_hz) = (&self.params.shared, self.format.0);
        if let Some(&mut Some(embedding)) = self.ends.embeddings.fresh() {
            (self.settings.delays, self.settings.axes) = embedding;
        }
        (self.settings.range, self.settings.midi) = (self.params.range(), self.params.midi());
        self.settings.shown = shared.is_watched();

        self.unsent.drain(..).for_each(|message| send(0, message));
        let has_stopped = std::mem::replace(&mut self.was_playing, is_playing) && !is_playing;
        if std::mem::take(&mut self.must_release) || has_stopped {
            analyzer.release(|message| send(0, message));
        }
        analyzer.set(&self.settings, |message| send(0, message));
        let sends_midi = self.settings.midi.mode != MidiMode::Off;
        if self.settings.shown || sends_midi {
            analyse(analyzer, &channels[..inputs], send);
        }
        recorder.process(channels, &shared.switch, &shared.gauge);
        if !self.passes_input {
            channels.iter_mut().for_each(|channel| channel.fill(0.0));
        }
        let position_s = self.audition.process(&mut self.ends.clips, channels, rate_hz);
        let was_heard =
            shared.clip_position_s.swap(position_s.unwrap_or(-1.0), Ordering::Relaxed) >= 0.0;

        self.quiet_s += channels.first().map_or(0, |channel| channel.len()) as f32 / rate_hz;
        if self.settings.shown && analyzer.snapshot_due() {
            let snapshot = self.ends.snapshots.input_buffer_mut();
            analyzer.write_snapshot(snapshot);
            if snapshot.peak > VISIBLE_PEAK {
                self.quiet_s = 0.0;
            }
            self.ends.snapshots.publish();
        }
        if self.quiet_s < AFTERGLOW_S || was_heard {
            shared.window.request_repaint();
        }
    }
}

fn analyse(analyzer: &mut Analyzer, channels: &[&mut [f32]], mut send: impl FnMut(usize, [u8; 3])) {
    let frames = channels.first().map_or(0, |channel| channel.len());
    let share = (channels.len() as f32).recip();
    for from in (0..frames).step_by(SPAN) {
        let mix = &mut [0.0; SPAN][..SPAN.min(frames - from)];
        for channel in channels {
            let samples = channel.get(from..).unwrap_or_default();
            mix.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += share * sample);
        }
        analyzer.process(mix, |frame, message| send(from + frame, message));
    }
}
