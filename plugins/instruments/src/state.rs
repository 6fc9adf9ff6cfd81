//! What a host saves beside the parameters: the whole instrument, the tuning and the window.

use std::collections::BTreeMap;
use std::sync::Arc;

use eigentone_dsp::Preset;
use eigentone_files::instrument;
use eigentone_files::scala::Scala;
use eigentone_plugin::state;
use serde::Serialize;

use crate::loaded::{Loaded, Origin};
use crate::store::InstrumentStore;

type Fields = BTreeMap<String, String>;

const INSTRUMENT: &str = "instrument";
const TUNING: &str = "tuning";
const FOLLOWED: &str = "followed";

/// The body of `Params::serialize_fields`. It only copies the instrument's text, however large.
///
/// A state that holds nothing new is still of version 1, which the first release opens.
pub fn save(store: &InstrumentStore) -> Fields {
    let loaded = store.loaded();
    let mut fields = state::fields_of_version(if loaded.preset.is_plain() { 1 } else { 2 });
    fields.insert(INSTRUMENT.into(), loaded.text.clone());
    insert(&mut fields, TUNING, &store.scala());
    if let Some(time) = *store.followed.lock() {
        insert(&mut fields, FOLLOWED, &time);
    }
    store.frontend.window.save(&mut fields);
    fields
}

fn insert(fields: &mut Fields, name: &str, value: &impl Serialize) {
    fields.extend(serde_json::to_string(value).map(|text| (name.into(), text)));
}

/// The check to give [`state::filter`].
pub fn check(fields: &Fields) -> Result<(), String> {
    parse_preset(instrument_text(fields)?).and(parse_tuning(fields)).map(drop)
}

fn instrument_text(fields: &Fields) -> Result<&String, &'static str> {
    fields.get(INSTRUMENT).ok_or("it holds no instrument; load another preset")
}

fn parse_preset(text: &str) -> Result<Preset, String> {
    instrument::preset_from_bytes(text.as_bytes())
        .map_err(|problem| format!("its instrument cannot be read: {problem}"))
}

fn parse_tuning(fields: &Fields) -> Result<Scala, String> {
    let scala = fields.get(TUNING).map_or(Ok(Scala::default()), |text| serde_json::from_str(text));
    let tuning = scala.ok().filter(|scala| scala.tuning().is_ok());
    Ok(tuning.ok_or("its tuning is damaged; load another preset")?)
}

/// The body of `Params::deserialize_fields`. It runs on the host's thread and is done when it
/// returns, so the very next block has the new sound.
pub fn load(store: &InstrumentStore, fields: &Fields, follows_captures: bool) {
    let notices = &store.frontend.notices;
    if let Some(refusal) = state::refusal(fields) {
        return notices.error(refusal);
    }
    let (Ok(text), Ok(tuning)) = (instrument_text(fields), parse_tuning(fields)) else { return };
    let mut watch = store.watch.lock();
    let followed = fields.get(FOLLOWED).and_then(|text| serde_json::from_str(text).ok());
    (*watch, *store.followed.lock()) = (None, followed.filter(|_| follows_captures));
    (*store.draft.lock(), *store.chosen_settings.lock()) = (None, None);
    // A host's undo loads the same instrument again and again.
    if *text != store.loaded().text
        && let Ok(preset) = parse_preset(text)
    {
        store.play_saved(Arc::new(Loaded::with_text(preset.into(), text.clone(), Origin::Memory)));
    }
    store.tune_saved(tuning).unwrap_or_else(|error| notices.error(error));
    store.frontend.window.load(fields);
}
