//! Reads a text file however it was saved: any common encoding, and any line ending.

use std::borrow::Cow;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;
use crate::input::read_limited;

/// How much of a file without a byte-order mark is looked at to tell its encoding.
const SNIFFED_BYTES: usize = 4096;

/// The text of `path`, as [`decode`] gives it. The other arguments are those of [`read_limited`].
pub(crate) fn read(path: &Path, max_bytes: usize, kind: &str) -> Result<String, Error> {
    decode(&read_limited(path, max_bytes, kind)?).map_err(|problem| Error::new(path, problem))
}

/// The characters in `bytes`, without a byte-order mark or padding at the end.
///
/// If they are not Unicode, the legacy code page is guessed and given too. Digits and punctuation
/// are the same in all of those, so only letters in names and comments can come out wrong.
pub(crate) fn characters(bytes: &[u8]) -> (Cow<'_, str>, Option<&'static Encoding>) {
    let mut guess = None;
    let mut text = if let Some(rest) = bytes.strip_prefix(b"\xFF\xFE\0\0") {
        utf32(rest, u32::from_le_bytes).into()
    } else if let Some(rest) = bytes.strip_prefix(b"\0\0\xFE\xFF") {
        utf32(rest, u32::from_be_bytes).into()
    } else if let Some(encoding) = Encoding::for_bom(bytes).map(|m| m.0).or(unmarked_utf16(bytes)) {
        encoding.decode_with_bom_removal(bytes).0
    } else if let Ok(text) = str::from_utf8(bytes) {
        text.into()
    } else if let Some(text) = mostly_utf8(bytes) {
        guess = Some(WINDOWS_1252);
        text.into()
    } else {
        guess.insert(code_page(bytes)).decode_without_bom_handling(bytes).0
    };
    // DOS ends a file with Ctrl-Z, and some programs pad with zeros.
    let length = text.trim_end_matches(['\u{1A}', '\0']).len();
    if length < text.len() {
        text.to_mut().truncate(length);
    }
    (text, guess)
}

/// UTF-8 into which a few bytes of Windows-1252 were pasted, if that is what `bytes` are.
fn mostly_utf8(bytes: &[u8]) -> Option<String> {
    let (mut text, mut accented, mut stray) = (String::new(), 0, 0);
    for chunk in bytes.utf8_chunks() {
        accented += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        stray += chunk.invalid().len();
        text.extend([chunk.valid(), &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
    }
    (accented > 2 * stray).then_some(text)
}

/// The legacy code page in which the lines that are not ASCII look most like a language.
fn code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(SNIFFED_BYTES).collect();
    detector.feed(&sample, false);
    // A table's only such bytes may be spaces and dashes within numbers, which are no language.
    let has_letters = sample.iter().any(|byte| !byte.is_ascii() && !b"\x96\x97\xA0".contains(byte));
    if has_letters { detector.guess(None, Utf8Detection::Deny) } else { WINDOWS_1252 }
}

/// The [`characters`] of a text in which every line ends in `\n`.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    let (text, _) = characters(bytes);
    if text.starts_with("PK\u{3}\u{4}") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err("this is a workbook or an archive, not text; save it as CSV or plain text");
    }
    if text.contains('\0') {
        return Err("this is not a text file; save it as plain text, or choose another file");
    }
    Ok(with_plain_line_ends(&text))
}

fn utf32(bytes: &[u8], word: fn([u8; 4]) -> u32) -> String {
    let letter = |&bytes| char::from_u32(word(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER);
    bytes.as_chunks().0.iter().map(letter).collect()
}

/// Our formats are mostly ASCII, which in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(SNIFFED_BYTES)].as_chunks::<2>().0;
    let mostly_ascii = |high: usize| {
        2 * pairs.iter().filter(|pair| pair[high] == 0 && pair[1 - high] != 0).count() > pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(high, _)| mostly_ascii(high)).map(|e| e.1)
}

fn with_plain_line_ends(text: &str) -> String {
    let mut plain = String::with_capacity(text.len() + 1);
    // Joined files carry a byte-order mark in the middle.
    let mut letters = text.chars().filter(|&letter| letter != '\u{FEFF}').peekable();
    while let Some(letter) = letters.next() {
        match letter {
            '\r' => {
                // Text mode on Windows turns a written CR LF into CR CR LF.
                let mut returns = 1;
                while letters.next_if_eq(&'\r').is_some() {
                    returns += 1;
                }
                let lines = if letters.next_if_eq(&'\n').is_some() { 1 } else { returns };
                plain.extend(std::iter::repeat_n('\n', lines));
            }
            '\u{85}' | '\u{2028}' | '\u{2029}' => plain.push('\n'),
            _ => plain.push(letter),
        }
    }
    if !plain.is_empty() && !plain.ends_with('\n') {
        plain.push('\n');
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "! Pelog für Gambang\n\n 7\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        for mark in ["", "\u{FEFF}"] {
            let marked = format!("{mark}{TEXT}");
            let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [marked.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes).as_deref(), Ok(TEXT));
            }
        }
        let marked = format!("\u{FEFF}{TEXT}");
        let wide: Vec<u8> = marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        assert_eq!(decode(&wide).as_deref(), Ok(TEXT));
        assert_eq!(decode(&["äöü ".as_bytes(), b"\xE9"].concat()).as_deref(), Ok("äöü é\n"));
        assert_eq!(decode(&WINDOWS_1252.encode(TEXT).0).as_deref(), Ok(TEXT));
    }

    #[test]
    fn every_line_ending_gives_the_same_lines() {
        for end in ["\r\n", "\r", "\r\r\n", "\u{2028}"] {
            assert_eq!(decode(TEXT.replace('\n', end).as_bytes()).as_deref(), Ok(TEXT));
        }
        assert_eq!(decode(b"a\nb\x1A").as_deref(), Ok("a\nb\n"));
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert!(
            decode(b"RIFF\x24\0\0\0WAVEfmt \x10\0\0\0\x01").unwrap_err().contains("not a text")
        );
        assert!(decode(b"PK\x03\x04\x14\0\x06\0").unwrap_err().contains("workbook"));
    }
}
