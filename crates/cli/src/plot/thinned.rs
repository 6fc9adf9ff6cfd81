//! A series of any length in bounded memory.

/// Twice the columns of the widest picture.
const MOST: usize = 4096;

/// Evenly spaced items. Whenever there are too many, each pair is merged into one.
pub struct Thinned<T> {
    items: Vec<T>,
    /// How many pushed items each kept one stands for.
    stride: usize,
    pushed: usize,
    merge: fn(&mut T, &T),
}

impl<T: Copy> Thinned<T> {
    pub fn new(merge: fn(&mut T, &T)) -> Self {
        Self { items: Vec::new(), stride: 1, pushed: 0, merge }
    }

    pub fn push(&mut self, item: T) {
        if self.pushed == MOST * self.stride {
            for index in 0..MOST / 2 {
                let (mut first, second) = (self.items[2 * index], self.items[2 * index + 1]);
                (self.merge)(&mut first, &second);
                self.items[index] = first;
            }
            self.items.truncate(MOST / 2);
            self.stride *= 2;
        }
        match self.items.get_mut(self.pushed / self.stride) {
            Some(last) => (self.merge)(last, &item),
            None => self.items.push(item),
        }
        self.pushed += 1;
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }
}

#[test]
fn a_long_series_keeps_its_peaks_in_place() {
    let mut series = Thinned::new(|kept: &mut u8, new| *kept = *new.max(kept));
    (0..100_000).for_each(|n| series.push(u8::from(n == 75_000)));
    assert!(series.items().len() <= MOST);
    assert_eq!(series.items().iter().position(|&x| x == 1), Some(series.items().len() * 3 / 4));
}
