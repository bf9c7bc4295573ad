//! Makes up for a fault in Debian 12's build of Wine 8.0.
//!
//! Wine draws a child window's OpenGL off screen, and copies each frame to the X window of its
//! device context. That build leaves the X window at 0 for every child, so any plugin stays black.

use std::ptr::null_mut;

use windows_sys::Win32::Foundation::{HANDLE, HWND, RECT};
use windows_sys::Win32::Graphics::Gdi::{GetDC, HDC, ReleaseDC};
use windows_sys::Win32::UI::WindowsAndMessaging::{GetClientRect, GetParent, GetPropW};

const X11_DRIVER: i32 = 6789;
const SET_DRAWABLE: u32 = 0;
const INCLUDE_INFERIORS: i32 = 1;

#[repr(C)]
struct Request {
    code: u32,
    drawable: HANDLE,
    mode: i32,
    rect: RECT,
}

#[link(name = "gdi32")]
unsafe extern "system" {
    fn ExtEscape(dc: HDC, code: i32, size: i32, input: &Request, room: i32, output: *mut u8)
    -> i32;
}

/// Gives a child at its parent's corner the parent's X window. Wine forgets the link whenever
/// either window changes, so call this before each message. The call asks for no frame, and does
/// nothing on Windows.
pub fn aim_at_screen(child: HWND) {
    // SAFETY: the system checks the windows, and the request has the layout that Wine reads.
    unsafe {
        let drawable = GetPropW(GetParent(child), windows_sys::w!("__wine_x11_whole_window"));
        if drawable.is_null() {
            return;
        }
        let mut rect = RECT::default();
        GetClientRect(child, &mut rect);
        let request = Request { code: SET_DRAWABLE, drawable, mode: INCLUDE_INFERIORS, rect };
        // The editor's window owns its context, so this is the one that it draws with.
        let context = GetDC(child);
        let size = size_of::<Request>() as i32;
        ExtEscape(context, X11_DRIVER, size, &request, 0, null_mut());
        ReleaseDC(child, context);
    }
}
