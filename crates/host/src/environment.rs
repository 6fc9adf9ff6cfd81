//! The project's folders, and waiting for what a plugin's worker does.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use eigentone_files::library::Library;

/// Long enough for a fit on a machine that is busy with other work.
pub const PATIENCE: Duration = Duration::from_secs(180);

/// The repository's root.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// Where cargo builds.
pub fn target() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// Asks `poll` until it gives something, and panics with `what` after [`PATIENCE`].
pub fn wait_for<T>(what: &str, mut poll: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = poll() {
            return found;
        }
        assert!(began.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// The instrument files in `library`, newest first.
pub fn captures(library: &Path) -> Vec<PathBuf> {
    Library::at(library).entries().into_iter().map(|entry| entry.path).collect()
}

/// Waits until `library` holds `count` instruments, and gives the newest.
pub fn wait_for_capture(library: &Path, count: usize) -> PathBuf {
    wait_for("a capture", || {
        Some(captures(library)).filter(|all| all.len() >= count)?.into_iter().next()
    })
}
