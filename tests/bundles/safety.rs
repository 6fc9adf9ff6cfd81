//! Nothing crashes, and nothing is lost.

use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use eigentone_files::instrument;
use eigentone_files::library::Library;
use eigentone_hosts::signals::{plate, strike};
use eigentone_hosts::{
    Event, Kind, Plugin, captures, process_figure, signals, syscalls, torture, wait_for,
    wait_for_capture,
};

use crate::studio::*;

#[test]
fn the_plugins_survive_a_short_torture() {
    torture::run(1, 30.0, Studio::new().library(), |_| {});
}

#[test]
fn a_planted_system_call_is_caught() {
    assert_eq!(syscalls::trap(|| std::hint::black_box(2) + 2), (4, None));
    let (found, syscall) = syscalls::trap(|| Path::new(".").exists());
    assert!(found);
    assert_eq!(syscall.is_some(), syscalls::can_trap());
}

#[test]
fn of_sixteen_instances_one_is_removed_in_the_middle_of_a_fit() {
    let (studio, elsewhere) = (Studio::new(), Studio::new());
    let mut synths: Vec<_> = (0..8).map(|_| studio.synth()).collect();
    let mut analyzers: Vec<_> = (0..7).map(|_| studio.analyzer()).collect();
    let mut doomed = elsewhere.analyzer();
    // Several takes of a rich sound, which keep a fit busy for seconds.
    record(&mut doomed, &plate(RATE_HZ, 2.0).repeat(8));
    record(&mut analyzers[0], &strike(RATE_HZ, 1.0));
    std::thread::sleep(Duration::from_millis(150));
    drop(doomed);
    assert!(captures(elsewhere.library()).is_empty(), "removal did not wait for the fit to finish");
    let rescued = eigentone_files::audio::read(&elsewhere.library().join("Rescued/Capture 1.wav"));
    assert!(rescued.unwrap().seconds() > 16.0);

    let learned = instrument::read(&wait_for_capture(studio.library(), 1)).unwrap();
    for synth in &mut synths {
        synth.set("Follow Captures", "On");
        wait_until_playing(synth, &learned);
        assert!(signals::peak(&synth.play(2000, &[(0, Event::on(60))]).mono()) > 0.01);
    }
}

/// Runs one of the ignored tests below in a process of its own.
fn spawn(test: &str, library: &Path) -> Child {
    let mut child = Command::new(std::env::current_exe().unwrap());
    child.args(["--ignored", "--exact", &format!("safety::{test}")]).env("CHILD_LIBRARY", library);
    child.stdout(Stdio::null()).spawn().unwrap()
}

#[test]
#[ignore = "the child process of another test"]
fn capture_once() {
    let Some(library) = std::env::var_os("CHILD_LIBRARY") else { return };
    let mut analyzer = Plugin::new(Kind::Analyzer, library.as_ref(), RATE_HZ);
    record(&mut analyzer, &strike(RATE_HZ, 1.0));
    wait_for_capture(library.as_ref(), 2);
}

#[test]
#[ignore = "the child process of another test"]
fn save_until_killed() {
    let Some(library) = std::env::var_os("CHILD_LIBRARY").map(Library::at) else { return };
    let [_, mut large] = both_engines();
    for _ in 0..10_000 {
        instrument::write(&library.add(&mut large.clone()).unwrap(), &large).unwrap();
        large.root_hz = 660.0 - large.root_hz.min(600.0);
    }
}

#[test]
#[ignore = "the child process of another test"]
fn listen_and_count_threads() {
    let Some(library) = std::env::var_os("CHILD_LIBRARY") else { return };
    let open = || Plugin::new(Kind::Analyzer, library.as_ref(), RATE_HZ);
    // The framework's log keeps a thread from the first instance on.
    drop(open());
    let before = process_figure("Threads");
    let mut analyzer = open();
    ["Keep Listening", "Capture"].into_iter().for_each(|switch| analyzer.set(switch, "On"));
    // The recording does not end, so the instrument comes from a look at it in progress.
    analyzer.feed(&signals::framed(RATE_HZ, &strike(RATE_HZ, 2.0))[..2 * SECOND]);
    wait_for("an instrument", || {
        analyzer.play(1, &[]);
        captures(library.as_ref()).pop()
    });
    drop(analyzer);
    wait_for("every thread to end", || (process_figure("Threads") <= before).then_some(()));
}

#[test]
fn no_thread_outlives_an_analyzer_that_kept_listening() {
    let studio = Studio::new();
    assert!(spawn("listen_and_count_threads", studio.library()).wait().unwrap().success());
}

#[test]
fn two_processes_capturing_at_once_keep_both() {
    let studio = Studio::new();
    for mut child in [(); 2].map(|()| spawn("capture_once", studio.library())) {
        assert!(child.wait().unwrap().success());
    }
    let names: Vec<_> =
        captures(studio.library()).iter().map(|p| instrument::read(p).unwrap().name).collect();
    assert!(names.len() == 2 && names[0] != names[1], "{names:?}");
}

#[test]
fn killing_a_process_that_saves_or_captures_leaves_the_library_whole() {
    let studio = Studio::new();
    for (round, pause_us) in (0..12).map(|round| (round, 700 * round)) {
        let count = captures(studio.library()).len();
        let mut children = vec![spawn("save_until_killed", studio.library())];
        children.extend((round == 0).then(|| spawn("capture_once", studio.library())));
        wait_for_capture(studio.library(), count + 1);
        std::thread::sleep(Duration::from_micros(pause_us));
        for mut child in children {
            child.kill().unwrap();
            child.wait().unwrap();
        }
    }
    for path in captures(studio.library()) {
        instrument::read(&path).unwrap();
    }
}
