//! A host's window on the Windows desktop.

use std::ffi::c_void;
use std::mem;
use std::ptr::{null, null_mut};
use std::sync::{Mutex, PoisonError};

use windows_sys::Win32::Foundation::{HWND, POINT, RECT};
use windows_sys::Win32::Graphics::Gdi::*;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;

use super::Key;
use crate::alone::alone;

const KEYS: [(Key, VIRTUAL_KEY); 4] =
    [(Key::Control, VK_CONTROL), (Key::Shift, VK_SHIFT), (Key::Space, VK_SPACE), (Key::Z, VK_Z)];

/// `SS_NOTIFY`, without which a static control lets clicks fall through.
const TAKES_CLICKS: u32 = 0x100;

/// Runs a test alone. There is one desktop, so the tests take turns.
pub fn on_a_screen(test: impl FnOnce()) {
    static DESKTOP: Mutex<()> = Mutex::new(());
    let _turn = DESKTOP.lock().unwrap_or_else(PoisonError::into_inner);
    alone(&[], test);
}

/// Counts what an editor could leak, which on Windows is top-level windows, hidden ones included.
pub fn handles() -> usize {
    // SAFETY: null stands for the desktop and for any name, and the system checks the window.
    let next = |window: &HWND| Some(unsafe { FindWindowExW(null_mut(), *window, null(), null()) });
    std::iter::successors(next(&null_mut()), next).take_while(|window| !window.is_null()).count()
}

pub struct Window {
    handle: HWND,
    corner: [i32; 2],
    /// The keys that were pressed for the host.
    pub keys: Vec<Key>,
}

impl Window {
    pub fn new(corner: [u32; 2], size: [u32; 2]) -> Self {
        let [[left, top], [width, height]] = [corner, size].map(|pair| pair.map(|n| n as i32));
        // SAFETY: the class's name ends in zero, and the other pointers may be null.
        let handle = unsafe {
            let (class, style) =
                (windows_sys::w!("STATIC"), WS_POPUP | WS_CLIPCHILDREN | TAKES_CLICKS);
            let (parent, menu, module) = (null_mut(), null_mut(), null_mut());
            CreateWindowExW(
                0,
                class,
                null(),
                style,
                left,
                top,
                width,
                height,
                parent,
                menu,
                module,
                null(),
            )
        };
        assert!(!handle.is_null());
        // The pointer would light up a button if it stayed where the last click was.
        // SAFETY: the call takes no pointers.
        unsafe { SetCursorPos(left, top) };
        Self { handle, corner: [left, top], keys: Vec::new() }
    }

    pub fn handle(&self) -> *mut c_void {
        self.handle
    }

    pub fn show(&self) {
        // SAFETY: the window is alive.
        unsafe { ShowWindow(self.handle, SW_SHOW) };
    }

    pub fn hide(&self) {
        // SAFETY: the window is alive.
        unsafe { ShowWindow(self.handle, SW_HIDE) };
    }

    pub fn size(&self) -> [u32; 2] {
        let mut rect = RECT::default();
        // SAFETY: the pointer outlives the call.
        unsafe { GetClientRect(self.handle, &mut rect) };
        [rect.right as u32, rect.bottom as u32]
    }

    pub fn resize(&self, [width, height]: [u32; 2]) {
        let [left, top] = self.corner;
        // SAFETY: the window is alive.
        unsafe { MoveWindow(self.handle, left, top, width as i32, height as i32, 1) };
    }

    /// Returns what the screen shows, as blue, green, red and a spare byte.
    pub fn pixels(&self, corner: [u32; 2], size: [u32; 2]) -> Vec<u8> {
        let (POINT { x, y }, [width, height]) = (self.on_screen(corner), size.map(|n| n as i32));
        let mut bytes = vec![0; (4 * width * height) as usize];
        // SAFETY: the buffer has the bitmap's size, and each object is freed once, after its use.
        unsafe {
            let screen = GetDC(null_mut());
            let memory = CreateCompatibleDC(screen);
            let bitmap = CreateCompatibleBitmap(screen, width, height);
            SelectObject(memory, bitmap);
            assert_ne!(BitBlt(memory, 0, 0, width, height, screen, x, y, SRCCOPY), 0);
            DeleteDC(memory);
            GetBitmapBits(bitmap, bytes.len() as i32, bytes.as_mut_ptr().cast());
            DeleteObject(bitmap);
            ReleaseDC(null_mut(), screen);
        }
        bytes
    }

    /// Handles at most 20 messages, because an editor that animates never leaves the queue empty.
    pub fn run_events(&mut self) {
        for _ in 0..20 {
            // SAFETY: zero is a valid message, and the pointer outlives each call.
            unsafe {
                let mut message = mem::zeroed();
                if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) == 0 {
                    return;
                }
                if message.hwnd == self.handle && message.message == WM_KEYDOWN {
                    let key = KEYS.iter().find(|key| usize::from(key.1) == message.wParam);
                    self.keys.extend(key.map(|key| key.0));
                }
                super::wine::aim_at_screen(message.hwnd);
                TranslateMessage(&message);
                DispatchMessageW(&message);
            }
        }
    }

    pub fn click(&self, at: [u32; 2]) {
        let POINT { x, y } = self.on_screen(at);
        // SAFETY: these calls take no pointers.
        unsafe {
            SetCursorPos(x, y);
            for event in [MOUSEEVENTF_MOVE, MOUSEEVENTF_LEFTDOWN, MOUSEEVENTF_LEFTUP] {
                mouse_event(event, 0, 0, 0, 0);
            }
        }
    }

    /// Presses these keys together, and releases them.
    pub fn press(&self, keys: &[Key]) {
        let codes = KEYS.iter().filter(|key| keys.contains(&key.0)).map(|key| key.1);
        let ups = codes.clone().rev().map(|code| (code, KEYEVENTF_KEYUP));
        for (code, flags) in codes.map(|code| (code, 0)).chain(ups) {
            // SAFETY: these calls take no pointers.
            unsafe {
                let scan = MapVirtualKeyW(code.into(), MAPVK_VK_TO_VSC);
                keybd_event(code as u8, scan as u8, flags, 0);
            }
        }
    }

    fn on_screen(&self, [x, y]: [u32; 2]) -> POINT {
        POINT { x: self.corner[0] + x as i32, y: self.corner[1] + y as i32 }
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        // SAFETY: this thread made the window.
        unsafe { DestroyWindow(self.handle) };
    }
}
