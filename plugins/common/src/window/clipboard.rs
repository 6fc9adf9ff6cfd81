//! The system's clipboard. It is opened on first use, since under X11 that starts a thread.

use copypasta::{ClipboardContext, ClipboardProvider};

#[derive(Default)]
pub(super) struct Clipboard(Option<ClipboardContext>);

impl Clipboard {
    fn open(&mut self) -> Option<&mut ClipboardContext> {
        self.0 = self.0.take().or_else(|| ClipboardContext::new().ok());
        self.0.as_mut()
    }

    pub fn text(&mut self) -> Option<String> {
        self.open()?.get_contents().ok()
    }

    /// Does nothing on a system without a clipboard.
    pub fn set_text(&mut self, text: String) {
        self.open().and_then(|clipboard| clipboard.set_contents(text).ok());
    }
}
