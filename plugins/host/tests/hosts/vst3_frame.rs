//! The frame around a VST3's view, which on Linux is also the host's run loop.

use std::sync::Mutex;

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

#[derive(Default)]
pub struct Frame {
    pub wanted_size: Mutex<Option<[u32; 2]>>,
    handlers: Mutex<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>,
}

impl Frame {
    pub fn new() -> ComWrapper<Self> {
        ComWrapper::new(Self::default())
    }

    #[cfg(target_os = "linux")]
    pub fn handlers(&self) -> usize {
        self.handlers.lock().unwrap().len()
    }

    /// Calls each handler whose file has something to read.
    #[cfg(target_os = "linux")]
    pub fn run(&self) {
        let handlers = self.handlers.lock().unwrap().clone();
        for (handler, fd) in handlers {
            let mut file = libc::pollfd { fd, events: libc::POLLIN, revents: 0 };
            // SAFETY: the count is that of the files, and the list keeps the handler alive.
            unsafe {
                if libc::poll(&mut file, 1, 0) > 0 {
                    handler.onFDIsSet(fd);
                }
            }
        }
    }
}

impl Class for Frame {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, view: *mut IPlugView, rect: *mut ViewRect) -> tresult {
        // SAFETY: the interface promises a live view and a rectangle.
        unsafe {
            *self.wanted_size.lock().unwrap() = Some(size_of_rect(*rect));
            // The format demands that the host call `onSize` from within `resizeView`.
            ComRef::from_raw(view).unwrap().onSize(rect)
        }
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(
        &self,
        handler: *mut IEventHandler,
        fd: FileDescriptor,
    ) -> tresult {
        // SAFETY: the interface promises a live handler.
        let handler = unsafe { ComRef::from_raw(handler) }.unwrap().to_com_ptr();
        self.handlers.lock().unwrap().push((handler, fd));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, handler: *mut IEventHandler) -> tresult {
        self.handlers.lock().unwrap().retain(|(held, _)| held.as_ptr() != handler);
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}

pub fn size_of_rect(rect: ViewRect) -> [u32; 2] {
    [rect.right - rect.left, rect.bottom - rect.top].map(|length| length as u32)
}
