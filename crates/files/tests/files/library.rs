//! The library folder.

use std::fs;

use eigentone_dsp::Instrument;
use eigentone_dsp::modal::{ModalModel, Mode};
use eigentone_files::instrument;
use eigentone_files::library::{Library, Watch};

fn named(name: &str) -> Instrument {
    let mode = Mode { hz: 440.0, decay_per_s: 1.0, amplitude: 0.5, ..Mode::default() };
    let model = eigentone_dsp::Model::Modal(ModalModel { modes: vec![mode], ..Default::default() });
    Instrument { name: name.into(), ..Instrument::new(440.0, model) }
}

fn library() -> (tempfile::TempDir, Library) {
    let folder = tempfile::tempdir().unwrap();
    let library = Library::at(folder.path().join("not yet made"));
    (folder, library)
}

#[test]
fn any_name_is_kept_whole_and_stays_in_the_folder() {
    let (_folder, library) = library();
    let long = "鐘".repeat(300);
    let names = [
        "pan lid #1 100%",
        "-é",
        "../../out",
        "/tmp/x",
        "C:\\x",
        "..",
        ".hidden",
        "NUL",
        "a\0\nb",
        &long,
    ];
    for name in names {
        let path = library.add(&mut named(name)).unwrap();
        assert_eq!(path.parent(), Some(library.folder()));
        assert_eq!(instrument::read(&path).unwrap().name, name);
        assert_eq!(library.find(&name.to_uppercase()), Some(path));
    }
    assert_eq!(library.entries().len(), names.len());
}

#[test]
fn writers_that_want_one_name_at_once_all_keep_their_file() {
    let (_folder, library) = library();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..10).for_each(|_| drop(library.add(&mut named("Strike")).unwrap())));
        }
    });
    assert_eq!(fs::read_dir(library.folder()).unwrap().count(), 40);
    assert_eq!(instrument::read(&library.find("Strike 40").unwrap()).unwrap().name, "Strike 40");
}

#[test]
fn renaming_and_restoring_replace_nothing() {
    let (_folder, library) = library();
    let [bell, gong] = ["Bell", "Gong"].map(|name| library.add(&mut named(name)).unwrap());
    let (renamed, instrument) = library.rename(&gong, "Bell").unwrap();
    assert_eq!((&*instrument.name, gong.exists(), bell.exists()), ("Bell 2", false, true));
    assert_eq!(library.rename(&renamed, "BELL 2").unwrap().0, renamed);

    let (bytes, deleted) = (fs::read(&bell).unwrap(), library.delete(&bell).unwrap());
    assert_eq!(library.entries().len(), 1);
    assert_eq!(library.add(&mut named("Bell")).unwrap(), bell);
    assert_eq!(fs::read(library.restore(&deleted).unwrap()).unwrap(), bytes);
    assert_eq!(library.entries().len(), 3);
}

#[test]
fn a_watch_reports_each_capture_once_and_nothing_else() {
    let (_folder, library) = library();
    let mut watch = Watch::new(library.clone(), None);
    let mut news = || watch.news().into_iter().map(|entry| entry.path).collect::<Vec<_>>();
    assert!(news().is_empty());
    let path = library.add(&mut named("Strike")).unwrap();
    assert_eq!(news(), [path.as_path()]);
    let (path, _) = library.rename(&path, "Lid").unwrap();
    library.save(&mut named("Preset")).unwrap();
    assert!(news().is_empty());
    let deleted = library.delete(&path).unwrap();
    assert!(news().is_empty());
    library.restore(&deleted).unwrap();
    assert!(news().is_empty());
}

#[test]
#[cfg(unix)]
fn a_loop_of_links_lists_each_file_once() {
    let (_folder, library) = library();
    library.add(&mut named("Bell")).unwrap();
    std::os::unix::fs::symlink(library.folder(), library.folder().join("again")).unwrap();
    std::os::unix::fs::symlink("nowhere", library.folder().join("broken.eigentone")).unwrap();
    assert_eq!(library.entries().len(), 1);
}
