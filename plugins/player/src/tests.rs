//! The Synth through its editor API, as an editor uses it.

use std::path::Path;
use std::sync::Arc;

use eigentone_dsp::play::Control;
use eigentone_dsp::{Instrument, Recording};
use eigentone_files::library::Library;
use eigentone_files::{audio, factory, instrument};
use eigentone_plugin::{BareHost, wait_for};
use nice_plug::prelude::*;

use crate::{EditorApi, Kind, Origin, Synth};

fn open(library: &Path) -> (Synth, EditorApi) {
    let synth = Synth::with_library(Library::at(library));
    let api = synth.editor_api(Arc::new(BareHost::default()).context());
    (synth, api)
}

fn error(api: &EditorApi) -> String {
    let text =
        wait_for(|| api.instruments.notices().latest().filter(|notice| notice.is_trouble)).text;
    api.instruments.notices().dismiss();
    text
}

#[test]
fn the_editor_says_why_a_state_was_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (synth, api) = open(folder.path());
    for (field, value, cause) in [
        ("state_version", "", "empty"),
        ("state_version", "3", "newer"),
        ("instrument", "{\"format\": \"eigen", "cut off"),
    ] {
        let mut fields = synth.params().serialize_fields();
        fields.insert(field.into(), value.into());
        let mut state = PluginState { version: String::new(), params: [].into(), fields };
        Synth::filter_state(&mut state);
        synth.params().deserialize_fields(&state.fields);
        assert!(error(&api).contains(cause), "{cause}");
    }
}

#[test]
fn a_recording_is_learned_and_plays_even_if_the_library_cannot_be_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pan lid.WAV");
    let ring = (0..16_000).map(|n| 0.5 * (0.2 * n as f32).sin() * (-5e-4 * n as f32).exp());
    audio::write_wav(&path, &Recording::mono(16_000.0, ring.collect())).unwrap();
    let (_synth, api) = open(&path.join("no folder can be here"));
    api.instruments.open(Origin::File(path));
    assert!(error(&api).contains("stays in the project"));
    assert_eq!(
        (&*api.instruments.loaded().preset.name, &api.instruments.loaded().origin),
        ("pan lid", &Origin::Memory)
    );
}

#[test]
fn a_preset_brings_back_its_edits_and_controls() {
    let folder = tempfile::tempdir().unwrap();
    let (_synth, api) = open(folder.path());
    api.set_control(Control::Decay, 4.0);
    api.instruments
        .edit(Arc::new(Instrument { root_hz: 123.0, ..factory::default_instrument() }.into()));
    api.instruments.save_as("Mine");
    let saved =
        wait_for(|| api.instruments.items().iter().find(|item| item.name == "Mine").cloned());

    let (_other, other) = open(folder.path());
    other.instruments.open(saved.origin);
    wait_for(|| other.apply_preset().then_some(()));
    assert!((other.controls()[Control::Decay] - 4.0).abs() < 1e-4);
    assert_eq!(other.instruments.loaded().preset.middle().root_hz, 123.0);
}

#[test]
fn two_thousand_files_are_listed_and_a_damaged_one_hides_none() {
    let folder = tempfile::tempdir().unwrap();
    let bytes = instrument::to_bytes(&factory::find("Dulcimer").unwrap().load().unwrap()).unwrap();
    for number in 0..2000 {
        let content = if number == 7 { &bytes[..100] } else { &bytes };
        std::fs::write(folder.path().join(format!("{number}.eigentone")), content).unwrap();
    }
    let (_synth, api) = open(folder.path());
    let items = wait_for(|| {
        Some(api.instruments.items()).filter(|all| all.len() == 2000 + factory::all().len())
    });
    let damaged: Vec<_> =
        items.iter().filter(|item| matches!(item.kind, Kind::Damaged(_))).collect();
    assert!(damaged.len() == 1 && damaged[0].name == "7");
    let playing = api.instruments.loaded();
    api.instruments.open(damaged[0].origin.clone());
    assert!(error(&api).contains("cut off") && Arc::ptr_eq(&playing, &api.instruments.loaded()));
}

#[test]
fn an_sfz_shows_its_progress_and_can_be_cancelled() {
    let folder = tempfile::tempdir().unwrap();
    let ring = (0..96_000).map(|n| 0.5 * (0.06 * n as f32).sin() * (-1e-4 * n as f32).exp());
    audio::write_wav(&folder.path().join("a.wav"), &Recording::mono(48e3, ring.collect())).unwrap();
    let sfz = |name: &str, keys: std::ops::Range<u8>| {
        let path = folder.path().join(name);
        let regions = keys.map(|key| format!("<region> sample=a.wav key={key}\n"));
        std::fs::write(&path, regions.collect::<String>()).unwrap();
        Origin::File(path)
    };
    let (_synth, api) = open(&folder.path().join("library"));
    let (instruments, playing) = (&api.instruments, api.instruments.loaded());
    instruments.open(sfz("Large.sfz", 0..128));
    assert_eq!(wait_for(|| instruments.learning()).name, "Large");
    instruments.cancel_learning();
    wait_for(|| instruments.learning().is_none().then_some(()));
    assert!(
        Arc::ptr_eq(&playing, &instruments.loaded()) && instruments.notices().latest().is_none()
    );

    instruments.open(sfz("Small.SFZ", 60..62));
    wait_for(|| api.apply_preset().then_some(()));
    assert_eq!(instruments.loaded().preset.zones.len(), 2);
}

#[test]
fn an_edit_and_a_tuning_are_told_to_the_host() {
    let folder = tempfile::tempdir().unwrap();
    let (synth, api) = open(folder.path());
    let told = || wait_for(|| synth.parts.params.frontend.host.take_changes().next());
    api.instruments
        .edit(Arc::new(Instrument { root_hz: 99.0, ..factory::default_instrument() }.into()));
    assert_eq!(told(), eigentone_plugin::Change::State);
    let scale = folder.path().join("fifths.scl");
    std::fs::write(&scale, "Fifths\n1\n3/2\n").unwrap();
    api.instruments.open(Origin::File(scale));
    assert_eq!(told(), eigentone_plugin::Change::State);
}
