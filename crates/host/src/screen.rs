//! A virtual X11 screen, on which the plugins' real windows open.

use std::collections::HashSet;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::Ordering;
use std::sync::{Mutex, MutexGuard, PoisonError};

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ConfigureWindowAux, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, WindowClass,
};
use x11rb::rust_connection::RustConnection;

use crate::environment::wait_for;
use crate::plugin::Instance;

/// An `Xvfb` of its own. It becomes this process's `DISPLAY`, so a second one waits for the first
/// to be dropped.
///
/// The server ends by itself after its last client.
pub struct Screen {
    x11: RustConnection,
    _turn: MutexGuard<'static, ()>,
}

/// The host's window around an open editor.
pub struct Frame {
    window: u32,
    /// Its left edge on the screen.
    left: i16,
}

impl Screen {
    /// Starts the server.
    #[allow(unsafe_code, reason = "the plugins find the screen through the environment")]
    pub fn start() -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let mut xvfb = Command::new("Xvfb");
        xvfb.args([
            "-displayfd",
            "1",
            "-screen",
            "0",
            "4200x1400x24",
            "-nolisten",
            "tcp",
            "-terminate",
        ]);
        let spawned = xvfb.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let (mut server, mut number) = (spawned.expect("Xvfb is installed"), String::new());
        BufReader::new(server.stdout.take().unwrap()).read_line(&mut number).unwrap();
        let display = format!(":{}", number.trim());
        // SAFETY: Only editors read this, and none is open before there is a screen.
        unsafe { std::env::set_var("DISPLAY", &display) };
        std::thread::spawn(move || server.wait());
        Self { x11: RustConnection::connect(Some(&display)).expect("Xvfb runs").0, _turn: turn }
    }

    /// Opens a plugin's editor with its left edge at `left`, and waits until it is drawn.
    #[allow(unsafe_code, reason = "CLAP takes a raw window")]
    pub fn open(&self, instance: &mut Instance, left: i16) -> Frame {
        let (gui, plugin) = instance.extension::<PluginGui>();
        let configuration = GuiConfiguration { api_type: GuiApiType::X11, is_floating: false };
        gui.create(&plugin, configuration).expect("the editor opens");
        let GuiSize { width, height } = gui.get_size(&plugin).expect("it has a size");
        let (window, root) = (self.x11.generate_id().unwrap(), self.x11.setup().roots[0].root);
        let (class, keys) =
            (WindowClass::INPUT_OUTPUT, CreateWindowAux::new().event_mask(EventMask::KEY_PRESS));
        self.x11
            .create_window(
                0,
                window,
                root,
                left,
                0,
                width as u16,
                height as u16,
                0,
                class,
                0,
                &keys,
            )
            .unwrap();
        self.x11.map_window(window).unwrap().check().unwrap();
        // SAFETY: `close` destroys the editor before its parent.
        unsafe { gui.set_parent(&plugin, Window::from_x11_handle(window.into())) }.unwrap();
        gui.show(&plugin).expect("it shows");
        let frame = Frame { window, left };
        wait_for("a drawn window", || {
            self.idle(instance, &frame);
            self.is_drawn(&frame).then_some(())
        });
        frame
    }

    /// Closes an editor, which must then be wholly gone: a host may exit at once.
    pub fn close(&self, instance: &mut Instance, frame: Frame) {
        let (gui, plugin) = instance.extension::<PluginGui>();
        gui.destroy(&plugin);
        let left = self.x11.query_tree(frame.window).unwrap().reply().unwrap().children;
        assert!(left.is_empty(), "the editor's window outlived its closing");
        self.x11.destroy_window(frame.window).unwrap().check().unwrap();
    }

    /// Does what the plugin has asked for, a new size included.
    pub fn idle(&self, instance: &mut Instance, frame: &Frame) {
        instance.idle();
        let wanted =
            instance.0.access_shared_handler(|host| host.wanted_size.swap(0, Ordering::Relaxed));
        if wanted != 0 {
            self.fit(frame, GuiSize::unpack_from_u64(wanted));
        }
    }

    /// Drags the window's corner.
    pub fn resize(&self, instance: &mut Instance, frame: &Frame, [width, height]: [u32; 2]) {
        let (gui, plugin) = instance.extension::<PluginGui>();
        self.fit(frame, GuiSize { width, height });
        gui.set_size(&plugin, GuiSize { width, height }).expect("it takes that size");
    }

    fn fit(&self, frame: &Frame, GuiSize { width, height }: GuiSize) {
        let size = ConfigureWindowAux::new().width(width).height(height);
        self.x11.configure_window(frame.window, &size).unwrap().check().unwrap();
    }

    /// The size of the editor's own window, and the size that the plugin reports.
    pub fn sizes(&self, instance: &mut Instance, frame: &Frame) -> [[u32; 2]; 2] {
        let tree = self.x11.query_tree(frame.window).unwrap().reply().unwrap();
        let geometry = |&child| self.x11.get_geometry(child).unwrap().reply().unwrap();
        let drawn = tree.children.first().map(geometry).map_or([0; 2], |it| [it.width, it.height]);
        let (gui, plugin) = instance.extension::<PluginGui>();
        let reported = gui.get_size(&plugin).expect("it has a size");
        [drawn.map(u32::from), [reported.width, reported.height]]
    }

    /// Whether the window shows more than a plain background.
    fn is_drawn(&self, frame: &Frame) -> bool {
        let size = self.x11.get_geometry(frame.window).unwrap().reply().unwrap();
        let image = self.x11.get_image(
            ImageFormat::Z_PIXMAP,
            frame.window,
            0,
            0,
            size.width,
            size.height,
            !0,
        );
        image.unwrap().reply().unwrap().data.chunks(4).step_by(7).collect::<HashSet<_>>().len() > 16
    }

    /// Saves what the window shows as a PNG.
    pub fn photograph(&self, frame: &Frame, path: &Path) {
        let mut import = Command::new("import");
        import.args(["-silent", "-window", &frame.window.to_string(), "-strip"]).arg(path);
        assert!(import.status().expect("ImageMagick is installed").success());
    }

    /// Moves the pointer to a place in the window, and then does `xdotool`'s further `actions`.
    pub fn point(&self, frame: &Frame, [x, y]: [i16; 2], actions: &[&str]) {
        let mut xdotool = Command::new("xdotool");
        xdotool.args(["mousemove", &(frame.left + x).to_string(), &y.to_string()]).args(actions);
        assert!(xdotool.status().expect("xdotool is installed").success());
    }

    /// Drags a file onto the editor, and drops it.
    pub fn drop_file(&self, frame: &Frame, path: &Path) {
        let tree = self.x11.query_tree(frame.window).unwrap().reply().unwrap();
        crate::dragging::drop_file(tree.children[0], path);
    }

    /// The key codes that have reached the host's windows since the last call.
    pub fn keys(&self) -> Vec<u8> {
        let events = std::iter::from_fn(|| self.x11.poll_for_event().unwrap());
        events
            .filter_map(
                |event| if let Event::KeyPress(key) = event { Some(key.detail) } else { None },
            )
            .collect()
    }
}
