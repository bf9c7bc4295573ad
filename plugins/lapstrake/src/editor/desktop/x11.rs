//! The desktop on X11.

use egui::{Rect, Vec2, pos2, vec2};
use nice_plug::editor::dpi::{PhysicalSize, Size};
use raw_window_handle::RawWindowHandle;
use x11rb::connection::Connection;
use x11rb::protocol::randr::ConnectionExt as _;
use x11rb::protocol::xproto::{AtomEnum, ConnectionExt as _, KeyButMask, QueryPointerReply};
use x11rb::resource_manager;
use x11rb::rust_connection::RustConnection;

pub fn work_area(window: Option<RawWindowHandle>) -> Option<Size> {
    let server = Server::connect()?;
    let place = match window {
        Some(window) => server.bounds(window_id(window)?)?,
        None => {
            let pointer = server.pointer()?;
            Rect::from_min_size(pos2(pointer.root_x.into(), pointer.root_y.into()), Vec2::ONE)
        }
    };
    let monitor = server.monitor_of(place).or_else(|| server.bounds(server.root))?;
    // Some window managers report the work area of the primary monitor alone.
    let free = server.area_inside_panels().filter(|free| free.contains(monitor.center()));
    let size = free.map_or(monitor, |free| free.intersect(monitor)).size();
    let pixels = PhysicalSize::new(size.x, size.y);
    Some(match server.scale_factor() {
        Some(scale_factor) => pixels.to_logical::<f64>(scale_factor).into(),
        None => pixels.into(),
    })
}

/// Returns a function that asks the server whether the primary mouse button is up.
pub fn button_up_query() -> Option<impl Fn() -> bool + Send + Sync + 'static> {
    let server = Server::connect()?;
    Some(move || server.pointer().is_some_and(|it| !it.mask.contains(KeyButMask::BUTTON1)))
}

/// Finds where a window is, which changes without notice when the host's window moves.
pub struct WindowLocator {
    server: Server,
    window: u32,
}

impl WindowLocator {
    pub fn new(window: RawWindowHandle) -> Option<Self> {
        Some(Self { window: window_id(window)?, server: Server::connect()? })
    }

    /// The window's rectangle, in the desktop's pixels.
    pub fn bounds(&self) -> Option<Rect> {
        self.server.bounds(self.window)
    }
}

fn window_id(window: RawWindowHandle) -> Option<u32> {
    match window {
        RawWindowHandle::Xcb(handle) => Some(handle.window.get()),
        RawWindowHandle::Xlib(handle) => handle.window.try_into().ok(),
        _ => None,
    }
}

/// A connection to the X server. All rectangles are in the root window's pixels.
struct Server {
    connection: RustConnection,
    root: u32,
}

impl Server {
    fn connect() -> Option<Self> {
        let (connection, screen) = x11rb::connect(None).ok()?;
        let root = connection.setup().roots.get(screen)?.root;
        Some(Self { connection, root })
    }

    fn pointer(&self) -> Option<QueryPointerReply> {
        self.connection.query_pointer(self.root).ok()?.reply().ok()
    }

    fn bounds(&self, window: u32) -> Option<Rect> {
        let corner = self.connection.translate_coordinates(window, self.root, 0, 0).ok()?;
        let size = self.connection.get_geometry(window).ok()?.reply().ok()?;
        let corner = corner.reply().ok()?;
        Some(Rect::from_min_size(
            pos2(corner.dst_x.into(), corner.dst_y.into()),
            vec2(size.width.into(), size.height.into()),
        ))
    }

    /// The monitor that holds most of `place`, if the server lists monitors.
    fn monitor_of(&self, place: Rect) -> Option<Rect> {
        let only_active = true;
        let reply =
            self.connection.randr_get_monitors(self.root, only_active).ok()?.reply().ok()?;
        let monitors = reply.monitors.iter().map(|monitor| {
            let size = vec2(monitor.width.into(), monitor.height.into());
            Rect::from_min_size(pos2(monitor.x.into(), monitor.y.into()), size)
        });
        let overlap = |monitor: &Rect| {
            let shared = monitor.intersect(place).size().max(Vec2::ZERO);
            (shared.x * shared.y) as u64
        };
        monitors.max_by_key(overlap)
    }

    /// The part of the desktop that panels leave free, if the window manager reports it.
    fn area_inside_panels(&self) -> Option<Rect> {
        let (only_if_exists, delete) = (true, false);
        let name = self.connection.intern_atom(only_if_exists, b"_NET_WORKAREA").ok()?;
        let name = name.reply().ok()?.atom;
        let area = self.connection.get_property(delete, self.root, name, AtomEnum::CARDINAL, 0, 4);
        let area = area.ok()?.reply().ok()?;
        let area: Vec<f32> = area.value32()?.map(|number| number as f32).collect();
        let [left, top, width, height] = area.try_into().ok()?;
        Some(Rect::from_min_size(pos2(left, top), vec2(width, height)))
    }

    /// The desktop's own scale factor, which the window library prefers to the host's.
    fn scale_factor(&self) -> Option<f64> {
        let resources = resource_manager::new_from_default(&self.connection).ok()?;
        let dots_per_inch: u32 = resources.get_value("Xft.dpi", "").ok()??;
        (dots_per_inch > 0).then(|| f64::from(dots_per_inch) / 96.0)
    }
}
