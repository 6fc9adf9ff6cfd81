//! Compressed audio and the rarer containers, through `symphonia`.

use std::fs::File;
use std::io::ErrorKind;
use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_AC3, CODEC_ID_DCA, CODEC_ID_EAC3, CODEC_ID_MP2, CODEC_ID_MP3,
    CODEC_ID_OPUS,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Probe;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::default::formats;

use super::fault::Fault;
use super::limits::Spec;
use super::mp4::Movie;
use super::opus::{self, Opus};
use super::spliced::{Piece, Spliced};
use super::untagged;

/// So many sound tracks of a film are tried.
const MAX_TRACKS: usize = 8;
/// After this many bad packets in a row, the rest of the file is taken to be lost.
const MAX_BAD_PACKETS: usize = 1000;
/// A decoder sets aside room for its largest packet. No real one holds this many samples.
const MAX_PACKET_SAMPLES: u64 = 1 << 24;

enum Decoder {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Opus),
}

pub(super) struct Stream {
    format: Box<dyn FormatReader>,
    decoder: Decoder,
    track_id: u32,
    /// The last packet's samples, until they are handed on.
    planes: Vec<Vec<f32>>,
    /// That of the first packet.
    rate_hz: Option<u32>,
    /// The frames of encoder delay that are still to come.
    skip: usize,
}

impl Stream {
    /// Opens the first sound track that can be read.
    pub(super) fn open(file: &mut File) -> Result<(Self, Spec), Fault> {
        let length = file.metadata()?.len();
        let Some(movie) = Movie::open(file, length) else {
            let pieces = untagged::pieces(file, length);
            // A container that is laid out unusually may need what was hidden.
            return Self::of_pieces(file, pieces, 0.0).or_else(|fault| {
                Self::of_pieces(file, vec![Piece::File(0..length)], 0.0).map_err(|_| fault)
            });
        };
        let mut first_fault = None;
        for (pieces, delay_s) in movie.sound_tracks().take(MAX_TRACKS) {
            match Self::of_pieces(file, pieces, delay_s) {
                Ok(opened) => return Ok(opened),
                Err(fault) => first_fault.get_or_insert(fault),
            };
        }
        Err(first_fault.unwrap_or_else(no_sound))
    }

    /// Also decodes the first packet, because only that gives the rate and channels for certain.
    pub(super) fn of_pieces(
        file: &File,
        pieces: Vec<Piece>,
        delay_s: f64,
    ) -> Result<(Self, Spec), Fault> {
        let source = Box::new(Spliced::new(file.try_clone()?, pieces));
        guarded(|| {
            let source = MediaSourceStream::new(source, Default::default());
            let format = containers()
                .probe(&Default::default(), source, Default::default(), Default::default())
                .map_err(probe_fault)?;
            let (decoder, track_id, frames) = audio_track(&*format)?;
            let mut stream =
                Self { format, decoder, track_id, planes: Vec::new(), rate_hz: None, skip: 0 };
            stream.decode_packet()?;
            let rate_hz = stream.rate_hz.ok_or_else(|| Fault::damaged("none of it decodes"))?;
            stream.skip = match &stream.decoder {
                Decoder::Opus(opus) if delay_s == 0.0 => opus.delay_frames,
                _ => (delay_s * f64::from(rate_hz)).round() as usize,
            };
            let spec = Spec { rate_hz: rate_hz.into(), channels: stream.planes.len(), frames };
            Ok((stream, spec))
        })
    }

    /// Appends to each of `block`, or to none at the end.
    pub(super) fn read(&mut self, block: &mut [Vec<f32>]) -> Result<(), Fault> {
        loop {
            guarded(|| self.decode_packet())?;
            let skipped = self.skip.min(self.planes.first().map_or(0, Vec::len));
            if skipped == 0 {
                break;
            }
            self.skip -= skipped;
            self.planes.iter_mut().for_each(|plane| drop(plane.drain(..skipped)));
        }
        // Joined MP3s may change between mono and stereo on the way.
        for (out, plane) in block.iter_mut().zip(self.planes.iter().cycle()) {
            out.extend_from_slice(plane);
        }
        self.planes.iter_mut().for_each(Vec::clear);
        Ok(())
    }

    /// MP4 calls all MPEG audio MP3. Only a frame's header tells that it is layer II.
    fn suit_layer(&mut self, frame: &[u8]) {
        let Decoder::Symphonia(decoder) = &self.decoder else { return };
        let mut params = decoder.codec_params().clone();
        if params.codec == CODEC_ID_MP3
            && matches!(frame, [0xff, bits, ..] if bits & 0b110 == 0b100)
        {
            params.codec = CODEC_ID_MP2;
            let codecs = symphonia::default::get_codecs();
            if let Ok(decoder) = codecs.make_audio_decoder(&params, &Default::default()) {
                self.decoder = Decoder::Symphonia(decoder);
            }
        }
    }

    fn is_drained(&self) -> bool {
        self.planes.first().is_none_or(Vec::is_empty)
    }

    /// Fills `planes`, unless the stream has ended.
    fn decode_packet(&mut self) -> Result<(), Fault> {
        let mut bad_packets = 0;
        while self.is_drained() && bad_packets < MAX_BAD_PACKETS {
            let packet = match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track_id => packet,
                Ok(Some(_)) => continue,
                Ok(None) => break,
                Err(Error::ResetRequired) => {
                    (self.decoder, self.track_id, _) = audio_track(&*self.format)?;
                    bad_packets += 1;
                    continue;
                }
                Err(Error::IoError(e)) if e.kind() == ErrorKind::UnexpectedEof => break,
                Err(Error::IoError(cause)) => return Err(Fault::Io(cause)),
                Err(_) => {
                    bad_packets += 1;
                    continue;
                }
            };
            if self.rate_hz.is_none() {
                self.suit_layer(&packet.data);
            }
            let decoded_hz = match &mut self.decoder {
                Decoder::Symphonia(decoder) => decoder.decode(&packet).ok().map(|audio| {
                    audio.copy_to_vecs_planar(&mut self.planes);
                    audio.spec().rate()
                }),
                Decoder::Opus(decoder) => decoder
                    .decode(&packet.data, packet.trim_end.get() as usize, &mut self.planes)
                    .map(|()| opus::RATE_HZ),
            };
            match decoded_hz {
                Some(hz) if *self.rate_hz.get_or_insert(hz) != hz => {
                    return Err(Fault::Unsupported("a file whose sample rate changes".into()));
                }
                Some(_) => {}
                None => bad_packets += 1,
            }
        }
        Ok(())
    }
}

/// A decoder, with its track's id and length.
type Track = (Decoder, u32, Option<u64>);

/// Knows the containers, and no kind of tag.
fn containers() -> Probe {
    let mut probe = Probe::new();
    probe.register_format::<formats::AdtsReader<'_>>();
    probe.register_format::<formats::AiffReader<'_>>();
    probe.register_format::<formats::CafReader<'_>>();
    probe.register_format::<formats::FlacReader<'_>>();
    probe.register_format::<formats::IsoMp4Reader<'_>>();
    probe.register_format::<formats::MkvReader<'_>>();
    probe.register_format::<formats::MpaReader<'_>>();
    probe.register_format::<formats::OggReader<'_>>();
    probe.register_format::<formats::WavReader<'_>>();
    probe
}

fn no_sound() -> Fault {
    Fault::Unsupported("a file without a sound track of a known kind".into())
}

fn audio_track(format: &dyn FormatReader) -> Result<Track, Fault> {
    let track = format.default_track(TrackType::Audio).ok_or_else(no_sound)?;
    let params = track.codec_params.as_ref().and_then(|p| p.audio()).ok_or_else(no_sound)?;
    if params.codec == CODEC_ID_OPUS {
        let opus = params.extra_data.as_deref().and_then(Opus::new);
        let opus = opus.ok_or_else(|| Fault::damaged("its Opus header is broken"))?;
        return Ok((Decoder::Opus(opus), track.id, track.num_frames));
    }
    let channels = params.channels.as_ref().map_or(1, Channels::count) as u64;
    if params.max_frames_per_packet.unwrap_or(0).saturating_mul(channels) > MAX_PACKET_SAMPLES {
        return Err(Fault::damaged("its header gives an impossible packet size"));
    }
    let decoder = symphonia::default::get_codecs().make_audio_decoder(params, &Default::default());
    let decoder = decoder.map_err(|cause| Fault::Unsupported(refused_codec(params, &cause)))?;
    Ok((Decoder::Symphonia(decoder), track.id, track.num_frames))
}

/// What it is that no decoder takes, in a user's words.
fn refused_codec(params: &AudioCodecParameters, cause: &Error) -> String {
    let channels = params.channels.as_ref().map(Channels::count);
    match (params.codec, channels) {
        (CODEC_ID_AAC, Some(count @ 3..)) => format!("AAC with more than two channels ({count})"),
        // Only unusual layouts, such as four channels, are spelled out in a program element.
        (CODEC_ID_AAC, _) if cause.to_string().contains("program config") || channels.is_none() => {
            "AAC with more than two channels, or a layout of its own,".into()
        }
        (CODEC_ID_AAC, _) => "AAC other than the usual AAC-LC, such as HE-AAC,".into(),
        (CODEC_ID_AC3 | CODEC_ID_EAC3, _) => "Dolby Digital (AC-3) audio".into(),
        (CODEC_ID_DCA, _) => "DTS audio".into(),
        _ => format!("its codec ({cause})"),
    }
}

fn probe_fault(error: Error) -> Fault {
    match error {
        Error::Unsupported(what) if !what.starts_with("core") => {
            Fault::Unsupported(format!("this kind of file ({what})"))
        }
        Error::Unsupported(_) => Fault::NotAudio,
        Error::IoError(cause) => Fault::Io(cause),
        other => Fault::damaged(other),
    }
}

/// A decoder that panics on a damaged file must not take a plugin's host with it.
fn guarded<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Fault::damaged("its decoder failed")))
}
