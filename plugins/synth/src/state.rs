//! What a host saves beside the parameters: the whole instrument, the tuning and the window.

use std::collections::BTreeMap;
use std::sync::Arc;

use eigentone_dsp::Instrument;
use eigentone_files::instrument;
use eigentone_files::scala::Scala;
use eigentone_plugin::state;
use serde::Serialize;

use crate::params::SynthParams;
use crate::shared::{Loaded, Origin, Shared};

type Fields = BTreeMap<String, String>;

const INSTRUMENT: &str = "instrument";
const TUNING: &str = "tuning";
const FOLLOWED: &str = "followed";

pub(crate) fn save(shared: &Shared) -> Fields {
    let mut fields = state::new_fields();
    fields.insert(INSTRUMENT.into(), shared.loaded().text.clone());
    insert(&mut fields, TUNING, &shared.scala());
    if let Some(time) = *shared.followed.lock() {
        insert(&mut fields, FOLLOWED, &time);
    }
    shared.window.save(&mut fields);
    fields
}

fn insert(fields: &mut Fields, name: &str, value: &impl Serialize) {
    fields.extend(serde_json::to_string(value).map(|text| (name.into(), text)));
}

pub(crate) fn check(fields: &Fields) -> Result<(), String> {
    parse(fields).map(drop)
}

fn parse(fields: &Fields) -> Result<(Instrument, Scala), String> {
    let text = fields.get(INSTRUMENT).ok_or("it holds no instrument; load another preset")?;
    let instrument = instrument::from_bytes(text.as_bytes())
        .map_err(|problem| format!("its instrument cannot be read: {problem}"))?;
    let scala = fields.get(TUNING).map_or(Ok(Scala::default()), |text| serde_json::from_str(text));
    let tuning = scala.ok().filter(|scala| scala.tuning().is_ok());
    let tuning = tuning.ok_or("its tuning is damaged; load another preset")?;
    Ok((instrument, tuning))
}

/// Runs on the host's thread and is done when it returns, so the very next block has the new sound.
pub(crate) fn load(params: &SynthParams, fields: &Fields) {
    let shared = &params.shared;
    if let Some(refusal) = state::refusal(fields) {
        return shared.notices.trouble(refusal);
    }
    let Ok((instrument, tuning)) = parse(fields) else { return };
    let mut watch = shared.watch.lock();
    let followed = fields.get(FOLLOWED).and_then(|text| serde_json::from_str(text).ok());
    (*watch, *shared.followed.lock()) = (None, followed.filter(|_| params.follow.value()));
    (*shared.draft.lock(), *shared.preset.lock()) = (None, None);
    if instrument != shared.loaded().instrument {
        match Loaded::new(instrument, Origin::Memory) {
            Ok(loaded) => shared.play_saved(Arc::new(loaded)),
            Err(problem) => shared.notices.trouble(format!("The saved instrument: {problem}")),
        }
    }
    shared.tune_saved(tuning).unwrap_or_else(|error| shared.notices.trouble(error));
    shared.window.load(fields);
}
