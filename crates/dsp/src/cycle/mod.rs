//! Cycle instruments (Métois 1996, chapter 7).

use serde::{Deserialize, Serialize};

use crate::InvalidModel;

/// Period tables spread over gesture space.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CycleModel {}

impl CycleModel {
    pub(crate) fn validate(&self) -> Result<(), InvalidModel> {
        Err(InvalidModel("it has no clusters".into()))
    }
}
