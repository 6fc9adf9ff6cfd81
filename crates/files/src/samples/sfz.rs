//! An SFZ file as a library (sfzformat.com). Each region inherits from the headers above it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::finder::Finder;
use super::list::{Sample, SampleList};
use super::region::{KNOWN, Opcodes, Region, number};
use super::tokens::{self, Token};
use crate::error::Error;

/// The headers that a region inherits from, the outermost first.
const LEVELS: [&str; 5] = ["control", "global", "master", "group", "region"];
const REGION: usize = LEVELS.len() - 1;
const MAX_REGIONS: usize = 50_000;
/// Volume, pan and expression do not rest at 0.
const RESTING_CONTROLLERS: [(u32, f32); 3] = [(7, 100.0 / 127.0), (10, 0.5), (11, 1.0)];

pub(super) fn read(path: &Path) -> Result<SampleList, Error> {
    let folder = path.parent().filter(|folder| folder.is_dir()).unwrap_or(Path::new("."));
    let mut parser = Parser { controllers: RESTING_CONTROLLERS.into(), ..Parser::default() };
    tokens::read(&folder.join(path.file_name().unwrap_or_default()), &mut |token| {
        parser.take(token, folder);
        if parser.regions > MAX_REGIONS {
            return Err(Error::new(
                path,
                format!("it has more than {MAX_REGIONS} regions; open one instrument's SFZ"),
            ));
        }
        Ok(())
    })?;
    parser.end_region(folder);
    if parser.samples.is_empty() {
        return Err(Error::new(path, match parser.missing.first() {
            Some(name) => format!("none of its samples was found, such as {name}; put them where it expects them"),
            None => "no region of it plays a sample when a key goes down; open the library's main SFZ".into(),
        }));
    }
    let mut notes: Vec<_> =
        parser.missing.iter().map(|name| format!("{name} is missing, and was skipped.")).collect();
    notes.extend(releases_note(parser.releases));
    if parser.others > 0 {
        notes.push(format!(
            "{} regions that need a legato, a key switch or a controller were left out.",
            parser.others
        ));
    }
    if !parser.ignored.is_empty() {
        notes.push(format!(
            "These opcodes were ignored: {}.",
            Vec::from_iter(parser.ignored).join(", ")
        ));
    }
    Ok(SampleList { samples: parser.samples, notes })
}

pub(super) fn releases_note(count: usize) -> Option<String> {
    (count > 0)
        .then(|| format!("{count} release samples were left out; the Release control ends a note."))
}

#[derive(Default)]
struct Parser {
    levels: [Opcodes; LEVELS.len()],
    /// The level that opcodes now go to. Under a header such as `<curve>` there is none.
    level: Option<usize>,
    controllers: BTreeMap<u32, f32>,
    /// The key switch that is taken as pressed.
    switch: Option<i32>,
    finder: Finder,
    samples: Vec<Sample>,
    /// Each sample's index, by what its regions have in common.
    occasions: BTreeMap<[i64; 8], usize>,
    regions: usize,
    releases: usize,
    others: usize,
    missing: BTreeSet<String>,
    ignored: BTreeSet<String>,
}

impl Parser {
    fn take(&mut self, token: Token, folder: &Path) {
        match token {
            Token::Header(name) => {
                self.end_region(folder);
                self.level = LEVELS.iter().position(|level| *level == name);
                // A further `<control>` only adds to the first.
                let ended = self.level.filter(|&level| level > 0).unwrap_or(LEVELS.len());
                self.levels[ended..].iter_mut().for_each(Opcodes::clear);
            }
            Token::Opcode(name, value) => self.set(name, value),
            Token::Missing(name) => drop(self.missing.insert(name)),
        }
    }

    fn set(&mut self, name: String, value: String) {
        let Some(level) = self.level else { return };
        let parts: Vec<_> = name.split(|letter: char| letter.is_ascii_digit()).collect();
        let inner =
            parts.iter().enumerate().filter(|(at, part)| !part.is_empty() || at + 1 == parts.len());
        let kind = inner.map(|(_, part)| *part).collect::<Vec<_>>().join("N");
        if !KNOWN.split_whitespace().any(|known| known == kind) {
            self.ignored.insert(kind);
            return;
        }
        for (prefix, top) in [("set_cc", 127.0), ("set_hdcc", 1.0)] {
            let index = name.strip_prefix(prefix).and_then(|index| index.parse().ok());
            self.controllers.extend(index.zip(number(&value).map(|value| value / top)));
        }
        let names =
            if name == "key" { &["lokey", "hikey", "pitch_keycenter"][..] } else { &[&*name] };
        self.levels[level].extend(names.iter().map(|&name| (name.to_owned(), value.clone())));
    }

    fn end_region(&mut self, folder: &Path) {
        if self.level != Some(REGION) {
            return;
        }
        self.regions += 1;
        let region = Region { levels: &self.levels, controllers: &self.controllers };
        // A name that begins with a star is a built-in wave, or silence.
        let Some(name) = region.text("sample").filter(|name| !name.starts_with('*')) else {
            return;
        };
        if region.text("trigger").is_some_and(|trigger| trigger.starts_with("release")) {
            self.releases += 1;
            return;
        }
        let is_pressed = |switch| {
            switch == *self.switch.get_or_insert(region.key("sw_default").unwrap_or(switch))
        };
        if !(region.answers_a_key() && region.key("sw_last").is_none_or(is_pressed)) {
            self.others += 1;
            return;
        }
        let default_path = region.text("default_path").unwrap_or_default();
        let written = format!("{default_path}{name}");
        let found = self.finder.find(folder, &written);
        let Some(path) =
            found.or_else(|| self.finder.find(folder, &format!("{default_path}/{name}")))
        else {
            self.missing.insert(written);
            return;
        };
        let mut sample = region.sample(path);
        let index = *self.occasions.entry(region.occasion()).or_insert(self.samples.len());
        let Some(first) = self.samples.get_mut(index) else { return self.samples.push(sample) };
        if first.microphones.iter().all(|microphone| microphone.path != sample.path()) {
            if sample.gain_db > first.gain_db {
                std::mem::swap(first, &mut sample);
            }
            first.microphones.append(&mut sample.microphones);
        }
    }
}
