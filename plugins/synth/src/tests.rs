//! The Synth through its handle, as an editor uses it.

use std::path::Path;
use std::sync::Arc;

use eigentone_dsp::play::Control;
use eigentone_dsp::{Instrument, Recording};
use eigentone_files::library::Library;
use eigentone_files::{audio, factory, instrument};
use eigentone_plugin::{BareHost, wait_for};
use nice_plug::prelude::*;

use crate::{Handle, Kind, Origin, Synth};

fn open(library: &Path) -> (Synth, Handle) {
    let synth = Synth::with_library(Library::at(library));
    let handle = synth.handle(Arc::new(BareHost::default()).context());
    (synth, handle)
}

fn trouble(handle: &Handle) -> String {
    let text = wait_for(|| handle.notices().latest().filter(|notice| notice.is_trouble)).text;
    handle.notices().dismiss();
    text
}

#[test]
fn the_editor_says_why_a_state_was_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (synth, handle) = open(folder.path());
    for (field, value, cause) in [
        ("state_version", "", "empty"),
        ("state_version", "2", "newer"),
        ("instrument", "{\"format\": \"eigen", "cut off"),
    ] {
        let mut fields = synth.params().serialize_fields();
        fields.insert(field.into(), value.into());
        let mut state = PluginState { version: String::new(), params: [].into(), fields };
        Synth::filter_state(&mut state);
        synth.params().deserialize_fields(&state.fields);
        assert!(trouble(&handle).contains(cause), "{cause}");
    }
}

#[test]
fn a_recording_is_learned_and_plays_even_if_the_library_cannot_be_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pan lid.WAV");
    let ring = (0..16_000).map(|n| 0.5 * (0.2 * n as f32).sin() * (-5e-4 * n as f32).exp());
    audio::write_wav(&path, &Recording::mono(16_000.0, ring.collect())).unwrap();
    let (_synth, handle) = open(&path.join("no folder can be here"));
    handle.open(Origin::File(path));
    assert!(trouble(&handle).contains("stays in the project"));
    assert_eq!(
        (&*handle.loaded().instrument.name, &handle.loaded().origin),
        ("pan lid", &Origin::Memory)
    );
}

#[test]
fn a_preset_brings_back_its_edits_and_controls() {
    let folder = tempfile::tempdir().unwrap();
    let (_synth, handle) = open(folder.path());
    handle.set_control(Control::Decay, 4.0);
    handle.edit(Instrument { root_hz: 123.0, ..handle.loaded().instrument.clone() });
    handle.save_as("Mine");
    let saved = wait_for(|| handle.items().iter().find(|item| item.name == "Mine").cloned());

    let (_other, other) = open(folder.path());
    other.open(saved.origin);
    wait_for(|| other.apply_preset().then_some(()));
    assert!((other.controls()[Control::Decay] - 4.0).abs() < 1e-4);
    assert_eq!(other.loaded().instrument.root_hz, 123.0);
}

#[test]
fn two_thousand_files_are_listed_and_a_damaged_one_hides_none() {
    let folder = tempfile::tempdir().unwrap();
    let bytes = instrument::to_bytes(&factory::default_instrument()).unwrap();
    for number in 0..2000 {
        let content = if number == 7 { &bytes[..100] } else { &bytes };
        std::fs::write(folder.path().join(format!("{number}.eigentone")), content).unwrap();
    }
    let (_synth, handle) = open(folder.path());
    let items =
        wait_for(|| Some(handle.items()).filter(|all| all.len() == 2000 + factory::all().len()));
    let damaged: Vec<_> =
        items.iter().filter(|item| matches!(item.kind, Kind::Damaged(_))).collect();
    assert!(damaged.len() == 1 && damaged[0].name == "7");
    let playing = handle.loaded();
    handle.open(damaged[0].origin.clone());
    assert!(trouble(&handle).contains("cut off") && Arc::ptr_eq(&playing, &handle.loaded()));
}
