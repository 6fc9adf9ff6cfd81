//! Learns a whole instrument from a sample library, with only a few keys in memory at a time.

use std::collections::BTreeMap;

use eigentone_dsp::{Recording, Zone};

use super::fingerprint::Fingerprint;
use super::fit::Fit;
use super::keys::{self, MAX_OBJECTS, key_hz};
use super::layers::{self, LibrarySample, spread};
use super::player;
use super::report::{LearnedPreset, PresetOptions, Strike};
use super::roots;
use super::series::is_played;
use super::sort::sort;
use crate::instrument::Engine;
use crate::parallel;
use crate::strike::takes::{self, Take};
use crate::vote::is_majority;
use crate::{Error, Progress};

/// So much of a struck sample is fitted. Its decays carry it on.
const STRUCK_S: f64 = 12.0;
/// So much of a sample tells what it is.
const GLANCE_S: f64 = 3.0;
/// So many samples tell whether the library is struck or sustained.
const GLANCES: usize = 9;
/// A sustained library is learned from the first seconds of at most so many samples, and from so
/// much sound in all.
const SUSTAINED: (usize, f64) = (32, 60.0);
/// The most samples without a key that are sorted by their sound.
const MAX_UNNAMED: usize = 1000;
/// So many keys are fitted at once.
const KEYS_AT_ONCE: usize = 2;
/// The keys are moved by octaves if this share of the notes agree that they are misnamed.
const MISNAMED_SHARE: f64 = 0.75;

/// Gives up to so many seconds of the sample with an index, or a sentence that says why not.
type Load<'a> = &'a (dyn Fn(usize, f64) -> Result<Recording, String> + Sync);

/// Learns a whole instrument from `samples`: a zone for each key of a struck library, or one cycle
/// zone for a sustained one. A sample that cannot be used is named in the notes and skipped.
///
/// `load` gives up to so many seconds of the sample with an index, or a sentence that says why not.
/// In the result, a [`Strike::recording`] is such an index.
pub fn learn_library(
    samples: &[LibrarySample],
    load: impl Fn(usize, f64) -> Result<Recording, String> + Sync,
    options: &PresetOptions,
    progress: &Progress,
) -> Result<LearnedPreset, Error> {
    let library = Library { samples, load: &load, options };
    let mut by_key: Vec<usize> = (0..samples.len()).collect();
    by_key.sort_by_key(|&index| (samples[index].key, *samples[index].velocities.end()));
    let is_sustained = match options.engine {
        Engine::Auto if options.kit => false,
        Engine::Auto => {
            let glance = |index| load(index, GLANCE_S).ok().map(|sound| is_played(&sound));
            is_majority(parallel::map(spread(&by_key, GLANCES), glance).into_iter().flatten())
        }
        engine => engine == Engine::Cycle,
    };
    if is_sustained { library.sustained(&by_key, progress) } else { library.struck(progress) }
}

struct Library<'a> {
    samples: &'a [LibrarySample],
    load: Load<'a>,
    options: &'a PresetOptions,
}

impl Library<'_> {
    fn sustained(&self, by_key: &[usize], progress: &Progress) -> Result<LearnedPreset, Error> {
        let chosen = spread(by_key, SUSTAINED.0);
        let (mut recordings, mut notes) = (Vec::new(), Vec::new());
        for &index in &chosen {
            progress.report(0.0)?;
            match (self.load)(index, SUSTAINED.1 / chosen.len() as f64) {
                Ok(sound) => recordings.push(amplified(sound, self.samples[index].gain_db)),
                Err(problem) => notes.push(problem),
            }
        }
        if recordings.is_empty() {
            return Err(nothing_usable(&notes));
        }
        let mut learned = player::learn(&recordings, progress)?;
        let (used, all) = (recordings.len(), by_key.len());
        notes.push(format!(
            "The notes are sustained. {used} of the {all} samples were learned as one player."
        ));
        learned.notes = notes;
        Ok(learned)
    }

    fn struck(&self, progress: &Progress) -> Result<LearnedPreset, Error> {
        let mut notes = Vec::new();
        let has_keys = is_majority(self.samples.iter().map(|it| it.key.is_some()));
        let objects = match has_keys {
            true => self.by_key(&mut notes),
            false => self.by_sound(&mut notes, &progress.part(0.0, 0.05))?,
        };
        let (mut fits, mut hardest) = (Vec::new(), Vec::new());
        let batches = objects.len().div_ceil(KEYS_AT_ONCE) as f32;
        for (done, batch) in objects.chunks(KEYS_AT_ONCE).enumerate() {
            let progress =
                progress.part(0.05, 1.0).part(done as f32 / batches, (done + 1) as f32 / batches);
            let fit = |object: &Vec<usize>| {
                let mut notes = Vec::new();
                (self.fit(object, &mut notes, &progress), notes)
            };
            for (fit, more) in parallel::map(batch, fit) {
                notes.extend(more);
                if let Some((fit, sample)) = fit? {
                    fits.push(fit);
                    hardest.push(&self.samples[sample]);
                }
            }
        }
        if fits.is_empty() {
            return Err(nothing_usable(&notes));
        }
        match has_keys {
            true => place_on_keys(&mut fits, &hardest, self.options.kit, &mut notes),
            false => keys::lay_out(&mut fits, self.options.kit, &mut notes),
        }
        let loudest_db = hardest.iter().map(|sample| sample.gain_db).fold(f32::MIN, f32::max);
        for (fit, sample) in fits.iter_mut().zip(hardest) {
            fit.zone.level_db = (sample.gain_db - loudest_db).max(-60.0);
            if fit.zone.pad {
                (fit.zone.name, fit.zone.choke) = (sample.name.clone(), sample.choke);
            }
        }
        progress.report(1.0)?;
        let mut learned = keys::gather(fits, Vec::new(), notes)?;
        // A library is not recorded again.
        learned.advice.clear();
        Ok(learned)
    }

    fn by_key(&self, notes: &mut Vec<String>) -> Vec<Vec<usize>> {
        let mut keys = BTreeMap::<_, Vec<usize>>::new();
        for (index, sample) in self.samples.iter().enumerate() {
            keys.entry(sample.key.map(|key| key.min(127))).or_default().push(index);
        }
        if let Some(unnamed) = keys.remove(&None) {
            let (count, name) = (unnamed.len(), &self.samples[unnamed[0]].name);
            notes.push(format!("Samples that name no key were left out: {count}, such as {name}."));
        }
        keys.into_values().collect()
    }

    fn by_sound(
        &self,
        notes: &mut Vec<String>,
        progress: &Progress,
    ) -> Result<Vec<Vec<usize>>, Error> {
        let count = self.samples.len();
        if count > MAX_UNNAMED {
            return Err(Error::Unsuitable(format!(
                "its {count} samples name no keys, and at most {MAX_UNNAMED} are sorted by ear; choose the folder of one instrument"
            )));
        }
        let (mut indices, mut prints) = (Vec::new(), Vec::new());
        for index in 0..count {
            progress.report(index as f32 / count as f32)?;
            match self.take(index, GLANCE_S) {
                Ok((_, take)) => {
                    indices.push(index);
                    prints.push(Fingerprint::of(&take));
                }
                Err(problem) => notes.push(problem),
            }
        }
        let mut objects = sort(&prints, self.options.kit);
        if objects.len() > MAX_OBJECTS {
            notes.push(format!(
                "Of {} different sounds, the first {MAX_OBJECTS} were used.",
                objects.len()
            ));
            objects.truncate(MAX_OBJECTS);
        }
        objects.iter_mut().flatten().for_each(|strike| *strike = indices[*strike]);
        Ok(objects)
    }

    /// A sample, and the one strike that it is.
    fn take(&self, index: usize, seconds: f64) -> Result<(Recording, Take), String> {
        let sound = (self.load)(index, seconds)?;
        let take = takes::only_strike(&sound).map_err(|cause| self.skipped(index, &cause))?;
        Ok((sound, take))
    }

    fn skipped(&self, index: usize, cause: &Error) -> String {
        format!("{} was skipped: {cause}.", self.samples[index].name)
    }

    /// The fit of one key's samples, with the index of the hardest.
    fn fit(
        &self,
        object: &[usize],
        notes: &mut Vec<String>,
        progress: &Progress,
    ) -> Result<Option<(Fit, usize)>, Error> {
        let (mut indices, mut recordings, mut takes) = (Vec::new(), Vec::new(), Vec::new());
        for index in layers::choose(self.samples, object) {
            progress.report(0.0)?;
            match self.take(index, STRUCK_S) {
                Ok((sound, take)) => {
                    takes.push(Take { recording: recordings.len(), ..take });
                    recordings.push(sound);
                    indices.push(index);
                }
                Err(problem) => notes.push(problem),
            }
        }
        let Some(&hardest) = indices.first() else { return Ok(None) };
        let level =
            |(&index, take): (&usize, &Take)| (&self.samples[index], Strike::of(take).level_db);
        let gains_db =
            layers::true_gains_db(&indices.iter().zip(&takes).map(level).collect::<Vec<_>>());
        for (take, gain_db) in takes.iter_mut().zip(&gains_db) {
            let gain = 10f64.powf(f64::from(*gain_db) / 20.0);
            take.samples.iter_mut().for_each(|sample| *sample *= gain);
        }
        let recordings: Vec<_> =
            recordings.into_iter().zip(gains_db).map(|(it, db)| amplified(it, db)).collect();
        match Fit::new(takes, &recordings, self.options.linear, progress) {
            Ok(mut fit) => {
                fit.notes.clear();
                fit.report.strikes.iter_mut().for_each(|it| it.recording = indices[it.recording]);
                fit.report.recorded.channels = vec![Vec::new()];
                fit.report.rendered.channels = vec![Vec::new()];
                Ok(Some((fit, hardest)))
            }
            Err(Error::Cancelled) => Err(Error::Cancelled),
            Err(cause) => {
                notes.push(self.skipped(hardest, &cause));
                Ok(None)
            }
        }
    }
}

fn amplified(mut sound: Recording, gain_db: f32) -> Recording {
    let gain = 10f32.powf(gain_db / 20.0);
    sound.channels.iter_mut().flatten().for_each(|sample| *sample *= gain);
    sound
}

fn nothing_usable(notes: &[String]) -> Error {
    let first = notes.first().map_or("It is empty.", String::as_str);
    Error::Unsuitable(format!(
        "no sample in this folder or SFZ can be learned; check them. {first}"
    ))
}

/// Puts each fit on the key of its hardest sample, as a pad if the sounds are not the keys' notes.
fn place_on_keys(fits: &mut [Fit], samples: &[&LibrarySample], kit: bool, notes: &mut Vec<String>) {
    let key = |sample: &LibrarySample| i32::from(sample.key.unwrap_or(0).min(127));
    let expected_hz = |sample: &LibrarySample| {
        key_hz(f64::from(key(sample)) - f64::from(sample.tune_cents) / 100.0)
    };
    let vote = |(fit, sample): (&Fit, &&LibrarySample)| {
        roots::octaves_above(&fit.pitches, expected_hz(sample)).filter(|_| fit.is_pitched)
    };
    let mut votes: Vec<i32> = fits.iter().zip(samples).filter_map(vote).collect();
    votes.sort_unstable();
    let are_notes = 2 * votes.len() > fits.len();
    let are_fixed = is_majority(samples.iter().map(|sample| sample.is_fixed));
    let as_pads = kit || !are_notes && (are_fixed || keys::are_mostly_unpitched(fits));

    // Middle C is called C3, C4 or C5.
    let agreed =
        votes.chunk_by(i32::eq).find(|run| run.len() as f64 >= MISNAMED_SHARE * fits.len() as f64);
    let stays_on_keys =
        |octaves: &i32| samples.iter().all(|it| (0..=127).contains(&(key(it) + 12 * octaves)));
    let octaves = agreed.map(|run| run[0]).filter(|it| !as_pads && stays_on_keys(it)).unwrap_or(0);
    if octaves != 0 {
        let semitones = 12 * octaves;
        notes.push(format!("The notes sound {semitones:+} semitones from their names, and were put on the keys of their pitches."));
    }
    for (fit, sample) in fits.iter_mut().zip(samples) {
        let zone: &mut Zone = &mut fit.zone;
        (zone.key, zone.pad) = ((key(sample) + 12 * octaves) as u8, as_pads);
        if as_pads {
            zone.tune_cents = sample.tune_cents.clamp(-4800.0, 4800.0);
        } else {
            let expected_hz = expected_hz(sample) * f64::from(octaves).exp2();
            let found_hz = roots::near(&fit.pitches, expected_hz).filter(|_| are_notes);
            zone.root_hz = found_hz.unwrap_or(expected_hz).clamp(8.0, 20_000.0) as f32;
        }
    }
}
