//! Reads keys from note names, and from the names of files.

use std::collections::BTreeSet;

/// The key of a whole note name such as `c4`, `F#2` or `Bb-1`, where C4 is 60.
pub(super) fn key_of_note(name: &str) -> Option<i32> {
    let name = name.to_lowercase();
    let step = "c d ef g a b".find(name.chars().next().filter(|&letter| letter != ' ')?)? as i32;
    let (shift, octave) =
        match (name[1..].strip_prefix(['#', '♯', 's']), name[1..].strip_prefix(['b', '♭'])) {
            (Some(octave), _) => (1, octave),
            (_, Some(octave)) => (-1, octave),
            _ => (0, &name[1..]),
        };
    let octave = octave.parse::<i32>().ok().filter(|octave| (-1..=9).contains(octave))?;
    Some(12 * (octave + 1) + step + shift)
}

/// The key of each file name, if the names tell them: by a note name, or else by a MIDI number that
/// stands at the same place in each.
pub(super) fn keys_of_files(stems: &[String]) -> Vec<Option<u8>> {
    const PIANO_KEYS: std::ops::RangeInclusive<u8> = 21..=108;
    let by_note: Vec<_> = stems.iter().map(|stem| note_within(stem)).collect();
    let numbers = |stem: &String| -> Vec<Option<u8>> {
        let runs =
            stem.split(|letter: char| !letter.is_ascii_digit()).filter(|run| !run.is_empty());
        runs.map(|run| run.parse().ok().filter(|key| PIANO_KEYS.contains(key))).collect()
    };
    let numbers: Vec<_> = stems.iter().map(numbers).collect();
    let column = |place: usize| numbers.iter().map(|row| *row.get(place)?).collect::<Vec<_>>();
    let columns = (0..numbers.iter().map(Vec::len).max().unwrap_or(0)).map(column);
    let tells_keys = |keys: &Vec<Option<u8>>| {
        let known = || keys.iter().flatten();
        known().collect::<BTreeSet<_>>().len() > 1 && 10 * known().count() >= 9 * keys.len()
    };
    [by_note].into_iter().chain(columns).find(tells_keys).unwrap_or_else(|| vec![None; stems.len()])
}

/// The first note name in `stem` that begins a word and ends with its one digit.
fn note_within(stem: &str) -> Option<u8> {
    let letters: Vec<char> = stem.chars().collect();
    let begins_word = |&at: &usize| {
        at == 0
            || !letters[at - 1].is_alphabetic()
            || letters[at - 1].is_lowercase() && letters[at].is_uppercase()
    };
    let note_at = |start: usize| {
        let end = (start + 2..=letters.len().min(start + 3))
            .find(|&end| letters[end - 1].is_ascii_digit())?;
        let is_whole =
            !letters.get(end).is_some_and(char::is_ascii_digit) && letters[end - 2] != '-';
        key_of_note(&letters[start..end].iter().collect::<String>()).filter(|_| is_whole)
    };
    (0..letters.len())
        .filter(begins_word)
        .find_map(note_at)
        .filter(|&key| key < 128)
        .map(|key| key as u8)
}
