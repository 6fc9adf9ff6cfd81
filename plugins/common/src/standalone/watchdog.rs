//! Notices that a standalone program's audio has stopped.
//!
//! When a device fails or is unplugged, the framework ends its audio thread and tells only the log.

/// The longest time between two looks.
pub(super) const LOOK_S: f64 = 0.5;
/// Audio has stopped when no block has come for this long.
const STOPPED_S: f64 = 2.0;

#[derive(Default)]
pub(super) struct Watchdog {
    blocks: u64,
    looked_at_s: f64,
    quiet_s: f64,
}

impl Watchdog {
    /// Takes the count of blocks so far. Gives true once each time that it stops rising.
    pub fn barks(&mut self, blocks: u64, now_s: f64) -> bool {
        // A longer gap may be a computer that slept, with its audio thread still to wake.
        let (passed_s, was_stopped) = ((now_s - self.looked_at_s).min(LOOK_S), self.is_stopped());
        self.quiet_s = if blocks == self.blocks { self.quiet_s + passed_s } else { 0.0 };
        (self.blocks, self.looked_at_s) = (blocks, now_s);
        self.is_stopped() && !was_stopped
    }

    pub fn is_stopped(&self) -> bool {
        self.quiet_s >= STOPPED_S
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_barks_once_for_each_stop_and_not_after_a_sleep() {
        let (mut watchdog, mut now_s) = (Watchdog::default(), 0.0);
        let mut barks = |blocks: u64, looks: usize, apart_s: f64| {
            let look = |_: &usize| {
                now_s += apart_s;
                watchdog.barks(blocks, now_s)
            };
            (0..looks).filter(look).count()
        };
        assert_eq!([barks(1, 100, 0.01), barks(2, 2, 3600.0)], [0, 0]);
        assert_eq!([barks(3, 100, 0.5), barks(4, 1000, 0.01)], [1, 1]);
    }
}
