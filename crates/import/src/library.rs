//! Learns from a folder or an SFZ file.

use std::path::Path;

use eigentone_dsp::Model;
use eigentone_dsp::base::sort;
use eigentone_dsp::play::Control;
use eigentone_files::{Error, samples};
use eigentone_learn::{LearnedPreset, LibrarySample, PresetOptions, Progress, learn_library};

use crate::choke;

pub fn learn(
    path: &Path,
    options: &PresetOptions,
    progress: &Progress,
) -> Result<LearnedPreset, Error> {
    let list = samples::read(path)?;
    let stem = |sample: &samples::Sample| {
        sample.path().file_stem().unwrap_or_default().to_string_lossy().into()
    };
    let names: Vec<String> = list.samples.iter().map(stem).collect();
    let chokes = choke::groups(&list.samples, &names);
    let describe = |((sample, name), choke): ((&samples::Sample, String), u8)| {
        let mut described = LibrarySample::new(name);
        described.key = sample.key;
        described.is_fixed = sample.is_fixed;
        described.velocities = sample.velocities.clone();
        described.gain_db = sample.gain_db + sample.velocity_db;
        described.tune_cents = sample.tune_cents;
        described.choke = choke;
        described
    };
    let described: Vec<_> = list.samples.iter().zip(names).zip(chokes).map(describe).collect();
    let load = |index: usize, seconds| {
        list.samples[index].read(seconds).map_err(|error| format!("Skipped {error}."))
    };
    let learned = learn_library(&described, load, options, progress);
    let mut learned = learned.map_err(|cause| Error::new(path, cause))?;
    // Drums ring on, and a player ends a note as learned.
    let zone = learned.preset.middle();
    if let (Model::Modal(_), false, Some(seconds)) =
        (&zone.model, zone.pad, release_s(&list.samples))
    {
        let info = Control::Release.info();
        learned.preset.settings.insert(info.id.into(), seconds.clamp(info.min, info.max));
    }
    learned.notes.splice(..0, list.notes);
    Ok(learned)
}

/// The median of the samples' releases, unless most of them ring on.
fn release_s(samples: &[samples::Sample]) -> Option<f32> {
    let mut seconds: Vec<f32> = samples.iter().filter_map(|sample| sample.release_s).collect();
    sort::rising(&mut seconds, |&it| it);
    seconds.get(samples.len() / 2).copied()
}
