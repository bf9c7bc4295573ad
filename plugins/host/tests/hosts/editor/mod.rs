//! The bundles' editors in real windows, seen on the screen and worked with the mouse and keys.

#[cfg_attr(target_os = "windows", path = "win32.rs")]
#[cfg_attr(target_os = "linux", path = "x11.rs")]
mod desktop;
mod editing;
mod embedding;
mod hiding;
mod opening;
#[cfg(target_os = "linux")]
mod screen_reader;
mod sizing;
#[cfg(target_os = "windows")]
mod wine;

use std::thread;
use std::time::Duration;

use desktop::{Window, on_a_screen};
use embedding::Embedding;
use lapstrake::settings::params;
use lapstrake_host::Host;

use crate::support::*;

/// The size of a new editor, in points.
const USUAL_SIZE: [u32; 2] = [1120, 720];
/// Places in an editor of the usual size.
const COMPARE: [u32; 2] = [1000, 14];
const A_IS_DRY: [u32; 2] = [78, 70];
const SIDE_B: [u32; 2] = [116, 60];
const DELTA: [u32; 2] = [1002, 594];

/// These colours come from the editor's theme.
const BUTTON: [u8; 3] = [0x24, 0x2e, 0x3c];
const ACCENT: [u8; 3] = [0xff, 0xd1, 0x66];
const OUTPUT: [u8; 3] = [0x56, 0xb4, 0xf0];

/// The keys that tests press.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Key {
    Control,
    Shift,
    Space,
    Z,
}

/// A plugin's editor, shown in a window of the host's.
struct Shown<'a> {
    plugin: &'a mut dyn Embedding,
    window: Window,
}

impl<'a> Shown<'a> {
    /// Shows the editor in the screen's corner, with no pause and no scale factor from the host.
    fn plainly(plugin: &'a mut dyn Embedding) -> Self {
        let mut shown = Self::open(plugin, [0, 0], None, Duration::ZERO);
        shown.wait_until_drawn(1.0);
        shown
    }

    /// The host waits for `pause` before it attaches the editor, and again before it shows the window.
    fn open(
        plugin: &'a mut dyn Embedding,
        corner: [u32; 2],
        scale: Option<f64>,
        pause: Duration,
    ) -> Self {
        plugin.create_editor();
        if let Some(scale) = scale {
            plugin.set_scale(scale);
        }
        let window = Window::new(corner, plugin.editor_size());
        thread::sleep(pause);
        plugin.attach_editor(window.handle());
        thread::sleep(pause);
        window.show();
        Self { plugin, window }
    }

    /// Runs one turn of the host's event loop.
    fn idle(&mut self) {
        self.window.run_events();
        if let Some(size) = self.plugin.idle() {
            self.window.resize(size);
        }
    }

    #[track_caller]
    fn wait_until(&mut self, what: &str, mut is_so: impl FnMut(&mut Self) -> bool) {
        wait_until(what, || {
            self.idle();
            is_so(self)
        });
    }

    /// Waits until the window has the usual size at this scale, and the editor fills it exactly.
    #[track_caller]
    fn wait_until_drawn(&mut self, scale: f64) {
        let scaled = |pair: [u32; 2]| pair.map(|length| (f64::from(length) * scale).round() as u32);
        self.wait_until(&format!("the editor is drawn at a scale of {scale}"), |this| {
            let has = |colour, corner, size| this.count(colour, scaled(corner), scaled(size)) > 0;
            // The logo's yellow arch must be on the left, and a button on the right.
            this.window.size() == scaled(USUAL_SIZE)
                && has(ACCENT, [32, 14], [12, 20])
                && has(BUTTON, COMPARE, [2, 2])
        });
        assert_eq!(self.plugin.editor_size(), scaled(USUAL_SIZE));
    }

    /// Counts the pixels of about this colour in a rectangle.
    fn count(&self, colour: [u8; 3], corner: [u32; 2], size: [u32; 2]) -> usize {
        let slack = if colour == BUTTON { 3 } else { 40 };
        let is_near = |pixel: &&[u8]| {
            pixel.iter().zip(colour.iter().rev()).all(|(a, b)| a.abs_diff(*b) <= slack)
        };
        self.window.pixels(corner, size).chunks(4).filter(is_near).count()
    }

    /// Starts a comparison that plays the dry signal, in a plugin from [`start_20_db_down`].
    fn compare_with_dry(&mut self) {
        self.window.click(COMPARE);
        self.wait_until("the bar is there", |shown| shown.count(BUTTON, SIDE_B, [2, 2]) > 0);
        self.window.click(A_IS_DRY);
        self.wait_until("the dry signal plays", |shown| gain_db(shown.plugin.host()) > -1.0);
    }

    fn shows_a_spectrum(&self) -> bool {
        self.count(OUTPUT, [300, 100], [600, 280]) > 50
    }
}

impl Drop for Shown<'_> {
    fn drop(&mut self) {
        self.plugin.destroy_editor();
    }
}

/// Returns an active instance whose output is set 20 dB down, to tell its sound from the dry signal.
fn start_20_db_down(format: Format) -> Box<dyn Embedding> {
    let mut plugin = embedding::start(format);
    plugin.host().type_in(params::OUTPUT_GAIN.name(), "-20").unwrap();
    plugin
}

/// Measures how much the plugin changes the level of noise, in decibels.
fn gain_db(host: &mut dyn Host) -> f64 {
    let input = noise(1, 2, RATE / 4);
    let output = host.bounce(&input, &[], 512).unwrap();
    energy_db(&output) - energy_db(&input)
}
