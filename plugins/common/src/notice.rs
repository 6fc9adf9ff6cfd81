//! Messages for the user, which wait until an editor shows them.

use crate::lock::Lock;

/// One message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    /// What happened, and for an error, the way out.
    pub text: String,
    /// Whether something failed.
    pub is_trouble: bool,
}

/// The latest message. It stays until it is replaced or dismissed.
#[derive(Debug, Default)]
pub struct Notices(Lock<Option<Notice>>);

impl Notices {
    /// The message to show.
    pub fn latest(&self) -> Option<Notice> {
        self.0.lock().clone()
    }

    /// Removes the message.
    pub fn dismiss(&self) {
        *self.0.lock() = None;
    }

    /// Reports something that went well.
    pub fn tell(&self, text: impl ToString) {
        *self.0.lock() = Some(Notice { text: text.to_string(), is_trouble: false });
    }

    /// Reports a failure. It also goes to the host's log, as no editor may be open.
    pub fn error(&self, text: impl ToString) {
        let text = text.to_string();
        nice_plug::nice_warn!("Eigentone: {text}");
        *self.0.lock() = Some(Notice { text, is_trouble: true });
    }

    #[doc(hidden)]
    pub fn trouble(&self, text: impl ToString) {
        self.error(text);
    }
}
