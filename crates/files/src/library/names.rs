//! File names for instruments. The name itself is kept whole inside the file.

/// Leaves room for a number and an extension within the usual 255 bytes.
const MAX_STEM_BYTES: usize = 160;
const UNTITLED: &str = "Untitled";

/// The name of the `number`th instrument to be called `name`, counting from 1.
pub(super) fn numbered(name: &str, number: usize) -> String {
    let name = if name.trim().is_empty() { UNTITLED } else { name };
    if number == 1 { name.to_owned() } else { format!("{name} {number}") }
}

/// One path component that is visible, and allowed on Linux, macOS and Windows.
pub(super) fn file_stem(name: &str, number: usize) -> String {
    let is_forbidden = |c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c);
    let allowed = name.replace(is_forbidden, "_");
    let cut = &allowed[..allowed.floor_char_boundary(MAX_STEM_BYTES)];
    let stem = cut.trim_matches(|c: char| c == '.' || c.is_whitespace());
    let guard = if is_windows_device(stem) { "_" } else { "" };
    numbered(&format!("{guard}{stem}"), number)
}

fn is_windows_device(stem: &str) -> bool {
    let first = stem.split('.').next().unwrap_or(stem).trim_end().to_ascii_uppercase();
    matches!(
        first.as_bytes(),
        b"CON"
            | b"PRN"
            | b"AUX"
            | b"NUL"
            | [b'C', b'O', b'M', b'0'..=b'9']
            | [b'L', b'P', b'T', b'0'..=b'9']
    )
}
