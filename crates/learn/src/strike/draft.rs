//! An object's model while it is being fitted.

use eigentone_dsp::modal::{ModalModel, Response};

/// All that decides how a strike of any strength sounds.
#[derive(Clone)]
pub struct Draft {
    pub model: ModalModel,
    pub response: Response,
}

impl From<ModalModel> for Draft {
    fn from(model: ModalModel) -> Self {
        Self { model, response: Response::default() }
    }
}
