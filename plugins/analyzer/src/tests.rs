//! The Analyzer through its handle, as an editor uses it.

use std::path::Path;
use std::sync::Arc;

use eigentone_files::instrument;
use eigentone_files::library::Library;
use eigentone_plugin::{BareHost, wait_for};

use crate::{Analyzer, CaptureState, Handle, Hearing, Outcome};

const RATE_HZ: f32 = 16_000.0;

fn open(library: &Path) -> (Analyzer, Handle) {
    let mut analyzer = Analyzer::with_library(Library::at(library));
    analyzer.start(RATE_HZ, 1);
    let handle = analyzer.handle(Arc::new(BareHost::default()).context());
    (analyzer, handle)
}

fn strike(analyzer: &mut Analyzer, handle: &Handle, samples: usize) {
    handle.start_capture(false);
    assert_eq!(handle.capture_state(), CaptureState::Waiting);
    let ring = (0..samples).map(|n| 0.5 * (0.2 * n as f32).sin() * (-5e-4 * n as f32).exp());
    let mut sound: Vec<f32> = [0.0; 4000].into_iter().chain(ring).chain([0.0; 32_000]).collect();
    sound.chunks_mut(256).for_each(|block| analyzer.listen(&mut [block]));
}

fn capture(analyzer: &mut Analyzer, handle: &Handle) -> Arc<Outcome> {
    strike(analyzer, handle, 16_000);
    wait_for(|| handle.outcome())
}

#[test]
fn a_capture_that_cannot_be_stored_stays_in_memory_for_save_as() {
    let folder = tempfile::tempdir().unwrap();
    // Permissions do not stop every user, but no one can make a folder inside a file.
    std::fs::write(folder.path().join("file"), "").unwrap();
    let (mut analyzer, handle) = open(&folder.path().join("file/library"));
    let outcome = capture(&mut analyzer, &handle);
    assert!(outcome.stored.is_err() && handle.notices().latest().unwrap().text.contains("Save As"));
    let path = folder.path().join("rescued.eigentone");
    handle.save_as(path.clone());
    wait_for(|| handle.outcome()?.stored.clone().ok());
    assert_eq!(instrument::read(&path).unwrap(), outcome.learned.instrument);
}

#[test]
fn a_capture_is_named_and_discarded() {
    let folder = tempfile::tempdir().unwrap();
    let (library, (mut analyzer, handle)) = (Library::at(folder.path()), open(folder.path()));
    capture(&mut analyzer, &handle);
    handle.rename("../鐘 #1");
    let outcome =
        wait_for(|| handle.outcome().filter(|it| it.learned.instrument.name == "../鐘 #1"));
    let paths: Vec<_> = library.entries().into_iter().map(|entry| Ok(entry.path)).collect();
    assert_eq!(paths, std::slice::from_ref(&outcome.stored));
    handle.discard();
    wait_for(|| handle.outcome().is_none().then_some(()));
    assert!(library.entries().is_empty());
}

#[test]
fn a_sound_that_is_too_short_gets_a_message_and_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let (mut analyzer, handle) = open(folder.path());
    strike(&mut analyzer, &handle, 80);
    let notice = wait_for(|| handle.notices().latest());
    assert!(notice.is_trouble && notice.text.contains(" ms"), "{notice:?}");
    assert!(Library::at(folder.path()).entries().is_empty());
}

#[test]
fn an_audition_takes_the_place_of_the_input_and_then_gives_it_back() {
    let folder = tempfile::tempdir().unwrap();
    let (mut analyzer, handle) = open(folder.path());
    let outcome = capture(&mut analyzer, &handle);
    let sounds =
        [(Hearing::Recording, &outcome.learned.heard), (Hearing::Model, &outcome.learned.rendered)];
    for (hearing, sound) in sounds {
        let (sound, mut through) = (sound.mixed(), vec![0.25; sound.frames() + 1000]);
        handle.audition(Some(hearing));
        through.chunks_mut(100).for_each(|block| analyzer.listen(&mut [block]));
        assert!(through[100..sound.len()] == sound[100..]);
        assert!(through[sound.len() + 100..].iter().all(|&sample| sample == 0.25));
        assert_eq!(handle.audition_position_s(), None);
    }
}

#[test]
fn without_a_daw_the_microphone_is_captured_but_only_an_audition_is_heard() {
    let folder = tempfile::tempdir().unwrap();
    let (mut analyzer, handle) = open(folder.path());
    analyzer.audio.passes_input = false;
    capture(&mut analyzer, &handle);
    let mut peaks = || {
        let (mut left, mut right) = ([0.25; 1000], [0.0; 1000]);
        analyzer.listen(&mut [&mut left, &mut right]);
        [left, right].map(|side| side.into_iter().fold(0.0, f32::max))
    };
    assert_eq!(peaks(), [0.0; 2]);
    handle.audition(Some(Hearing::Recording));
    let [left, right] = peaks();
    assert!(left > 0.1 && left == right);
}
