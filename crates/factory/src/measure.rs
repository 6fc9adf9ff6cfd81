//! Learns a recipe's model from its recordings.

use std::collections::BTreeMap;
use std::f64::consts::{PI, SQRT_2};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use eigentone_dsp::{Preset, Recording, Zone};
use eigentone_files::audio;
use eigentone_files::samples::{self, Sample};
use eigentone_learn::{
    Engine, LibrarySample, PresetOptions, Progress, learn_library, learn_preset,
};

use crate::play::key_hz;
use crate::recipe::{Notes, Pad, Source};

/// The strengths that are learned of a struck note, and of a drum.
const NOTE_TAKES: usize = 3;
const PAD_TAKES: usize = 4;
/// What is heard of a struck sample, unless its recipe says otherwise.
const STRUCK_S: f64 = 5.0;
/// A held note's level is that of so much of it.
const HELD_S: f64 = 1.5;
/// Under a struck note, what lies below both this and half its pitch is the room's rumble.
const RUMBLE_HZ: f64 = 110.0;

/// Learns from `path`, which is where the source's recordings lie.
pub fn learn(source: &Source, path: &Path) -> Result<Preset> {
    let mut options = PresetOptions::default();
    options.engine = Engine::Modal;
    match source {
        Source::Struck(notes) => {
            let chosen = few_strengths(choose(notes, path)?);
            library(&chosen, notes.seconds.unwrap_or(STRUCK_S), &options)
        }
        Source::Held(notes) => {
            options.engine = Engine::Cycle;
            library(&levelled(choose(notes, path)?)?, notes.seconds.unwrap_or(f64::MAX), &options)
        }
        Source::Kit { pads, .. } => {
            options.kit = true;
            kit(pads, path, &options)
        }
        Source::Strike { seconds, root_hz, .. } => {
            let read = audio::read(path)?;
            let mut sound = Recording::mono(read.rate_hz, read.mixed());
            let frames = (seconds * sound.rate_hz) as usize;
            sound.channels.iter_mut().for_each(|channel| channel.truncate(frames));
            remove_below(0.5 * f64::from(*root_hz), &mut sound);
            let mut preset = learn_preset(&[sound], &options, &Progress::default())?.preset;
            preset.zones.truncate(1);
            (preset.zones[0].root_hz, preset.zones[0].key) =
                (*root_hz, Zone::nearest_key(*root_hz));
            Ok(preset)
        }
        Source::Phrase { .. } => {
            options.engine = Engine::Cycle;
            Ok(eigentone_import::learn_from(&[path.into()], &options, &Progress::default())?.preset)
        }
        Source::Physics | Source::Of(_) | Source::Zone { .. } => bail!("it has no recordings"),
    }
}

fn stem(sample: &Sample) -> String {
    sample.path().file_stem().unwrap_or_default().to_string_lossy().into()
}

/// The samples that `notes` asks for, from the lowest key up.
fn choose(notes: &Notes, path: &Path) -> Result<Vec<Sample>> {
    let mut keys = BTreeMap::<u8, Vec<Sample>>::new();
    for mut sample in samples::read(path)?.samples {
        let name = stem(&sample);
        if notes.named_in_hz {
            let hz = name.split('-').next().and_then(|hz| hz.parse().ok());
            sample.key = hz.map(Zone::nearest_key);
        }
        let layer = notes.layers.iter().position(|mark| name.contains(mark));
        if let Some(layer) = layer {
            let top = |layer: usize| (127 * layer / notes.layers.len()) as u8;
            sample.velocities = top(layer) + 1..=top(layer + 1);
        }
        let folder = sample.path().parent().and_then(Path::file_name).unwrap_or_default();
        let is_barred = |mark: &String| name.contains(mark) || folder == mark.as_str();
        let is_wanted =
            (layer.is_some() || notes.layers.is_empty()) && !notes.without.iter().any(is_barred);
        if let Some(key) = sample.key.filter(|_| is_wanted) {
            let known = keys.entry(key).or_default();
            // An SFZ may name one file in several regions.
            if !known.iter().any(|other| other.path() == sample.path()) {
                known.push(sample);
            }
        }
    }
    let (mut chosen, mut next) = (Vec::new(), 0);
    let highest = keys.keys().next_back().copied();
    for (key, samples) in keys {
        if key >= next || Some(key) == highest {
            chosen.extend(samples);
            next = key.saturating_add(notes.spacing);
        }
    }
    ensure!(!chosen.is_empty(), "{} has none of the recipe's samples", path.display());
    Ok(chosen)
}

/// One sample for each of a few strengths of each key, the softest and the hardest among them.
fn few_strengths(mut samples: Vec<Sample>) -> Vec<Sample> {
    let place = |sample: &Sample| (sample.key, *sample.velocities.end());
    samples.sort_by_key(place);
    samples.dedup_by_key(|sample| place(sample));
    samples.chunk_by(|a, b| a.key == b.key).flat_map(|key| spread(key, NOTE_TAKES)).collect()
}

/// Gives the held notes of each strength their mean level, which no player quite keeps.
fn levelled(mut samples: Vec<Sample>) -> Result<Vec<Sample>> {
    let level = |sample: &Sample| {
        let sound = sample.read(HELD_S)?.mixed();
        let power = sound.iter().map(|x| x * x).sum::<f32>() / sound.len().max(1) as f32;
        let level_db = 10.0 * (power + 1e-12).log10() + sample.gain_db + sample.velocity_db;
        Ok((sample.velocities.clone(), level_db))
    };
    let levels = samples.iter().map(level).collect::<Result<Vec<_>>>()?;
    for (sample, (velocities, level_db)) in samples.iter_mut().zip(&levels) {
        let alike = levels.iter().filter(|other| other.0 == *velocities).map(|other| other.1);
        sample.gain_db += alike.clone().sum::<f32>() / alike.count() as f32 - level_db;
    }
    Ok(samples)
}

/// At most `most` of `items`, evenly spaced from the first to the last.
fn spread<T: Clone>(items: &[T], most: usize) -> Vec<T> {
    let count = items.len().min(most);
    (0..count).map(|n| items[n * (items.len() - 1) / (count - 1).max(1)].clone()).collect()
}

fn kit(pads: &[Pad], path: &Path, options: &PresetOptions) -> Result<Preset> {
    let mut chosen = Vec::new();
    for pad in pads {
        let mut hits = samples::read(&path.join(&pad.folder))?.samples;
        let number = |hit: &Sample| stem(hit).split('-').next().and_then(|n| n.parse::<u32>().ok());
        hits.sort_by_key(number);
        for (layer, mut hit) in (1..).zip(spread(&hits, PAD_TAKES)) {
            let velocity = (127 * layer / PAD_TAKES) as u8;
            (hit.key, hit.velocities) = (Some(pad.key), velocity..=velocity);
            chosen.push(hit);
        }
    }
    let mut kit = library(&chosen, STRUCK_S, options)?;
    for pad in pads {
        let zone = kit.zones.iter_mut().find(|zone| zone.key == pad.key);
        let zone = zone.with_context(|| format!("no hit of {} could be learned", pad.name))?;
        (zone.name, zone.choke) = (pad.name.clone(), pad.choke);
    }
    Ok(kit)
}

fn library(samples: &[Sample], most_s: f64, options: &PresetOptions) -> Result<Preset> {
    let describe = |sample: &Sample| {
        let mut described = LibrarySample::new(stem(sample));
        (described.key, described.velocities) = (sample.key, sample.velocities.clone());
        described.gain_db = sample.gain_db + sample.velocity_db;
        described.tune_cents = sample.tune_cents;
        described
    };
    let load = |index: usize, seconds: f64| {
        let sample = &samples[index];
        let mut sound = sample.read(seconds.min(most_s)).map_err(|error| error.to_string())?;
        if let Some(key) = sample.key.filter(|_| options.engine == Engine::Modal && !options.kit) {
            remove_below(RUMBLE_HZ.min(0.5 * key_hz(key)), &mut sound);
        }
        Ok(sound)
    };
    let described: Vec<_> = samples.iter().map(describe).collect();
    let learned = learn_library(&described, load, options, &Progress::default())?;
    learned.notes.iter().for_each(|note| eprintln!("  {note}"));
    Ok(learned.preset)
}

/// Two Butterworth high-pass filters of the second order, one after the other.
fn remove_below(corner_hz: f64, sound: &mut Recording) {
    let gain = (PI * corner_hz / sound.rate_hz).tan();
    for channel in &mut sound.channels {
        let mut states = [[0.0; 2]; 2];
        for sample in channel {
            let filter = |x: f64, [band, low]: &mut [f64; 2]| {
                let high = (x - (SQRT_2 + gain) * *band - *low) / (1.0 + gain * (SQRT_2 + gain));
                *low += 2.0 * gain * (*band + gain * high);
                *band += 2.0 * gain * high;
                high
            };
            *sample = states.iter_mut().fold(f64::from(*sample), filter) as f32;
        }
    }
}
