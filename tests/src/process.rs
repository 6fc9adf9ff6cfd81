//! What the system says of this process.

/// A figure of this process from Linux's `/proc/self/status`, such as `VmRSS` in kB or `Threads`.
pub fn process_figure(name: &str) -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':'))?;
    line.split_whitespace().next()?.parse().ok()
}
