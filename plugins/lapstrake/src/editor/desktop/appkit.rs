//! The desktop on macOS.

use nice_plug::editor::dpi::{LogicalSize, Size};
use objc2::MainThreadMarker;
use objc2_app_kit::{NSScreen, NSView};
use raw_window_handle::RawWindowHandle;

pub fn work_area(window: Option<RawWindowHandle>) -> Option<Size> {
    let main_thread = MainThreadMarker::new()?;
    let screen = if let Some(RawWindowHandle::AppKit(handle)) = window {
        // SAFETY: the caller passes the handle of its own live view, and this is the main thread.
        let view = unsafe { handle.ns_view.cast::<NSView>().as_ref() };
        view.window()?.screen()?
    } else {
        NSScreen::mainScreen(main_thread)?
    };
    let size = screen.visibleFrame().size;
    Some(LogicalSize::new(size.width, size.height).into())
}
