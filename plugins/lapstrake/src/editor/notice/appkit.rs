//! On macOS, the notice is a label that wraps its text.

use nice_plug::editor::ParentWindowHandle;
use nice_plug::editor::dpi::NativeSize;
use objc2::MainThreadMarker;
use objc2::rc::Retained;
use objc2_app_kit::{NSTextField, NSView};
use objc2_foundation::{NSPoint, NSRect, NSSize, NSString};

pub struct Notice(Retained<NSTextField>);

impl Notice {
    pub fn show(parent: ParentWindowHandle, size: NativeSize<u32>, text: &str) -> Option<Self> {
        let ParentWindowHandle::AppKitNsView(parent) = parent else { return None };
        let main_thread = MainThreadMarker::new()?;
        let label = NSTextField::wrappingLabelWithString(&NSString::from_str(text), main_thread);
        let size = NSSize::new(size.width.into(), size.height.into());
        label.setFrame(NSRect::new(NSPoint::ZERO, size));
        // SAFETY: the host passes a live view, and this is the main thread.
        unsafe { parent.cast::<NSView>().as_ref() }.addSubview(&label);
        Some(Self(label))
    }
}

impl Drop for Notice {
    fn drop(&mut self) {
        self.0.removeFromSuperview();
    }
}
