//! On Windows, the notice is a static text control.

use std::ptr::{null, null_mut};

use nice_plug::editor::ParentWindowHandle;
use nice_plug::editor::dpi::NativeSize;
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CreateWindowExW, DestroyWindow, WS_CHILD, WS_VISIBLE,
};

pub struct Notice(HWND);

impl Notice {
    pub fn show(parent: ParentWindowHandle, size: NativeSize<u32>, text: &str) -> Option<Self> {
        let ParentWindowHandle::Win32Hwnd(parent) = parent else { return None };
        let text: Vec<u16> = text.encode_utf16().chain([0]).collect();
        // SAFETY: both strings end in zero and outlive the call, and the system checks the parent.
        let window = unsafe {
            CreateWindowExW(
                0,
                windows_sys::w!("STATIC"),
                text.as_ptr(),
                WS_CHILD | WS_VISIBLE,
                0,
                0,
                size.width.try_into().ok()?,
                size.height.try_into().ok()?,
                parent.get() as HWND,
                null_mut(),
                null_mut(),
                null(),
            )
        };
        (!window.is_null()).then(|| Self(window))
    }
}

impl Drop for Notice {
    fn drop(&mut self) {
        // SAFETY: this thread made the window. If the window was destroyed along with its parent,
        // the call fails harmlessly.
        unsafe { DestroyWindow(self.0) };
    }
}
