//! How an object answers strengths other than that of its hardest take.

use serde::{Deserialize, Serialize};

use crate::base::validate::InvalidModel;

/// What was learned of other strengths, beyond each mode's softening. The default adds nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Response {}

impl Response {
    /// Checks it against a model of so many modes.
    pub(crate) fn validate(&self, _modes: usize) -> Result<(), InvalidModel> {
        Ok(())
    }
}
