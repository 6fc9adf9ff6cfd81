//! Lays JSON out for people and for diffs: one line for each setting, mode or cluster.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::Formatter;

/// How deep a model's own fields lie in a file of version 1, and in a zone.
pub(super) const MODEL_DEPTH: usize = 3;
pub(super) const ZONE_MODEL_DEPTH: usize = 5;

/// Objects that lie deeper than `depth` stay on one line.
pub(super) fn readable(value: &impl Serialize, depth: usize) -> serde_json::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    value.serialize(&mut serde_json::Serializer::with_formatter(
        &mut bytes,
        Layout { depth, open: Vec::new() },
    ))?;
    bytes.push(b'\n');
    Ok(bytes)
}

/// An object with no white space. `serde_json::to_vec` gives the same, but would compile every
/// type's serialiser a second time.
pub(super) fn compact(object: &impl Serialize) -> serde_json::Result<Vec<u8>> {
    let mut line = readable(object, 0)?;
    line.pop();
    Ok(line)
}

struct Layout {
    depth: usize,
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
        // The short pairs of numbers in a zone would take more room as lines than as text.
        let is_line = !is_array || self.depth == MODEL_DEPTH;
        if in_list && is_line && self.open.len() <= self.depth + 1 {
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
        if self.open.len() <= self.depth { self.break_line(out) } else { Ok(()) }
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(if self.open.len() <= self.depth { b": " } else { b":" })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_compact_form_is_the_standard_one() {
        let object = serde_json::json!({"a b": [{"c": [[1, 2.5], []]}, {}], "d": {"e": "f\n"}});
        assert_eq!(super::compact(&object).unwrap(), serde_json::to_vec(&object).unwrap());
    }
}
