//! Progress bars on standard error. They show only on a terminal, and clear themselves.

use std::sync::mpsc;
use std::time::Duration;

use eigentone_learn::Progress;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A bar of `steps` steps.
pub fn bar(label: &'static str, steps: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%");
    ProgressBar::new(steps)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_message(label)
        .with_finish(ProgressFinish::AndClear)
}

/// Runs a fit, and shows its progress.
pub fn watch<T>(label: &'static str, fit: impl FnOnce(&Progress) -> T) -> T {
    let (progress, bar) = (&Progress::default(), bar(label, 1000));
    let (running, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let pause = Duration::from_millis(80);
            while finished.recv_timeout(pause) == Err(mpsc::RecvTimeoutError::Timeout) {
                bar.set_position((1000.0 * progress.fraction()) as u64);
            }
        });
        let _running = running;
        fit(progress)
    })
}
