//! Drags a file onto a window as a file manager does, by the XDND protocol.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ClientMessageEvent, ConnectionExt, CreateWindowAux, EventMask, PropMode,
    SELECTION_NOTIFY_EVENT, SelectionNotifyEvent, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;
use x11rb::{CURRENT_TIME, NONE};

use crate::environment::wait_for;

const VERSION: u32 = 5;

/// Returns once `target` has taken the drop.
pub(crate) fn drop_file(target: u32, path: &Path) {
    let x11 = RustConnection::connect(None).expect("the screen runs").0;
    let atom = |name: &str| x11.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
    let (source, root) = (x11.generate_id().unwrap(), x11.setup().roots[0].root);
    let (class, plain) = (WindowClass::INPUT_ONLY, CreateWindowAux::new());
    x11.create_window(0, source, root, 0, 0, 1, 1, 0, class, 0, &plain).unwrap();
    x11.set_selection_owner(source, atom("XdndSelection"), CURRENT_TIME).unwrap();
    let send = |name: &str, [a, b, c, d]: [u32; 4]| {
        let message = ClientMessageEvent::new(32, target, atom(name), [source, a, b, c, d]);
        x11.send_event(false, target, EventMask::NO_EVENT, message).unwrap().check().unwrap();
    };
    let next = || wait_for("the window's answer to a drag", || x11.poll_for_event().unwrap());
    let is = |event, name| matches!(event, Event::ClientMessage(it) if it.type_ == atom(name));

    send("XdndEnter", [VERSION << 24, atom("text/uri-list"), NONE, NONE]);
    send("XdndPosition", [0, 0, CURRENT_TIME, atom("XdndActionCopy")]);
    let Event::SelectionRequest(asked) = next() else { panic!("the window takes no files") };
    let escape = |&byte: &u8| if byte == b'/' { "/".into() } else { format!("%{byte:02X}") };
    let escaped: String = path.as_os_str().as_bytes().iter().map(escape).collect();
    let (requestor, property, list) =
        (asked.requestor, asked.property, format!("file://{escaped}\r\n"));
    x11.change_property8(PropMode::REPLACE, requestor, property, asked.target, list.as_bytes())
        .unwrap();
    let answer = SelectionNotifyEvent {
        response_type: SELECTION_NOTIFY_EVENT,
        sequence: 0,
        time: asked.time,
        requestor,
        selection: asked.selection,
        target: asked.target,
        property,
    };
    x11.send_event(false, requestor, EventMask::NO_EVENT, answer).unwrap().check().unwrap();
    assert!(is(next(), "XdndStatus"));
    send("XdndDrop", [0, CURRENT_TIME, 0, 0]);
    assert!(is(next(), "XdndFinished"));
}
