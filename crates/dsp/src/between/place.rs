//! Where each key lies among the zones.

use crate::zone::Zone;

/// The trend beyond the outermost zone is taken from the zone about this far inside it.
const TREND_SEMITONES: i32 = 12;

/// A key's place, with zones named by their index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    /// The zone whose modes it plays.
    pub near: usize,
    /// The zone that it leans towards.
    pub far: usize,
    /// How far it leans, up to 0.5. Beyond the outermost zone it leans away, down to −1.
    pub share: f32,
}

/// The place of each of the 128 keys among the zones that are no pads, or none if all are.
pub fn places(zones: &[Zone]) -> Vec<Place> {
    let pitched = || (0..zones.len()).filter(|&index| !zones[index].pad);
    let key_of = |index: usize| i32::from(zones[index].key);
    let place = |key: i32| {
        let near = pitched().min_by_key(|&index| ((key_of(index) - key).abs(), key_of(index)))?;
        let (from_near, side) =
            (|index| key_of(index) - key_of(near), (key - key_of(near)).signum());
        let next =
            pitched().filter(|&i| side * from_near(i) > 0).min_by_key(|&i| from_near(i).abs());
        let inner = || {
            let inside = pitched().filter(|&index| side * from_near(index) < 0);
            inside.min_by_key(|&index| (from_near(index).abs() - TREND_SEMITONES).abs())
        };
        Some(match next.or_else(inner) {
            Some(far) => {
                let share = (key - key_of(near)) as f32 / from_near(far) as f32;
                Place { near, far, share: share.max(-1.0) }
            }
            None => Place { near, far: near, share: 0.0 },
        })
    };
    (0..128).filter_map(place).collect()
}
