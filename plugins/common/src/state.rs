//! The checks that a saved state passes before any of it is used.
//!
//! The framework sets the parameters of a state before the plugin sees its other fields, and gives
//! `Plugin::filter_state` no instance. So a state that must be refused is emptied there, and the
//! reason travels on to the instance in a field.

use std::collections::BTreeMap;

use nice_plug::prelude::PluginState;

/// Raised when a release can no longer read the states of a later one.
const VERSION: u32 = 1;
const VERSION_FIELD: &str = "state_version";
const REFUSAL_FIELD: &str = "refusal";
/// The most that the fields of a state may take: many times the largest instrument and tuning.
const MAX_BYTES: usize = 8 << 20;

/// The fields that every state has.
pub fn new_fields() -> BTreeMap<String, String> {
    BTreeMap::from([(VERSION_FIELD.into(), VERSION.to_string())])
}

/// Empties `state`, unless its version, its size and its fields by `check` are all in order.
pub fn filter(
    state: &mut PluginState,
    check: impl FnOnce(&BTreeMap<String, String>) -> Result<(), String>,
) {
    state.fields.remove(REFUSAL_FIELD);
    let bytes: usize = state.fields.values().map(String::len).sum();
    let verdict = match state.fields.get(VERSION_FIELD).and_then(|text| text.parse().ok()) {
        _ if bytes > MAX_BYTES => Err(format!(
            "it is larger than the {} MB that a state may take; load another preset",
            MAX_BYTES >> 20
        )),
        Some(VERSION) => check(&state.fields),
        Some(version) if version > VERSION => {
            Err("a newer Eigentone saved it; update Eigentone".into())
        }
        _ => Err("it is empty or belongs to another plugin; load another preset".into()),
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
