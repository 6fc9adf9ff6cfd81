//! Saves the notes of the last take as a MIDI file.

use std::fs;
use std::path::{Path, PathBuf};

use eigentone_dsp::analyzer::{MidiMode, MidiOut, MidiSettings, Takes};
use eigentone_files::Error;
use eigentone_files::midi::{Message, Writer};

use crate::params::AnalyzerParams;

/// The folder of the library that takes go to.
pub(crate) const FOLDER: &str = "Notes";

/// Writes a new file in `folder`, and tells the user of it. It waits for the disk.
pub(crate) fn save(takes: &Takes, params: &AnalyzerParams, folder: &Path) {
    let (midi, notices) = (params.midi(), &params.frontend.notices);
    let mode = if midi.mode == MidiMode::Mpe { MidiMode::Mpe } else { MidiMode::Mono };
    let (mut out, mut messages) = (MidiOut::new(MidiSettings { mode, ..midi }), Vec::new());
    out.set_key(params.key());
    out.transcribe(&takes.last(midi.gate_db), |time_s, bytes| {
        messages.push(Message { time_s, bytes });
    });
    let notes = messages.iter().filter(|message| message.bytes[0] >> 4 == 9).count();
    if notes == 0 {
        return notices.tell("No notes have been heard yet. Sing or play a melody first.");
    }
    let notes = if notes == 1 { "1 note".into() } else { format!("{notes} notes") };
    match write(messages, folder) {
        Ok(path) => notices.tell(format!("Saved {notes} as {}", path.display())),
        Err(error) => notices.error(error),
    }
}

fn write(messages: Vec<Message>, folder: &Path) -> Result<PathBuf, Error> {
    fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, cause))?;
    let mut paths = (1..=u32::MAX).map(|number| folder.join(format!("Take {number}.mid")));
    let path = paths.find(|path| !path.exists()).unwrap_or_default();
    let mut file = Writer::create(&path)?;
    messages.into_iter().try_for_each(|message| file.push(message))?;
    file.finish().map(|()| path)
}
