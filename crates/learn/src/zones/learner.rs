//! Learns a whole instrument from loose recordings.

use std::borrow::Cow;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use eigentone_dsp::Recording;

use super::fingerprint::Fingerprint;
use super::fit::Fit;
use super::keys::{self, MAX_OBJECTS};
use super::player;
use super::report::{LearnedPreset, LeftOut, PresetOptions, Strike};
use super::series::is_played;
use super::sort::sort;
use crate::instrument::Engine;
use crate::parallel;
use crate::strike::takes::{self, SHORTEST_SHARE, Take};
use crate::vote::is_majority;
use crate::{Error, Progress};

/// An object that never comes within this of its recording's loudest strike is a stray noise.
const STRAY_DB: f32 = 26.0;
/// An object that still rang with this share of the new strike's power spoils that take.
const MOST_OVERLAP: f64 = 0.1;
/// Objects whose roots are this near, in octaves, and whose strikes are at least this alike, are one.
const SAME_NOTE: (f64, f64) = (0.3 / 12.0, -8.0);

/// Learns a whole instrument. Strikes of one object are its takes, and each other pitch or object
/// becomes a zone. A player's phrases give one cycle zone.
///
/// The work is spread over the current `rayon` pool, and the result does not depend on its size.
pub fn learn_preset(
    recordings: &[Recording],
    options: &PresetOptions,
    progress: &Progress,
) -> Result<LearnedPreset, Error> {
    Learner::default().learn(recordings, options, progress)
}

/// The strikes in a recording, as [`learn_preset`] finds them. Nothing is fitted.
pub fn find_strikes(recording: &Recording) -> Vec<Strike> {
    takes::strikes(recording, 0).unwrap_or_default().iter().map(Strike::of).collect()
}

/// Learns again as more strikes arrive, and fits only the zones whose strikes have changed.
#[derive(Debug, Default)]
pub struct Learner {
    /// Each object's fit, by the hash of all that it was made from.
    pub(super) fits: HashMap<u64, Fit>,
}

/// The strikes of all recordings, and the ones that have been set aside.
struct Found<'a> {
    recordings: &'a [Recording],
    takes: Vec<Take>,
    prints: Vec<Fingerprint>,
    left_out: Vec<LeftOut>,
}

impl Learner {
    /// As [`learn_preset`]. Give it all the recordings each time, with any new ones last.
    pub fn learn(
        &mut self,
        recordings: &[Recording],
        options: &PresetOptions,
        progress: &Progress,
    ) -> Result<LearnedPreset, Error> {
        let is_phrase = match options.engine {
            Engine::Auto if options.kit => false,
            Engine::Auto => is_majority(parallel::map(recordings, is_played)),
            engine => engine == Engine::Cycle,
        };
        if is_phrase {
            return player::learn(recordings, progress);
        }
        let mut found = Found::new(recordings, &options.skip, &progress.part(0.0, 0.04))?;
        let objects = found.objects(options.kit);
        let mut fitted = self.fit_all(&mut found, objects, options, &progress.part(0.04, 0.96))?;
        if let Some(objects) = found.with_same_notes_joined(&fitted).filter(|_| !options.kit) {
            fitted = self.fit_all(&mut found, objects, options, &progress.part(0.96, 1.0))?;
        }
        let (mut fits, mut notes): (Vec<_>, _) =
            (fitted.into_iter().map(|it| it.1).collect(), Vec::new());
        keys::lay_out(&mut fits, options.kit, &mut notes);
        let place = |it: &LeftOut| (it.strike.recording, it.strike.start_s.to_bits());
        found.left_out.sort_by_key(place);
        progress.report(1.0)?;
        keys::gather(fits, found.left_out, notes)
    }

    /// Each object that can be fitted, with its fit. It is an error if none can.
    fn fit_all(
        &mut self,
        found: &mut Found,
        objects: Vec<Vec<usize>>,
        options: &PresetOptions,
        progress: &Progress,
    ) -> Result<Vec<(Vec<usize>, Fit)>, Error> {
        let hashes: Vec<u64> = objects.iter().map(|it| found.hash(it, options.linear)).collect();
        let new = hashes.iter().filter(|hash| !self.fits.contains_key(hash)).count() as f32;
        let recordings = found.separated_recordings();
        let (mut fitted, mut failures, mut done) = (Vec::new(), Vec::new(), 0.0);
        for (object, &hash) in objects.into_iter().zip(&hashes) {
            let fit = self.fits.get(&hash).cloned().map(Ok).unwrap_or_else(|| {
                let takes = object.iter().map(|&strike| found.takes[strike].clone()).collect();
                done += 1.0;
                let progress = progress.part((done - 1.0) / new, done / new);
                Fit::new(takes, &recordings, options.linear, &progress)
            });
            match fit {
                Ok(fit) => {
                    self.fits.entry(hash).or_insert_with(|| fit.clone());
                    fitted.push((object, fit));
                }
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(cause) => failures.push((object, cause)),
            }
        }
        // The fits of parts that were joined are needed again next time, to find that they belong
        // together. So only a cache that has outgrown its use is emptied.
        if self.fits.len() > 2 * hashes.len() + 2 {
            self.fits.retain(|hash, _| hashes.contains(hash));
        }
        if fitted.is_empty() {
            return Err(failures.pop().map_or(Error::Silent, |failure| failure.1));
        }
        for (object, cause) in failures {
            object.iter().for_each(|&strike| found.leave_out(strike, &cause.to_string()));
        }
        Ok(fitted)
    }
}

impl<'a> Found<'a> {
    fn new(
        recordings: &'a [Recording],
        skip: &[Strike],
        progress: &Progress,
    ) -> Result<Self, Error> {
        let mut takes = Vec::new();
        for (index, recording) in recordings.iter().enumerate() {
            progress.report(index as f32 / recordings.len() as f32)?;
            let named = |cause| match recordings.len() {
                1 => cause,
                _ => Error::Unsuitable(format!("in take {}, {cause}", index + 1)),
            };
            takes.extend(takes::strikes(recording, index).map_err(named)?);
        }
        let is_skipped = |take: &mut Take| skip.iter().any(|it| it.is_same(&Strike::of(take)));
        let thrown_out = |take| LeftOut { strike: Strike::of(&take), reason: "thrown out".into() };
        let left_out: Vec<_> = takes.extract_if(.., is_skipped).map(thrown_out).collect();
        if takes.is_empty() && !left_out.is_empty() {
            return Err(Error::Unsuitable(
                "every strike was thrown out; keep one, or record more".into(),
            ));
        }
        let prints = parallel::map(&takes, Fingerprint::of);
        Ok(Self { recordings, takes, prints, left_out })
    }

    fn leave_out(&mut self, strike: usize, reason: &str) {
        self.left_out
            .push(LeftOut { strike: Strike::of(&self.takes[strike]), reason: reason.into() });
    }

    /// The strikes of each object that are worth learning from.
    fn objects(&mut self, kit: bool) -> Vec<Vec<usize>> {
        let strikes: Vec<Strike> = self.takes.iter().map(Strike::of).collect();
        let is_faint = |&strike: &usize| {
            let Strike { recording, level_db, .. } = strikes[strike];
            strikes.iter().any(|it| it.recording == recording && it.level_db > level_db + STRAY_DB)
        };
        let mut objects = Vec::new();
        for mut object in sort(&self.prints, kit) {
            let is_spoilt = |take: &Take| !take.separated && take.overlap > MOST_OVERLAP;
            let has_clean_take = object.iter().any(|&strike| !is_spoilt(&self.takes[strike]));
            let longest_s =
                object.iter().map(|&strike| strikes[strike].seconds).fold(0.0, f64::max);
            let is_stray = object.iter().all(is_faint);
            object.retain(|&strike| {
                let reason = if objects.len() == MAX_OBJECTS {
                    "there is no key left for another object"
                } else if is_stray {
                    "too faint, and like no other strike"
                } else if strikes[strike].seconds < SHORTEST_SHARE * longest_s {
                    "much shorter than the object's other strikes"
                } else if has_clean_take && is_spoilt(&self.takes[strike]) {
                    "the object was still ringing from the strike before"
                } else {
                    return true;
                };
                self.leave_out(strike, reason);
                false
            });
            objects.extend(Some(object).filter(|object| !object.is_empty()));
        }
        objects
    }

    /// The objects again, if some that sounded different have turned out to be one note.
    fn with_same_notes_joined(&self, fitted: &[(Vec<usize>, Fit)]) -> Option<Vec<Vec<usize>>> {
        let mut joined: Vec<(Vec<usize>, &Fit)> = Vec::new();
        for (object, fit) in fitted {
            let is_same = |(others, other): &&mut (Vec<usize>, &Fit)| {
                let octaves = (fit.pitches.root_hz() / other.pitches.root_hz()).log2();
                let is_like = |&a: &usize| {
                    others
                        .iter()
                        .any(|&b| self.prints[a].likeness(&self.prints[b], false) > SAME_NOTE.1)
                };
                octaves.abs() < SAME_NOTE.0 && object.iter().any(is_like)
            };
            match joined.iter_mut().find(is_same) {
                Some((others, _)) => {
                    others.extend(object);
                    others.sort_unstable();
                }
                None => joined.push((object.clone(), fit)),
            }
        }
        (joined.len() < fitted.len()).then(|| joined.into_iter().map(|it| it.0).collect())
    }

    /// Stands for all that an object's fit depends on.
    fn hash(&self, object: &[usize], linear: bool) -> u64 {
        let mut hasher = DefaultHasher::new();
        for take in object.iter().map(|&strike| &self.takes[strike]) {
            (linear, take.recording, take.start, take.rate_hz.to_bits()).hash(&mut hasher);
            for channel in &self.recordings[take.recording].channels {
                let samples = channel.iter().skip(take.start).take(take.samples.len());
                samples.for_each(|sample| sample.to_bits().hash(&mut hasher));
            }
        }
        hasher.finish()
    }

    /// The recordings, with the ringing of earlier notes gone from their channels.
    fn separated_recordings(&self) -> Cow<'a, [Recording]> {
        let separate = |(index, recording)| {
            let takes: Vec<_> = self.takes.iter().filter(|take| take.recording == index).collect();
            takes::separated_channels(recording, &takes)
        };
        let all: Vec<_> = self.recordings.iter().enumerate().map(separate).collect();
        match all.iter().any(|recording| matches!(recording, Cow::Owned(_))) {
            true => all.into_iter().map(Cow::into_owned).collect(),
            false => Cow::Borrowed(self.recordings),
        }
    }
}
