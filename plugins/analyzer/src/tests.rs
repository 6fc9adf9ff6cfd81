//! The Analyzer through its editor API, as an editor uses it.

use std::path::Path;
use std::sync::Arc;

use eigentone_capture::{AuditionSource, CaptureResult};
use eigentone_files::instrument;
use eigentone_files::library::Library;
use eigentone_plugin::{BareHost, wait_for};

use crate::{Analyzer, CaptureState, EditorApi};

const RATE_HZ: f32 = 16_000.0;

fn open(library: &Path) -> (Analyzer, EditorApi) {
    let mut analyzer = Analyzer::with_library(Library::at(library));
    analyzer.start(RATE_HZ, 1);
    let api = analyzer.editor_api(Arc::new(BareHost::default()).context());
    (analyzer, api)
}

fn strike(analyzer: &mut Analyzer, api: &EditorApi, samples: usize) {
    api.start_capture(false);
    assert_eq!(api.capture.state(), CaptureState::Waiting);
    let ring = (0..samples).map(|n| 0.5 * (0.2 * n as f32).sin() * (-5e-4 * n as f32).exp());
    let mut sound: Vec<f32> = [0.0; 4000].into_iter().chain(ring).chain([0.0; 32_000]).collect();
    sound.chunks_mut(256).for_each(|block| analyzer.listen(&mut [block]));
}

fn capture(analyzer: &mut Analyzer, api: &EditorApi) -> Arc<CaptureResult> {
    strike(analyzer, api, 16_000);
    wait_for(|| api.capture.result())
}

#[test]
fn a_capture_that_cannot_be_stored_stays_in_memory_for_save_as() {
    let folder = tempfile::tempdir().unwrap();
    // Permissions do not stop every user, but no one can make a folder inside a file.
    std::fs::write(folder.path().join("file"), "").unwrap();
    let (mut analyzer, api) = open(&folder.path().join("file/library"));
    let result = capture(&mut analyzer, &api);
    assert!(result.stored.is_err() && api.notices().latest().unwrap().text.contains("Save As"));
    let path = folder.path().join("rescued.eigentone");
    api.capture.save_as(path.clone());
    wait_for(|| api.capture.result()?.stored.clone().ok());
    assert_eq!(instrument::read_preset(&path).unwrap(), result.learned.preset);
}

#[test]
fn a_capture_is_named_and_discarded() {
    let folder = tempfile::tempdir().unwrap();
    let (library, (mut analyzer, api)) = (Library::at(folder.path()), open(folder.path()));
    capture(&mut analyzer, &api);
    api.capture.rename("../鐘 #1");
    let result =
        wait_for(|| api.capture.result().filter(|it| it.learned.preset.name == "../鐘 #1"));
    let paths: Vec<_> = library.entries().into_iter().map(|entry| Ok(entry.path)).collect();
    assert_eq!(paths, std::slice::from_ref(&result.stored));
    api.capture.discard();
    wait_for(|| api.capture.result().is_none().then_some(()));
    assert!(library.entries().is_empty());
}

#[test]
fn a_sound_that_is_too_short_gets_a_message_and_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let (mut analyzer, api) = open(folder.path());
    strike(&mut analyzer, &api, 80);
    let notice = wait_for(|| api.notices().latest());
    assert!(notice.is_trouble && notice.text.contains(" ms"), "{notice:?}");
    assert!(Library::at(folder.path()).entries().is_empty());
}

#[test]
fn an_audition_takes_the_place_of_the_input_and_then_gives_it_back() {
    let folder = tempfile::tempdir().unwrap();
    let (mut analyzer, api) = open(folder.path());
    let result = capture(&mut analyzer, &api);
    let sounds = [
        (AuditionSource::Recording, &result.learned.zones[0].recorded),
        (AuditionSource::Model, &result.learned.zones[0].rendered),
    ];
    for (source, sound) in sounds {
        let (sound, mut through) = (sound.mixed(), vec![0.25; sound.frames() + 1000]);
        api.capture.audition(0, source);
        through.chunks_mut(100).for_each(|block| analyzer.listen(&mut [block]));
        assert!(through[100..sound.len()] == sound[100..]);
        assert!(through[sound.len() + 100..].iter().all(|&sample| sample == 0.25));
        assert_eq!(api.capture.audition_position_s(), None);
    }
}

#[test]
fn without_a_daw_the_microphone_is_captured_but_only_an_audition_is_heard() {
    let folder = tempfile::tempdir().unwrap();
    let (mut analyzer, api) = open(folder.path());
    analyzer.audio.passes_input = false;
    capture(&mut analyzer, &api);
    let mut peaks = || {
        let (mut left, mut right) = ([0.25; 1000], [0.0; 1000]);
        analyzer.listen(&mut [&mut left, &mut right]);
        [left, right].map(|side| side.into_iter().fold(0.0, f32::max))
    };
    assert_eq!(peaks(), [0.0; 2]);
    api.capture.audition(0, AuditionSource::Recording);
    let [left, right] = peaks();
    assert!(left > 0.1 && left == right);
}

#[test]
fn a_recording_that_was_not_learned_is_offered_by_the_next_analyzer() {
    let folder = tempfile::tempdir().unwrap();
    let (mut analyzer, api) = open(folder.path());
    api.start_capture(false);
    let ring = (0..16_000).map(|n| 0.5 * (0.2 * n as f32).sin() * (-5e-4 * n as f32).exp());
    analyzer.listen(&mut [&mut [0.0; 4000].into_iter().chain(ring).collect::<Vec<_>>()]);
    // Another instance's fit keeps this one's waiting, as fits take turns.
    let (started, has_started) = std::sync::mpsc::channel();
    let other = eigentone_plugin::Fit::<()>::start(move |_, cancelled| {
        started.send(()).unwrap();
        wait_for(|| cancelled.load(std::sync::atomic::Ordering::Relaxed).then_some(Ok(())))
    });
    has_started.recv().unwrap();
    analyzer.audio.stop();
    drop((analyzer, api, other));
    assert!(Library::at(folder.path()).entries().is_empty());

    let (_analyzer, api) = open(folder.path());
    wait_for(|| (api.capture.rescued() == 1).then_some(()));
    api.capture.learn_rescued();
    let root_hz = wait_for(|| api.capture.result()).learned.preset.middle().root_hz;
    assert!((root_hz - 0.2 * RATE_HZ / std::f32::consts::TAU).abs() < 1.0);
    wait_for(|| (api.capture.rescued() == 0).then_some(()));
}

#[test]
fn the_first_releases_calls_still_give_the_outcome() {
    let folder = tempfile::tempdir().unwrap();
    let (mut analyzer, api) = open(folder.path());
    capture(&mut analyzer, &api);
    let outcome = api.outcome().unwrap();
    assert!(Arc::ptr_eq(&outcome, &api.outcome().unwrap()) && outcome.takes == 1);
    assert_eq!(
        instrument::read(outcome.stored.as_ref().unwrap()).unwrap(),
        outcome.learned.instrument
    );
}
