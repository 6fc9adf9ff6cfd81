//! Finds the drums that stop each other.

use std::collections::BTreeMap;

use eigentone_files::samples::Sample;

/// The group of drums that are known to be hi-hats by their names alone.
pub const HI_HATS: u8 = 1;

/// Whether a file's name calls it a hi-hat.
pub fn is_hi_hat(name: &str) -> bool {
    let name = name.to_lowercase();
    let mut words = name.split(|letter: char| !letter.is_alphabetic());
    ["hihat", "openhat", "closedhat", "hatopen", "hatclosed"].iter().any(|part| name.contains(part))
        || words.any(|word| ["hat", "hats", "hh", "ohh", "chh"].contains(&word))
}

/// Each sample's choke group, or 0. Groups of an SFZ that stop each other, even one way, become one.
/// A library that has no such groups has its hi-hats found by name.
pub fn groups(samples: &[Sample], names: &[String]) -> Vec<u8> {
    let mut numbers = BTreeMap::new();
    for sample in samples.iter().filter(|sample| sample.off_by != 0) {
        let next = numbers.values().max().map_or(1, |most: &u8| most.saturating_add(1));
        let kept = *numbers.entry(sample.off_by).or_insert(next);
        if sample.group != 0 {
            let joined = *numbers.entry(sample.group).or_insert(kept);
            numbers.values_mut().filter(|it| **it == joined).for_each(|it| *it = kept);
        }
    }
    let group = |(sample, name): (&Sample, &String)| match numbers.is_empty() {
        true => HI_HATS * u8::from(is_hi_hat(name)),
        false => *numbers.get(&sample.off_by).or(numbers.get(&sample.group)).unwrap_or(&0),
    };
    samples.iter().zip(names).map(group).collect()
}
