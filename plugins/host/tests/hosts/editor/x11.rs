//! A host's window on an X server of the test's own.

use std::collections::HashMap;
use std::ffi::{OsString, c_void};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::randr::{ConnectionExt as _, MonitorInfo};
use x11rb::protocol::xproto::*;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::Key;
use crate::alone::{Process, alone, is_alone};

/// Each key's name, and its code on Xvfb's keyboard.
const KEYS: [(Key, &str, u8); 4] = [
    (Key::Control, "ctrl", 37),
    (Key::Shift, "shift", 50),
    (Key::Space, "space", 65),
    (Key::Z, "z", 52),
];

/// Runs a test alone, with room for six editors.
pub fn on_a_screen(test: impl FnOnce()) {
    with_server(&[], &[], test);
}

pub fn on_a_screen_without_opengl(test: impl FnOnce()) {
    with_server(&["-extension", "GLX"], &[("__EGL_VENDOR_LIBRARY_FILENAMES", "none")], test);
}

pub fn on_a_screen_with_session_bus(address: &str, test: impl FnOnce()) {
    with_server(&[], &[("DBUS_SESSION_BUS_ADDRESS", address)], test);
}

fn with_server(options: &[&str], variables: &[(&str, &str)], test: impl FnOnce()) {
    if is_alone() {
        return test();
    }
    let mut xvfb = Command::new("Xvfb");
    xvfb.args(["-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", "3360x2640x24"]);
    let server = xvfb.args(options).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
    let mut server = Process(server.expect("Xvfb is installed; run `cargo xtask test`"));
    let mut number = String::new();
    BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
    let display = format!(":{}", number.trim());
    // The editors must not reach a screen reader on the user's own desktop.
    let no_buses = [("DBUS_SESSION_BUS_ADDRESS", ""), ("AT_SPI_BUS_ADDRESS", "")];
    alone(&[&[("DISPLAY", display.as_str())], &no_buses[..], variables].concat(), test);
}

/// Sets the desktop's own scale factor, for windows opened from now on.
pub fn set_system_scale(scale: u32) {
    let (x11, _) = x11rb::connect(None).unwrap();
    let (root, text) = (x11.setup().roots[0].root, format!("Xft.dpi: {}\n", 96 * scale));
    let (name, kind) = (AtomEnum::RESOURCE_MANAGER, AtomEnum::STRING);
    let request = x11.change_property8(PropMode::REPLACE, root, name, kind, text.as_bytes());
    request.unwrap().check().unwrap();
}

/// Declares a monitor on a part of the screen.
pub fn add_monitor(name: &str, [left, top]: [u32; 2], [width, height]: [u32; 2]) {
    let (x11, _) = x11rb::connect(None).unwrap();
    let root = x11.setup().roots[0].root;
    let resources = x11.randr_get_screen_resources(root).unwrap().reply().unwrap();
    let monitor = MonitorInfo {
        name: x11.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom,
        x: left as i16,
        y: top as i16,
        width: width as u16,
        height: height as u16,
        // A monitor that claims the output replaces the one that spans the whole screen.
        outputs: if left == 0 { resources.outputs } else { Vec::new() },
        ..Default::default()
    };
    x11.randr_set_monitor(root, monitor).unwrap().check().unwrap();
}

pub fn move_pointer([x, y]: [u32; 2]) {
    xdotool(&format!("mousemove {x} {y}"));
}

/// Counts how often each thread of this process has gone to sleep, and so how often it has woken.
pub fn wake_ups_by_thread() -> HashMap<OsString, u64> {
    let count = |thread: std::fs::DirEntry| {
        // A thread may end while the list is being read.
        let status = std::fs::read_to_string(thread.path().join("status")).ok()?;
        let line = status.lines().find_map(|line| line.strip_prefix("voluntary_ctxt_switches:"));
        Some((thread.file_name(), line.unwrap().trim().parse().unwrap()))
    };
    std::fs::read_dir("/proc/self/task").unwrap().flatten().filter_map(count).collect()
}

/// Counts what an editor could leak, which on Linux is the process's open files.
pub fn handles() -> usize {
    std::fs::read_dir("/proc/self/fd").unwrap().count()
}

/// The server destroys the window when its connection closes.
pub struct Window {
    x11: RustConnection,
    id: u32,
    /// The keys that were pressed for the host.
    pub keys: Vec<Key>,
}

impl Window {
    pub fn new([left, top]: [u32; 2], [width, height]: [u32; 2]) -> Self {
        let (x11, _) = x11rb::connect(None).unwrap();
        let (id, root) = (x11.generate_id().unwrap(), x11.setup().roots[0].root);
        let options = CreateWindowAux::new().background_pixel(0).event_mask(EventMask::KEY_PRESS);
        let (left, top, width, height) = (left as i16, top as i16, width as u16, height as u16);
        let class = WindowClass::INPUT_OUTPUT;
        let made = x11.create_window(0, id, root, left, top, width, height, 0, class, 0, &options);
        made.unwrap().check().unwrap();
        // The pointer would light up a button if it stayed where the last click was.
        x11.warp_pointer(x11rb::NONE, root, 0, 0, 0, 0, left, top).unwrap().check().unwrap();
        Self { x11, id, keys: Vec::new() }
    }

    pub fn handle(&self) -> *mut c_void {
        std::ptr::without_provenance_mut(self.id as usize)
    }

    pub fn show(&self) {
        self.x11.map_window(self.id).unwrap().check().unwrap();
    }

    pub fn hide(&self) {
        self.x11.unmap_window(self.id).unwrap().check().unwrap();
    }

    pub fn size(&self) -> [u32; 2] {
        let geometry = self.x11.get_geometry(self.id).unwrap().reply().unwrap();
        [geometry.width, geometry.height].map(u32::from)
    }

    pub fn resize(&self, [width, height]: [u32; 2]) {
        let size = ConfigureWindowAux::new().width(width).height(height);
        self.x11.configure_window(self.id, &size).unwrap().check().unwrap();
    }

    /// Resizes the editor's own window, and does not tell the plugin.
    pub fn resize_child(&self, [width, height]: [u32; 2]) {
        let child = self.x11.query_tree(self.id).unwrap().reply().unwrap().children[0];
        let size = ConfigureWindowAux::new().width(width).height(height);
        self.x11.configure_window(child, &size).unwrap().check().unwrap();
    }

    /// Returns what the screen shows, as blue, green, red and a spare byte.
    pub fn pixels(&self, [left, top]: [u32; 2], [width, height]: [u32; 2]) -> Vec<u8> {
        let (left, top, width, height) = (left as i16, top as i16, width as u16, height as u16);
        let image =
            self.x11.get_image(ImageFormat::Z_PIXMAP, self.id, left, top, width, height, !0);
        image.unwrap().reply().unwrap().data
    }

    pub fn run_events(&mut self) {
        while let Some(event) = self.x11.poll_for_event().unwrap() {
            if let Event::KeyPress(press) = event {
                self.keys.extend(KEYS.iter().find(|key| key.2 == press.detail).map(|key| key.0));
            }
        }
    }

    pub fn click(&self, [x, y]: [u32; 2]) {
        xdotool(&format!("mousemove --window {} {x} {y} click 1", self.id));
    }

    /// Moves the pointer, and then presses the button unless the button is already down.
    pub fn drag_to(&self, [x, y]: [u32; 2]) {
        xdotool(&format!("mousemove --window {} {x} {y} mousedown 1", self.id));
    }

    pub fn release_button(&self) {
        xdotool("mouseup 1");
    }

    /// Presses these keys together, and releases them.
    pub fn press(&self, keys: &[Key]) {
        let names = KEYS.iter().filter(|key| keys.contains(&key.0)).map(|key| key.1);
        xdotool(&format!("key {}", Vec::from_iter(names).join("+")));
    }
}

fn xdotool(words: &str) {
    assert!(Command::new("xdotool").args(words.split(' ')).status().unwrap().success());
}
