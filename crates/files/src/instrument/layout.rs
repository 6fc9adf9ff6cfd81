//! Lays JSON out for people and for diffs: one line for each setting, mode or cluster.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::Formatter;

/// Objects deeper than the model's own fields stay on one line.
const MAX_BROKEN_DEPTH: usize = 3;

pub(super) fn readable(value: &impl Serialize) -> serde_json::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut bytes, Layout::default()))?;
    bytes.push(b'\n');
    Ok(bytes)
}

#[derive(Default)]
struct Layout {
    open: Vec<Container>,
}

struct Container {
    is_array: bool,
    has_lines: bool,
}

impl Layout {
    /// Starts a line inside the innermost container.
    fn break_line<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        if let Some(container) = self.open.last_mut() {
            container.has_lines = true;
        }
        write!(out, "\n{:1$}", "", self.open.len())
    }

    fn begin<W: ?Sized + Write>(&mut self, out: &mut W, is_array: bool) -> io::Result<()> {
        let in_list = self.open.last().is_some_and(|parent| parent.is_array);
        if in_list && self.open.len() <= MAX_BROKEN_DEPTH + 1 {
            self.break_line(out)?;
        }
        self.open.push(Container { is_array, has_lines: false });
        out.write_all(if is_array { b"[" } else { b"{" })
    }

    fn end<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        if self.open.pop().is_some_and(|container| container.has_lines) {
            self.break_line(out)?;
        }
        out.write_all(bracket)
    }
}

impl Formatter for Layout {
    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.begin(out, true)
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.end(out, b"]")
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.begin(out, false)
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.end(out, b"}")
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        if !first {
            out.write_all(b",")?;
        }
        if self.open.len() <= MAX_BROKEN_DEPTH { self.break_line(out) } else { Ok(()) }
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(if self.open.len() <= MAX_BROKEN_DEPTH { b": " } else { b":" })
    }
}
