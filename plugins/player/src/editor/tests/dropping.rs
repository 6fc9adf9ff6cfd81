//! Files that are dropped on the window.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::vec2;
use eigentone_dsp::Recording;
use eigentone_files::{audio, instrument};

use super::rig::{RATE_HZ, Rig, lid};

#[derive(Debug)]
struct File(PathBuf);

impl egui::DroppedFile for File {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        Err("an editor must not wait for the disk".into())
    }
}

fn drop_file(rig: &mut Rig, path: PathBuf) {
    rig.window.input_mut().dropped_files.push(Arc::new(File(path)));
    rig.steps(2);
}

/// A3, E4 and C5, a second and a half apart.
fn three_notes(rig: &Rig) -> PathBuf {
    let note = |hz: f32| {
        let ring = move |t: f32| 0.4 * (std::f32::consts::TAU * hz * t).sin() * (-7.0 * t).exp();
        (0..72_000).map(move |n| ring(n as f32 / RATE_HZ))
    };
    let sound =
        vec![0.0; 24_000].into_iter().chain([220.0, 330.0, 523.0].into_iter().flat_map(note));
    let path = rig.folder.path().join("Pots.wav");
    audio::write_wav(&path, &Recording::mono(RATE_HZ.into(), sound.collect())).unwrap();
    path
}

fn keys(rig: &Rig) -> Vec<u8> {
    rig.api.instruments.loaded().preset.zones.iter().map(|zone| zone.key).collect()
}

#[test]
fn a_recording_opens_with_its_strikes_and_its_stretch_and_both_can_be_changed() {
    let mut rig = Rig::new();
    let path = three_notes(&rig);
    drop_file(&mut rig, path);
    rig.wait(|rig| rig.shows("Playing Pots") && rig.shows("Learn again"));
    assert_eq!(keys(&rig), [57, 64, 72]);

    let to_first_tail = 0.8 * (rig.place("Strike at 2.0 s").left() - rig.place("Start").left());
    rig.drag(rig.place("Start").center(), vec2(to_first_tail, 0.0));
    rig.click("Learn again");
    rig.wait(|rig| keys(rig) == [64, 72] && rig.shows("Learn again"));
    rig.click("Strike at 3.5 s");
    rig.click("Learn again");
    rig.wait(|rig| keys(rig) == [64] && rig.shows("Done"));
    rig.click("Done");
    assert!(rig.shows("Waveform") && !rig.shows("Learn again"));
}

#[test]
fn an_instrument_and_a_tuning_are_opened() {
    let mut rig = Rig::new();
    let path = rig.folder.path().join("wok.eigentone");
    instrument::write(&path, &eigentone_dsp::Instrument { name: "Wok".into(), ..lid() }).unwrap();
    drop_file(&mut rig, path);
    rig.wait_for("Playing Wok");
    let path = rig.file("halves.scl", "Halves\n2\n600.0\n2/1\n");
    drop_file(&mut rig, path);
    rig.wait(|rig| rig.api.instruments.scala().scale.is_some());
}

#[test]
fn a_drop_that_cannot_be_used_is_named_and_the_sound_stays() {
    let mut rig = Rig::new();
    let before = rig.api.instruments.loaded();
    for name in ["letter.txt", "broken.wav", "broken.sfz", "broken.eigentone"] {
        let path = rig.file(name, "Dear all");
        drop_file(&mut rig, path);
        rig.wait(|rig| {
            rig.api.instruments.notices().latest().is_some_and(|it| it.text.contains(name))
        });
    }
    assert!(Arc::ptr_eq(&before, &rig.api.instruments.loaded()));
}
