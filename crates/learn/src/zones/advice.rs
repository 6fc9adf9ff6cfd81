//! Says what to record next.

use eigentone_dsp::play::note_name;

use super::fit::Fit;

/// Takes must differ by this much to show how an object answers the blow.
const USEFUL_RANGE_DB: f32 = 6.0;
/// Neighbouring zones blend well over up to so many semitones.
const WIDEST_GAP: u8 = 7;
/// So many zones are named in a sentence.
const MOST_NAMED: usize = 4;

/// Whole sentences for `fits`, which are in the order of their keys. The most helpful is first.
pub fn advice(fits: &[Fit]) -> Vec<String> {
    let mut advice = Vec::new();
    if let Some(names) = named(fits, |fit| fit.is_cut_short) {
        advice.push(format!("Let {names} ring for longer, so that the decay is heard to its end."));
    }
    let pitched: Vec<_> = fits.iter().map(|fit| &fit.zone).filter(|zone| !zone.pad).collect();
    let widest = pitched.array_windows().max_by_key(|[low, high]| high.key - low.key);
    if let Some([low, high]) = widest.filter(|[low, high]| high.key - low.key > WIDEST_GAP) {
        let [low, middle, high] =
            [low.root_hz, (low.root_hz * high.root_hz).sqrt(), high.root_hz].map(bare_name);
        advice.push(format!("Add a note near {middle}, to fill the gap from {low} to {high}."));
    }
    let has_one_strength = |fit: &Fit| {
        let levels = || fit.report.strikes.iter().map(|strike| strike.level_db);
        levels().fold(f32::MIN, f32::max) - levels().fold(f32::MAX, f32::min) < USEFUL_RANGE_DB
    };
    if let Some(names) = named(fits, has_one_strength) {
        advice.push(format!("Strike {names} softly too, so that soft notes need not be guessed."));
    }
    if matches!(fits, [only] if only.is_pitched && !only.zone.pad) {
        advice.push("If it has other notes, add a lower and a higher one.".into());
    }
    advice
}

/// A note's name without its cents.
fn bare_name(hz: f32) -> String {
    note_name(hz).split(' ').next().unwrap_or_default().into()
}

/// The zones that `applies` to, in words, if there are any.
pub fn named(fits: &[Fit], applies: impl Fn(&Fit) -> bool) -> Option<String> {
    let name = |fit: &Fit| match fit.zone.pad {
        true => format!("pad {}", fit.zone.key),
        false => bare_name(fit.zone.root_hz),
    };
    let names: Vec<String> = fits.iter().filter(|fit| applies(fit)).map(name).collect();
    Some(match &names[..] {
        [] => return None,
        [_] if fits.len() == 1 => "it".into(),
        all if all.len() == fits.len() => "each one".into(),
        [only] => only.clone(),
        all if all.len() > MOST_NAMED => {
            format!("{} and {} more", all[..MOST_NAMED - 1].join(", "), all.len() + 1 - MOST_NAMED)
        }
        [rest @ .., last] => format!("{} and {last}", rest.join(", ")),
    })
}
