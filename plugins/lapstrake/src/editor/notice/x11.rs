//! On X11, the notice is a window whose background holds the text. The server redraws a background
//! by itself, so the notice needs no event loop.

use std::error::Error;

use nice_plug::editor::ParentWindowHandle;
use nice_plug::editor::dpi::NativeSize;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    ConnectionExt, CreateGCAux, CreateWindowAux, Rectangle, WindowClass,
};
use x11rb::rust_connection::RustConnection;

const MARGIN: i16 = 32;
const LINE_HEIGHT: usize = 20;
const COLUMNS: usize = 100;

/// The server destroys the window when the connection closes.
pub struct Notice {
    _connection: RustConnection,
}

impl Notice {
    pub fn show(parent: ParentWindowHandle, size: NativeSize<u32>, text: &str) -> Option<Self> {
        let parent = match parent {
            ParentWindowHandle::XlibWindow(window) => window.try_into().ok()?,
            ParentWindowHandle::XcbWindow(window) => window.get(),
            _ => return None,
        };
        draw(parent, size, text).ok().map(|_connection| Self { _connection })
    }
}

fn draw(parent: u32, size: NativeSize<u32>, text: &str) -> Result<RustConnection, Box<dyn Error>> {
    let (width, height) = (size.width.try_into()?, size.height.try_into()?);
    let (x11, _) = x11rb::connect(None)?;
    let id = || x11.generate_id();
    let (pixmap, font, background, foreground, window) = (id()?, id()?, id()?, id()?, id()?);
    let depth = x11.get_geometry(parent)?.reply()?.depth;
    x11.create_pixmap(depth, pixmap, parent, width, height)?;
    // Every server has this font built in.
    x11.open_font(font, b"fixed")?;
    let (black, white) = (0xff00_0000, u32::MAX);
    x11.create_gc(background, pixmap, &CreateGCAux::new().foreground(black))?;
    x11.create_gc(
        foreground,
        pixmap,
        &CreateGCAux::new().foreground(white).background(black).font(font),
    )?;
    x11.poly_fill_rectangle(pixmap, background, &[Rectangle { x: 0, y: 0, width, height }])?;
    let rows = text.split_inclusive('\n').flat_map(|line| line.as_bytes().chunks(COLUMNS));
    for (row, y) in rows.zip((2 * MARGIN..i16::MAX).step_by(LINE_HEIGHT)) {
        x11.image_text8(pixmap, foreground, MARGIN, y, row.trim_ascii_end())?;
    }
    let (class, attributes) =
        (WindowClass::INPUT_OUTPUT, CreateWindowAux::new().background_pixmap(pixmap));
    x11.create_window(depth, window, parent, 0, 0, width, height, 0, class, 0, &attributes)?;
    x11.map_window(window)?.check()?;
    Ok(x11)
}
