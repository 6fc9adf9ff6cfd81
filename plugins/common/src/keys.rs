//! Passes keys on to the host under X11.
//!
//! On macOS and Windows the window toolkit does this for a key that the editor ignores. Under X11 it
//! keeps them all, so the host would lose its space bar. Here a second connection hears the same
//! keys, and sends them on to the host's window.

#[cfg(not(target_os = "linux"))]
use nice_plug_egui::baseview::WindowContext;

#[cfg(target_os = "linux")]
pub(crate) use x11::KeyRelay;

#[cfg(target_os = "linux")]
mod x11 {
    use raw_window_handle::{HasWindowHandle, RawWindowHandle};
    use x11rb::connection::Connection;
    use x11rb::protocol::Event;
    use x11rb::protocol::xproto::{
        ChangeWindowAttributesAux, ConnectionExt, EventMask, KeyButMask,
    };
    use x11rb::rust_connection::RustConnection;

    use nice_plug_egui::baseview::WindowContext;

    pub(crate) struct KeyRelay {
        x11: RustConnection,
        window: u32,
    }

    impl KeyRelay {
        pub fn new(context: &WindowContext) -> Option<Self> {
            let window = match context.window_handle().ok()?.as_raw() {
                RawWindowHandle::Xlib(handle) => handle.window as u32,
                RawWindowHandle::Xcb(handle) => handle.window.get(),
                _ => return None,
            };
            let (x11, keys) = (
                RustConnection::connect(None).ok()?.0,
                EventMask::KEY_PRESS | EventMask::KEY_RELEASE,
            );
            let attributes = ChangeWindowAttributesAux::new().event_mask(keys);
            x11.change_window_attributes(window, &attributes).ok()?.check().ok()?;
            Some(Self { x11, window })
        }

        /// Sends on the keys since the last call, unless the editor has them all. Those with Ctrl
        /// stay here, or one press would undo both in the editor and in the host.
        pub fn relay(&self, editor_has_keys: bool) -> Option<()> {
            while let Some(event) = self.x11.poll_for_event().ok()? {
                let (mask, mut key) = match event {
                    Event::KeyPress(key) => (EventMask::KEY_PRESS, key),
                    Event::KeyRelease(key) => (EventMask::KEY_RELEASE, key),
                    _ => continue,
                };
                // A host may itself send keys to the editor, and those must not go round in a loop.
                let was_sent = key.response_type & 0x80 != 0;
                if !(editor_has_keys || was_sent || key.state.contains(KeyButMask::CONTROL)) {
                    key.event = self.x11.query_tree(self.window).ok()?.reply().ok()?.parent;
                    self.x11.send_event(true, key.event, mask, key).ok()?.check().ok()?;
                }
            }
            Some(())
        }
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) enum KeyRelay {}

#[cfg(not(target_os = "linux"))]
impl KeyRelay {
    pub fn new(_: &WindowContext) -> Option<Self> {
        None
    }

    pub fn relay(&self, _editor_has_keys: bool) -> Option<()> {
        match *self {}
    }
}
