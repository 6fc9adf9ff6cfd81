//! Prints each figure beside its target, and times work.

use anyhow::{Result, ensure};
use cpu_time::ThreadTime;

/// What a figure should be.
#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    /// It is only there to compare with.
    None,
}

#[derive(Default)]
pub struct Report {
    met: usize,
    missed: usize,
}

impl Report {
    pub fn row(&mut self, name: &str, value: f64, unit: &str, target: Target) {
        let (holds, bound) = match target {
            Target::AtLeast(least) => (value >= least, format!("at least {least}")),
            Target::AtMost(most) => (value <= most, format!("at most {most}")),
            Target::None => return println!("       {name:<62} {value:>8.3} {unit}"),
        };
        *if holds { &mut self.met } else { &mut self.missed } += 1;
        let mark = if holds { "ok" } else { "SHORT" };
        println!("{mark:<6} {name:<62} {value:>8.3} {unit} ({bound})");
    }

    pub fn finish(self) -> Result<()> {
        println!("\n{} of {} targets met", self.met, self.met + self.missed);
        ensure!(
            self.missed == 0,
            "some targets were missed; other load on the machine can do that"
        );
        Ok(())
    }
}

/// The processor time that this thread spends on `work`.
pub fn cpu_seconds(work: impl FnOnce()) -> f64 {
    let start = ThreadTime::now();
    work();
    start.elapsed().as_secs_f64()
}

/// The least of `runs` such times. Other load can only add to one.
pub fn best_of(runs: usize, mut work: impl FnMut()) -> f64 {
    (0..runs).map(|_| cpu_seconds(&mut work)).fold(f64::MAX, f64::min)
}
