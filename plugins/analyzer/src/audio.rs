//! All that the Analyzer does on the audio thread.

use std::sync::Arc;

use eigentone_capture::CaptureAudio;
use eigentone_dsp::Polarity;
use eigentone_dsp::analyzer::{Analyzer, MidiMode, Settings};

use crate::channels::AudioEnds;
use crate::params::AnalyzerParams;

/// The channels are mixed in spans of this length.
const SPAN: usize = 256;
const MAX_CHANNELS: usize = 8;
/// Asked of a host that stops calling once the input is silent: time for a capture or a note to end.
const TAIL_S: f32 = 2.0;
/// Below this, −100 dB, there is nothing to draw.
const VISIBLE_PEAK: f32 = 1e-5;
/// How long the pictures go on after the last sound, so that they scroll out of sight.
const SCROLL_OUT_S: f32 = 10.0;

pub(crate) struct Audio {
    /// Whether the input goes on to the output. An audition is heard either way.
    pub passes_input: bool,
    params: Arc<AnalyzerParams>,
    ends: AudioEnds,
    /// Made on activation.
    analyzer: Option<Analyzer>,
    polarity: Polarity,
    /// The rate and the channels.
    format: (f32, usize),
    settings: Settings,
    capture: CaptureAudio,
    /// Notes can be ended only inside `process`.
    must_release: bool,
    /// The ends of notes that sounded before the sample rate changed.
    unsent: Vec<[u8; 3]>,
    was_playing: bool,
    quiet_s: f32,
}

impl Audio {
    pub fn new(params: Arc<AnalyzerParams>, capture: CaptureAudio, ends: AudioEnds) -> Self {
        // An audition may begin at any time, and a capture ends only after a silence.
        params.frontend.host.stay_awake();
        params.frontend.host.set_tail_s(TAIL_S);
        Self {
            passes_input: true,
            params,
            ends,
            analyzer: None,
            polarity: Polarity::new(0),
            format: (0.0, 0),
            settings: Settings::default(),
            capture,
            must_release: false,
            unsent: Vec::new(),
            was_playing: false,
            quiet_s: SCROLL_OUT_S,
        }
    }

    /// The one call here that allocates, and that the audio thread never makes.
    pub fn start(&mut self, rate_hz: f32, channels: usize) {
        self.capture.start(rate_hz, channels);
        self.polarity = Polarity::new(channels);
        if std::mem::replace(&mut self.format, (rate_hz, channels)) != (rate_hz, channels)
            && let Some(mut old) = self.analyzer.replace(Analyzer::new(rate_hz.into()))
        {
            old.release(|message| self.unsent.push(message));
        }
        self.analyzer.iter_mut().for_each(|analyzer| analyzer.keep_in(self.ends.takes.clone()));
    }

    pub fn stop(&mut self) {
        self.capture.stop();
    }

    pub fn reset(&mut self) {
        self.analyzer.iter_mut().for_each(Analyzer::reset);
        self.capture.reset();
        self.must_release = true;
    }

    /// Calls `send` with each MIDI message and its frame.
    pub fn process(
        &mut self,
        channels: &mut [&mut [f32]],
        is_playing: bool,
        mut send: impl FnMut(usize, [u8; 3]),
    ) {
        let Some(analyzer) = &mut self.analyzer else { return };
        let inputs = channels.len().min(self.format.1);
        let (frontend, rate_hz) = (&self.params.frontend, self.format.0);
        if let Some(&mut Some(embedding)) = self.ends.embeddings.fresh() {
            (self.settings.delays, self.settings.axes) = embedding;
        }
        (self.settings.range, self.settings.midi) = (self.params.range(), self.params.midi());
        self.settings.shown = frontend.has_editor();

        self.unsent.drain(..).for_each(|message| send(0, message));
        let has_stopped = std::mem::replace(&mut self.was_playing, is_playing) && !is_playing;
        if std::mem::take(&mut self.must_release) || has_stopped {
            analyzer.release(|message| send(0, message));
        }
        analyzer.set(&self.settings, |message| send(0, message));
        analyzer.set_key(self.params.key());
        let sends_midi = self.settings.midi.mode != MidiMode::Off;
        if self.settings.shown || sends_midi {
            analyse(analyzer, &mut self.polarity, &channels[..inputs], send);
        }
        self.capture.record(channels, self.params.keep_listening.value());
        if !self.passes_input {
            channels.iter_mut().for_each(|channel| channel.fill(0.0));
        }
        self.capture.audition(channels);

        self.quiet_s += channels.first().map_or(0, |channel| channel.len()) as f32 / rate_hz;
        if self.settings.shown && analyzer.snapshot_due() {
            let snapshot = self.ends.snapshots.input_buffer_mut();
            analyzer.write_snapshot(snapshot);
            if snapshot.peak > VISIBLE_PEAK {
                self.quiet_s = 0.0;
            }
            self.ends.snapshots.publish();
        }
        if self.quiet_s < SCROLL_OUT_S {
            frontend.window.request_repaint();
        }
    }
}

/// Analyses the mean of the channels, with any that is upside down turned back.
fn analyse(
    analyzer: &mut Analyzer,
    polarity: &mut Polarity,
    channels: &[&mut [f32]],
    mut send: impl FnMut(usize, [u8; 3]),
) {
    let frames = channels.first().map_or(0, |channel| channel.len());
    let share = (channels.len() as f32).recip();
    let mut copies = [[0.0; SPAN]; MAX_CHANNELS];
    for from in (0..frames).step_by(SPAN) {
        let length = SPAN.min(frames - from);
        let mut spans = copies.each_mut().map(|copy| &mut copy[..length]);
        let spans = &mut spans[..channels.len().min(MAX_CHANNELS)];
        for (span, channel) in spans.iter_mut().zip(channels) {
            let samples = channel.get(from..).unwrap_or_default();
            span.iter_mut().zip(samples).for_each(|(copy, sample)| *copy = *sample);
        }
        polarity.correct(spans);
        let mix = &mut [0.0; SPAN][..length];
        for span in spans {
            mix.iter_mut().zip(&**span).for_each(|(sum, sample)| *sum += share * sample);
        }
        analyzer.process(mix, |frame, message| send(from + frame, message));
    }
}
