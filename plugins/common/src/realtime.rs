//! Guards the code that runs on the audio thread.
//!
//! With `EIGENTONE_REALTIME_CHECKS` set, a plugin that allocates, frees, locks or panics there
//! aborts its host with a message. The host tests set it, and so judge the very bundles that ship.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

static CHECKING: AtomicBool = AtomicBool::new(false);
/// How many sections a standalone program has run. Its window tells by this that sound still flows.
pub(crate) static SECTIONS: AtomicU64 = AtomicU64::new(0);

thread_local! {
    static IN_SECTION: Cell<bool> = const { Cell::new(false) };
}

/// Reads the environment. Each plugin calls this when it is made.
pub fn configure() {
    CHECKING.store(std::env::var_os("EIGENTONE_REALTIME_CHECKS").is_some(), Ordering::Relaxed);
}

/// Runs audio-thread code. A panic gives `None`, where it would otherwise take the host with it.
pub fn section<T>(work: impl FnOnce() -> T) -> Option<T> {
    if cfg!(feature = "standalone") {
        SECTIONS.fetch_add(1, Ordering::Relaxed);
    }
    let checking = CHECKING.load(Ordering::Relaxed);
    if checking {
        IN_SECTION.set(true);
    }
    let result = catch_unwind(AssertUnwindSafe(work)).ok();
    if checking {
        if result.is_none() {
            forbid("panicked");
        }
        IN_SECTION.set(false);
    }
    result
}

/// Marks something that no [`section`] may do.
pub(crate) fn forbid(action: &str) {
    if CHECKING.load(Ordering::Relaxed) && IN_SECTION.replace(false) {
        let trace = std::backtrace::Backtrace::force_capture();
        let report = format!("Eigentone {action} on the audio thread:\n{trace}\n");
        let _ = std::io::Write::write_all(&mut std::io::stderr(), report.as_bytes());
        std::process::abort();
    }
}

struct Checked;

#[global_allocator]
static ALLOCATOR: Checked = Checked;

#[allow(unsafe_code, reason = "an allocator can only be wrapped through this unsafe trait")]
// SAFETY: Every call is passed to the system's allocator unchanged.
unsafe impl GlobalAlloc for Checked {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        forbid("allocated");
        // SAFETY: The caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        forbid("allocated");
        // SAFETY: The caller keeps the same contract.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        forbid("allocated");
        // SAFETY: The caller keeps the same contract.
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        forbid("freed memory");
        // SAFETY: The caller keeps the same contract.
        unsafe { System.dealloc(block, layout) }
    }
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;
    use std::process::Command;

    use super::*;
    use crate::lock::Lock;

    #[test]
    #[ignore = "aborts; the next test runs it in a process of its own"]
    fn planted_fault() {
        configure();
        let (fault, lock) = (std::env::var("FAULT").unwrap_or_default(), Lock::new(0));
        let mut owned = Some(Box::new(0));
        section(|| match &*fault {
            "allocated" => std::mem::forget(black_box(Box::new(0))),
            "freed memory" => drop(black_box(owned.take())),
            "took a lock" => *lock.lock() += 1,
            _ => {}
        });
    }

    #[test]
    fn each_planted_fault_is_caught() {
        let run = |fault| {
            let mut command = Command::new(std::env::current_exe().unwrap());
            command.args(["--ignored", "realtime::tests::planted_fault"]).env("FAULT", fault);
            command.env("EIGENTONE_REALTIME_CHECKS", "1").output().unwrap()
        };
        assert!(run("none").status.success());
        for fault in ["allocated", "freed memory", "took a lock"] {
            let output = run(fault);
            let said = String::from_utf8_lossy(&output.stderr);
            assert!(!output.status.success() && said.contains(fault), "{fault}: {said}");
        }
    }

    #[test]
    fn a_panic_stays_inside_its_section() {
        assert_eq!(section(|| -> u8 { panic!("planted") }), None);
        assert_eq!(section(|| 1), Some(1));
    }
}
