//! Passes the keys that the editor does not want on to the host, so that it keeps its space bar.
//!
//! On macOS `baseview` does this itself. Under X11 and on Windows it keeps every key.

#[cfg(not(any(target_os = "linux", windows)))]
pub(super) use macos::KeyRelay;
#[cfg(windows)]
pub(super) use windows::KeyRelay;
#[cfg(target_os = "linux")]
pub(super) use x11::KeyRelay;

#[cfg(target_os = "linux")]
mod x11 {
    use baseview::WindowContext;
    use keyboard_types::{KeyState, KeyboardEvent};
    use raw_window_handle::{HasWindowHandle, RawWindowHandle};
    use x11rb::connection::Connection;
    use x11rb::protocol::Event;
    use x11rb::protocol::xproto::{ChangeWindowAttributesAux, ConnectionExt, EventMask};
    use x11rb::rust_connection::RustConnection;

    /// A second connection, which hears the window's keys as the server sent them.
    pub struct KeyRelay {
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
            let x11 = RustConnection::connect(None).ok()?.0;
            let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
            let attributes = ChangeWindowAttributesAux::new().event_mask(keys);
            x11.change_window_attributes(window, &attributes).ok()?.check().ok()?;
            Some(Self { x11, window })
        }

        /// Call this for every key, so that both connections stay in step.
        pub fn pass(&self, event: &KeyboardEvent, is_for_host: bool) -> Option<()> {
            // Once the server has answered, its copy of the key has arrived too.
            let parent = self.x11.query_tree(self.window).ok()?.reply().ok()?.parent;
            let (mask, mut key) = loop {
                match (self.x11.poll_for_event().ok()??, event.state) {
                    (Event::KeyPress(key), KeyState::Down) => break (EventMask::KEY_PRESS, key),
                    (Event::KeyRelease(key), KeyState::Up) => break (EventMask::KEY_RELEASE, key),
                    _ => {}
                }
            };
            // A host may itself send keys to the editor, and those must not go round in a loop.
            let was_sent = key.response_type & 0x80 != 0;
            if is_for_host && !was_sent {
                key.event = parent;
                self.x11.send_event(true, parent, mask, key).ok()?.check().ok()?;
            }
            Some(())
        }
    }
}

/// Also compiled with the tests, so that every system's lints see it.
#[cfg(any(windows, test))]
#[cfg_attr(not(windows), expect(dead_code, reason = "only Windows has these calls"))]
#[allow(unsafe_code, reason = "the window system's own calls")]
mod windows {
    use baseview::WindowContext;
    use keyboard_types::{Code, KeyState, KeyboardEvent};
    use raw_window_handle::{HasWindowHandle, RawWindowHandle};

    const WM_KEYDOWN: u32 = 0x100;
    const WM_KEYUP: u32 = 0x101;

    #[cfg_attr(windows, link(name = "user32"))]
    unsafe extern "system" {
        // Neither follows a pointer, and both fail cleanly for a window that has gone.
        safe fn GetParent(window: isize) -> isize;
        safe fn PostMessageW(window: isize, message: u32, key: usize, details: isize) -> i32;
    }

    pub struct KeyRelay(isize);

    impl KeyRelay {
        pub fn new(context: &WindowContext) -> Option<Self> {
            match context.window_handle().ok()?.as_raw() {
                RawWindowHandle::Win32(handle) => Some(Self(handle.hwnd.get())),
                _ => None,
            }
        }

        pub fn pass(&self, event: &KeyboardEvent, is_for_host: bool) -> Option<()> {
            let key = virtual_key(event.code).filter(|_| is_for_host)?;
            let parent = Some(GetParent(self.0)).filter(|&parent| parent != 0)?;
            // The details are a count of one, and bits for "was down" and "is going up".
            let (message, details) = match event.state {
                KeyState::Down => (WM_KEYDOWN, 1 | u32::from(event.repeat) << 30),
                KeyState::Up => (WM_KEYUP, 1 | 3 << 30),
            };
            (PostMessageW(parent, message, key.into(), details as isize) != 0).then_some(())
        }
    }

    /// The keys of transports and of typing keyboards.
    fn virtual_key(code: Code) -> Option<u8> {
        let name = code.to_string();
        let number = |prefix| name.strip_prefix(prefix)?.parse::<u8>().ok();
        match name.trim_start_matches("Key").trim_start_matches("Digit").as_bytes() {
            &[letter_or_digit] => Some(letter_or_digit),
            b"Space" => Some(b' '),
            b"Enter" | b"NumpadEnter" => Some(b'\r'),
            _ => number("Numpad").map(|n| 0x60 + n).or(number("F").map(|n| 0x6f + n)),
        }
    }

    #[test]
    fn keys_have_their_virtual_codes() {
        let codes = [Code::Space, Code::KeyF, Code::Digit7, Code::Numpad0, Code::F2];
        assert_eq!(codes.map(virtual_key), [0x20, 0x46, 0x37, 0x60, 0x71].map(Some));
        assert_eq!(virtual_key(Code::ShiftLeft), None);
    }
}

#[cfg(not(any(target_os = "linux", windows)))]
mod macos {
    pub enum KeyRelay {}

    impl KeyRelay {
        pub fn new(_: &baseview::WindowContext) -> Option<Self> {
            None
        }

        pub fn pass(&self, _: &keyboard_types::KeyboardEvent, _is_for_host: bool) -> Option<()> {
            match *self {}
        }
    }
}
