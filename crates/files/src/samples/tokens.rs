//! The text of an SFZ file as headers and opcodes, with comments, `#define` and `#include` resolved.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::finder::Finder;
use crate::error::Error;
use crate::text;

/// The most text that is read in all, with every include and definition written out.
const MAX_BYTES: usize = 32 << 20;
/// What opening a file counts for, so that includes of empty files cannot go on for ever.
const INCLUDE_BYTES: usize = 512;
const MAX_NESTING: usize = 32;
/// No name of an opcode or a definition is longer.
const MAX_NAME_BYTES: usize = 96;

pub(super) enum Token {
    /// Its name, in lower case and without the angle brackets.
    Header(String),
    /// Its name in lower case, and its value.
    Opcode(String, String),
    /// An include that names no file.
    Missing(String),
}

/// Calls `emit` with each token of the file at `path`.
pub(super) fn read(
    path: &Path,
    emit: &mut dyn FnMut(Token) -> Result<(), Error>,
) -> Result<(), Error> {
    let (finder, defined, open) = Default::default();
    Tokenizer { top: path, emit, finder, defined, open, bytes: 0 }.read_file(path)
}

struct Tokenizer<'a> {
    top: &'a Path,
    emit: &'a mut dyn FnMut(Token) -> Result<(), Error>,
    finder: Finder,
    defined: BTreeMap<String, String>,
    /// The files that are being read, the outermost first.
    open: Vec<PathBuf>,
    bytes: usize,
}

impl Tokenizer<'_> {
    fn read_file(&mut self, path: &Path) -> Result<(), Error> {
        let text = text::read(path, MAX_BYTES, "an SFZ file")?;
        let identity = path.canonicalize().map_err(|cause| Error::reading(path, cause))?;
        if self.open.contains(&identity) || self.open.len() == MAX_NESTING {
            let by =
                self.open.last().and_then(|last| last.file_name()).unwrap_or_default().display();
            return Err(Error::new(
                path,
                format!("the #include of it in {by} makes a loop; remove that line"),
            ));
        }
        self.spend(text.len() + INCLUDE_BYTES)?;
        self.open.push(identity);
        for line in without_comments(&text).lines() {
            let mut rest = line.trim();
            while !rest.is_empty() {
                rest = self.read_token(rest, path)?.trim_start();
            }
        }
        self.open.pop();
        Ok(())
    }

    /// Reads what `text` begins with, and gives the rest.
    fn read_token<'t>(&mut self, text: &'t str, path: &Path) -> Result<&'t str, Error> {
        if let Some(header) = text.strip_prefix('<') {
            let (name, rest) = header.split_once('>').unwrap_or((header, ""));
            (self.emit)(Token::Header(name.trim().to_lowercase()))?;
            return Ok(rest);
        }
        if let Some(definition) = text.strip_prefix("#define") {
            let (name, rest) = split_word(definition.trim_start());
            let (value, rest) = split_value(rest);
            let value = self.expand(value)?;
            self.defined.insert(name.to_owned(), value);
            return Ok(rest);
        }
        if let Some(include) = text.strip_prefix("#include") {
            let quoted =
                include.trim_start().strip_prefix('"').and_then(|name| name.split_once('"'));
            let (name, rest) = quoted.unwrap_or_else(|| split_value(include));
            let name = self.expand(name)?;
            // The format counts from the outermost file, but some libraries count from their own.
            let mut folders = [self.top, path].into_iter().filter_map(Path::parent);
            match folders.find_map(|folder| self.finder.find(folder, &name)) {
                Some(found) => self.read_file(&found)?,
                None => (self.emit)(Token::Missing(name))?,
            }
            return Ok(rest);
        }
        let Some((name, rest)) = split_opcode(text) else {
            let stray = text.chars().next().map_or(0, char::len_utf8);
            return Ok(split_value(&text[stray..]).1);
        };
        let (value, rest) = split_value(rest);
        let opcode = Token::Opcode(self.expand(name)?.to_lowercase(), self.expand(value)?);
        (self.emit)(opcode)?;
        Ok(rest)
    }

    /// `text` with each `$NAME` replaced by the longest definition that fits there.
    fn expand(&mut self, mut text: &str) -> Result<String, Error> {
        let mut expanded = String::new();
        while let Some(at) = text.find('$') {
            let (before, rest) = text.split_at(at);
            let longest = 1 + rest[1..]
                .bytes()
                .take(MAX_NAME_BYTES)
                .take_while(|&b| b != b'$' && is_name(b))
                .count();
            let found =
                (2..=longest).rev().find_map(|end| Some((end, self.defined.get(&rest[..end])?)));
            let (end, value) = found.map_or((1, "$"), |(end, value)| (end, value));
            expanded.extend([before, value]);
            self.spend(value.len())?;
            text = &rest[end..];
        }
        Ok(expanded + text)
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Error> {
        self.bytes += bytes;
        if self.bytes <= MAX_BYTES {
            return Ok(());
        }
        let problem = format!(
            "with its includes it is more than {} MB of text; open one instrument's SFZ",
            MAX_BYTES >> 20
        );
        Err(Error::new(self.top, problem))
    }
}

fn is_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_$".contains(&byte)
}

fn split_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).unwrap_or((text, ""))
}

/// The name and all that follows its equals sign, if `text` begins with an opcode.
fn split_opcode(text: &str) -> Option<(&str, &str)> {
    let (name, rest) =
        text.split_at(text.bytes().take(MAX_NAME_BYTES).take_while(|&byte| is_name(byte)).count());
    Some((name, rest.trim_start().strip_prefix('=')?)).filter(|_| !name.is_empty())
}

/// A value may hold spaces, so it runs up to the next opcode, header or directive.
fn split_value(text: &str) -> (&str, &str) {
    let mut after_space = false;
    let end = text.char_indices().find(|&(at, letter)| {
        let begins_word =
            std::mem::replace(&mut after_space, letter.is_whitespace()) && !after_space;
        let rest = &text[at..];
        letter == '<'
            || rest.starts_with("#define")
            || rest.starts_with("#include")
            || begins_word && split_opcode(rest).is_some()
    });
    let (value, rest) = text.split_at(end.map_or(text.len(), |(at, _)| at));
    (value.trim().trim_matches('"'), rest)
}

fn without_comments(mut text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    while let Some(at) = text.find('/') {
        kept.push_str(&text[..at]);
        let rest = &text[at + 1..];
        text = if rest.starts_with('/') {
            rest.find('\n').map_or("", |end| &rest[end..])
        } else if let Some(comment) = rest.strip_prefix('*') {
            kept.push(' ');
            comment.split_once("*/").map_or("", |(_, after)| after)
        } else {
            kept.push('/');
            rest
        };
    }
    kept + text
}
