//! Work on all cores, with the results in order. So a fit is the same on any number of threads.
//!
//! `rayon`'s iterators are compiled anew for each closure, which is slow to build. These functions
//! share one copy of them.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

/// What `job` makes of each of the `items`.
pub fn map<T: Copy + Sync, U: Send>(
    items: impl IntoIterator<Item = T>,
    job: impl Fn(T) -> U + Sync,
) -> Vec<U> {
    let slots: Vec<_> = items.into_iter().map(|item| (item, Mutex::new(None))).collect();
    for_each(slots.len(), &|index| {
        let (item, slot) = &slots[index];
        let result = job(*item);
        if let Ok(mut slot) = slot.lock() {
            *slot = Some(result);
        }
    });
    slots.into_iter().filter_map(|(_, slot)| slot.into_inner().ok()?).collect()
}

/// Like [`map`], but no job starts once one has failed.
pub fn try_map<T: Copy + Sync, U: Send, E: Send>(
    items: impl IntoIterator<Item = T>,
    job: impl Fn(T) -> Result<U, E> + Sync,
) -> Result<Vec<U>, E> {
    let has_failed = AtomicBool::new(false);
    let results = map(items, |item| {
        let result = (!has_failed.load(Ordering::Relaxed)).then(|| job(item))?;
        has_failed.fetch_or(result.is_err(), Ordering::Relaxed);
        Some(result)
    });
    results.into_iter().flatten().collect()
}

#[inline(never)]
fn for_each(count: usize, job: &(dyn Fn(usize) + Sync)) {
    // One at a time, since jobs can differ a hundredfold in length.
    (0..count).into_par_iter().with_max_len(1).for_each(job);
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;

    use super::*;

    fn on_threads<U: Send>(count: usize, work: impl FnOnce() -> U + Send) -> U {
        rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(work)
    }

    #[test]
    fn results_come_in_the_order_of_their_items() {
        let squares: Vec<u64> = (0..5000).map(|n| n * n).collect();
        assert_eq!(on_threads(4, || map(0..5000, |n: u64| n * n)), squares);
        assert_eq!(on_threads(4, || try_map(0..5000, |n: u64| Ok::<_, ()>(n * n))), Ok(squares));
    }

    #[test]
    fn a_failure_is_returned_and_stops_the_jobs_after_it() {
        let started = AtomicUsize::new(0);
        let job = |n: usize| {
            started.fetch_add(1, Ordering::Relaxed);
            if n == 7 { Err(n) } else { Ok(n) }
        };
        assert_eq!(on_threads(1, || try_map(0..100, job)), Err(7));
        assert_eq!(started.load(Ordering::Relaxed), 8);
        assert_eq!(on_threads(4, || try_map(0..100, job)), Err(7));
    }
}
