//! Stable sorts by a number. They allocate, so the audio thread must not call them.
//!
//! The standard sort is compiled anew for each comparison, which is slow to build. These share one
//! copy of it, and work out each key only once.

/// Sorts `items` so that the smallest `key` comes first. Equal ones keep their order.
pub fn rising<T, K: Into<f64>>(items: &mut [T], key: impl Fn(&T) -> K) {
    let keys: Vec<f64> = items.iter().map(|item| key(item).into()).collect();
    for (place, other) in swaps(&keys).into_iter().enumerate() {
        items.swap(place, other);
    }
}

/// Sorts `items` so that the largest `key` comes first. Equal ones keep their order.
pub fn falling<T, K: Into<f64>>(items: &mut [T], key: impl Fn(&T) -> K) {
    rising(items, |item| -key(item).into());
}

/// For each place in turn, the place to swap it with so that the `keys` end up rising.
#[inline(never)]
fn swaps(keys: &[f64]) -> Vec<usize> {
    let mut sources: Vec<usize> = (0..keys.len()).collect();
    sources.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
    for place in 0..sources.len() {
        // An item from an earlier place has been swapped away, so follow it.
        while sources[place] < place {
            sources[place] = sources[sources[place]];
        }
    }
    sources
}

#[cfg(test)]
mod tests {
    use eigentone_signals::seeded;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(seeded!(200))]

        #[test]
        fn both_agree_with_the_standard_stable_sort(
            keys in prop::collection::vec(
                prop_oneof![(-3..3).prop_map(f64::from), Just(-0.0), Just(f64::NAN), any::<f64>()],
                0..100,
            ),
        ) {
            let places = || (0..keys.len()).collect::<Vec<_>>();
            let (mut ours, mut standard) = (places(), places());
            rising(&mut ours, |&n| keys[n]);
            standard.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
            prop_assert_eq!(ours, standard);

            let (mut ours, mut standard) = (places(), places());
            falling(&mut ours, |&n| keys[n]);
            standard.sort_by(|&a, &b| keys[b].total_cmp(&keys[a]));
            prop_assert_eq!(ours, standard);
        }
    }
}
