//! The checks that a saved state passes before any of it is used.
//!
//! The framework sets the parameters of a state before the plugin sees its other fields, and gives
//! `Plugin::filter_state` no instance. So a state that must be refused is emptied there, and the
//! reason travels on to the instance in a field.

use std::collections::BTreeMap;

use nice_plug::prelude::PluginState;

/// For each version of the state from 1 up, the most that its fields may take. Version 2 holds an
/// instrument file of version 2, and is written only when that is needed.
const MAX_BYTES: [usize; 2] = [8 << 20, 64 << 20];
const VERSION_FIELD: &str = "state_version";
const REFUSAL_FIELD: &str = "refusal";

/// The fields that every state has, for one that every release can read.
pub fn new_fields() -> BTreeMap<String, String> {
    fields_of_version(1)
}

/// The same for a state that releases before this version must refuse.
pub fn fields_of_version(version: usize) -> BTreeMap<String, String> {
    BTreeMap::from([(VERSION_FIELD.into(), version.to_string())])
}

/// Empties `state`, unless its version, its size and its fields by `check` are all in order.
pub fn filter(
    state: &mut PluginState,
    check: impl FnOnce(&BTreeMap<String, String>) -> Result<(), String>,
) {
    state.fields.remove(REFUSAL_FIELD);
    let bytes: usize = state.fields.values().map(String::len).sum();
    let version = state.fields.get(VERSION_FIELD).and_then(|text| text.parse::<usize>().ok());
    let verdict = match version.and_then(|it| it.checked_sub(1)).map(|it| MAX_BYTES.get(it)) {
        Some(Some(&most)) if bytes > most => Err(format!(
            "it is larger than the {} MB that a state may take; load another preset",
            most >> 20
        )),
        Some(Some(_)) => check(&state.fields),
        Some(None) => Err("a newer Eigentone saved it; update Eigentone".into()),
        None => Err("it is empty or belongs to another plugin; load another preset".into()),
    };
    if let Err(problem) = verdict {
        state.params.clear();
        let message = format!("The saved state was not loaded, as {problem}.");
        state.fields = BTreeMap::from([(REFUSAL_FIELD.into(), message)]);
    }
}

/// Why [`filter`] refused the state that had these fields, if it did.
pub fn refusal(fields: &BTreeMap<String, String>) -> Option<&str> {
    fields.get(REFUSAL_FIELD).map(String::as_str)
}
