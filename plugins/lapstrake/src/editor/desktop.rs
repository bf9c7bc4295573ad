//! What the window library does not tell: whether the window is shown, and the button down.
//!
//! Ardour on X11 closes a plugin's window by unmapping its own around it, and tells the plugin
//! nothing. Only the X server knows.

#[cfg(not(target_os = "linux"))]
pub use elsewhere::Desktop;
#[cfg(target_os = "linux")]
pub use x11::Desktop;

#[cfg(target_os = "linux")]
mod x11 {
    use nice_plug_egui::baseview::WindowContext;
    use raw_window_handle::{HasWindowHandle, RawWindowHandle};
    use x11rb::protocol::xproto::{ConnectionExt, KeyButMask, MapState};
    use x11rb::rust_connection::RustConnection;

    pub struct Desktop {
        connection: RustConnection,
        window: u32,
    }

    impl Desktop {
        pub fn of(window: &WindowContext) -> Option<Self> {
            let window = match window.window_handle().ok()?.as_raw() {
                RawWindowHandle::Xcb(handle) => handle.window.get(),
                RawWindowHandle::Xlib(handle) => handle.window.try_into().ok()?,
                _ => return None,
            };
            Some(Self { connection: x11rb::connect(None).ok()?.0, window })
        }

        pub fn is_hidden(&self) -> bool {
            let request = self.connection.get_window_attributes(self.window);
            let reply = request.ok().and_then(|request| request.reply().ok());
            reply.is_some_and(|reply| reply.map_state != MapState::VIEWABLE)
        }

        pub fn is_button_up(&self) -> bool {
            let request = self.connection.query_pointer(self.window);
            let reply = request.ok().and_then(|request| request.reply().ok());
            reply.is_some_and(|reply| !reply.mask.contains(KeyButMask::BUTTON1))
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod elsewhere {
    use nice_plug_egui::baseview::WindowContext;

    pub enum Desktop {}

    impl Desktop {
        pub fn of(_: &WindowContext) -> Option<Self> {
            None
        }

        pub fn is_hidden(&self) -> bool {
            match *self {}
        }

        pub fn is_button_up(&self) -> bool {
            match *self {}
        }
    }
}
