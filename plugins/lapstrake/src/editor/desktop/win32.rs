//! The desktop on Windows.

use nice_plug::editor::dpi::{PhysicalSize, Size};
use raw_window_handle::RawWindowHandle;
use windows_sys::Win32::Foundation::{HWND, POINT};
use windows_sys::Win32::Graphics::Gdi::{
    GetMonitorInfoW, MONITOR_DEFAULTTONEAREST, MONITORINFO, MonitorFromPoint, MonitorFromWindow,
};
use windows_sys::Win32::UI::WindowsAndMessaging::GetCursorPos;

pub fn work_area(window: Option<RawWindowHandle>) -> Option<Size> {
    let mut info = MONITORINFO { cbSize: size_of::<MONITORINFO>() as u32, ..Default::default() };
    // SAFETY: the system checks each handle, and each pointer outlives its call.
    let is_found = unsafe {
        let monitor = if let Some(RawWindowHandle::Win32(window)) = window {
            MonitorFromWindow(window.hwnd.get() as HWND, MONITOR_DEFAULTTONEAREST)
        } else {
            // If this call fails, the origin stands for the primary monitor.
            let mut pointer = POINT { x: 0, y: 0 };
            GetCursorPos(&mut pointer);
            MonitorFromPoint(pointer, MONITOR_DEFAULTTONEAREST)
        };
        GetMonitorInfoW(monitor, &mut info) != 0
    };
    let area = info.rcWork;
    is_found.then(|| PhysicalSize::new(area.right - area.left, area.bottom - area.top).into())
}
