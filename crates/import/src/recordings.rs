//! Learns from loose audio files.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use eigentone_files::{Error, audio};
use eigentone_learn::{LearnedPreset, PresetOptions, Progress, learn_preset};

use crate::choke;

/// The most files that are learned from at once. A folder may hold more.
pub const MAX_RECORDINGS: usize = 64;
/// Of a longer file, the loudest stretch of this length is used.
const MAX_SECONDS: f64 = 60.0;
/// The files together keep at most about this much sound in memory.
const MAX_TOTAL_SECONDS: f64 = 240.0;
/// The share of the progress that reading takes.
const READING: f32 = 0.05;

pub fn learn(
    paths: &[PathBuf],
    options: &PresetOptions,
    progress: &Progress,
) -> Result<LearnedPreset, Error> {
    if let Some(extra) = paths.get(MAX_RECORDINGS) {
        let problem =
            format!("at most {MAX_RECORDINGS} recordings are learned at once; choose their folder");
        return Err(Error::new(extra, problem));
    }
    let max_s = MAX_SECONDS.min(MAX_TOTAL_SECONDS / paths.len() as f64);
    let (mut recordings, mut starts_s, mut notes) = (Vec::new(), Vec::new(), Vec::new());
    for (index, path) in paths.iter().enumerate() {
        let watch =
            |done| match progress.report(READING * (index as f32 + done) / paths.len() as f32) {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            };
        let excerpt = audio::read_excerpt(path, max_s, watch)?;
        let excerpt = excerpt.ok_or_else(|| Error::new(path, eigentone_learn::Error::Cancelled))?;
        notes.extend(excerpt.note().map(|note| format!("{}: {note}", path.display())));
        starts_s.push(excerpt.start_s);
        recordings.push(excerpt.recording);
    }
    // A caller knows strikes by their times in the files, and the fit by those in the excerpts.
    let start_s = |recording: usize| starts_s.get(recording).copied().unwrap_or(0.0);
    let mut options = options.clone();
    options.skip.iter_mut().for_each(|strike| strike.start_s -= start_s(strike.recording));
    let mut learned =
        learn_preset(&recordings, &options, &progress.part(READING, 1.0)).map_err(|cause| {
            let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
            Error::new(Path::new(&names.join(", ")), cause)
        })?;
    let used = learned.zones.iter_mut().flat_map(|report| &mut report.strikes);
    for strike in used.chain(learned.left_out.iter_mut().map(|it| &mut it.strike)) {
        strike.start_s += start_s(strike.recording);
    }
    learned.notes.splice(..0, notes);
    name_pads(&mut learned, paths);
    Ok(learned)
}

/// Names each pad that has a file to itself after that file, and lets hi-hats stop each other.
fn name_pads(learned: &mut LearnedPreset, paths: &[PathBuf]) {
    for (zone, report) in learned.preset.zones.iter_mut().zip(&learned.zones) {
        let Some(file) = report.strikes.first().map(|strike| strike.recording) else { continue };
        let users =
            learned.zones.iter().filter(|it| it.strikes.iter().any(|s| s.recording == file));
        if zone.pad && users.count() == 1 {
            zone.name = paths[file].file_stem().unwrap_or_default().to_string_lossy().into();
            zone.choke = choke::HI_HATS * u8::from(choke::is_hi_hat(&zone.name));
        }
    }
}
