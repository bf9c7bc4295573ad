//! The objects that a VST3 host hands to a plugin.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;
use std::thread::{self, ThreadId};
use std::{ptr, slice};

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper, Interface};

/// Returns a pointer to one of an object's interfaces, which is valid while the object lives.
pub fn pointer<C: Class, I: Interface>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref::<I>().unwrap().as_ptr()
}

/// Writes a result to an optional output argument.
///
/// # Safety
/// `to` must be null or valid for writing.
unsafe fn answer<T>(to: *mut T, value: T) -> tresult {
    if !to.is_null() {
        // SAFETY: the caller promises that a pointer that is not null may be written.
        unsafe { to.write(value) };
    }
    kResultOk
}

pub struct Stream(pub RefCell<Cursor<Vec<u8>>>);

impl Stream {
    pub fn new(bytes: &[u8]) -> ComWrapper<Self> {
        ComWrapper::new(Self(Cursor::new(bytes.to_vec()).into()))
    }
}

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, length: i32, count: *mut i32) -> tresult {
        let mut bytes = vec![0; length as usize];
        let read = self.0.borrow_mut().read(&mut bytes).unwrap();
        // SAFETY: the interface promises room for `length` bytes and for the count.
        unsafe {
            buffer.cast::<u8>().copy_from(bytes.as_ptr(), read);
            answer(count, read as i32)
        }
    }

    unsafe fn write(&self, buffer: *mut c_void, length: i32, count: *mut i32) -> tresult {
        // SAFETY: the interface promises `length` bytes, and room for the count.
        unsafe {
            let bytes = slice::from_raw_parts(buffer.cast(), length as usize);
            self.0.borrow_mut().write_all(bytes).unwrap();
            answer(count, length)
        }
    }

    unsafe fn seek(&self, offset: i64, mode: i32, position: *mut i64) -> tresult {
        let modes =
            [SeekFrom::Start(offset as u64), SeekFrom::Current(offset), SeekFrom::End(offset)];
        let reached = self.0.borrow_mut().seek(modes[mode as usize]).unwrap();
        // SAFETY: the interface promises room for the position.
        unsafe { answer(position, reached as i64) }
    }

    unsafe fn tell(&self, position: *mut i64) -> tresult {
        // SAFETY: the interface promises room for the position.
        unsafe { answer(position, self.0.borrow().position() as i64) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Begin(ParamID),
    Perform(ParamID, ParamValue),
    End(ParamID),
    NewLatency,
    NewValues,
    Dirty,
}

/// Records what the plugin tells the host, and from which thread.
#[derive(Default)]
pub struct Handler(pub Mutex<Vec<(Call, ThreadId)>>);

impl Handler {
    fn record(&self, call: Call) -> tresult {
        self.0.lock().unwrap().push((call, thread::current().id()));
        kResultOk
    }

    /// Counts how often the plugin has made this call since the last count.
    pub fn take_count(&self, call: Call) -> usize {
        self.0.lock().unwrap().extract_if(.., |(made, _)| *made == call).count()
    }
}

impl Class for Handler {
    type Interfaces = (IComponentHandler, IComponentHandler2);
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, id: ParamID) -> tresult {
        self.record(Call::Begin(id))
    }

    unsafe fn performEdit(&self, id: ParamID, value: ParamValue) -> tresult {
        self.record(Call::Perform(id, value))
    }

    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        self.record(Call::End(id))
    }

    unsafe fn restartComponent(&self, flags: i32) -> tresult {
        if flags & RestartFlags_::kLatencyChanged != 0 {
            self.record(Call::NewLatency);
        }
        if flags & RestartFlags_::kParamValuesChanged != 0 {
            self.record(Call::NewValues);
        }
        kResultOk
    }
}

impl IComponentHandler2Trait for Handler {
    unsafe fn setDirty(&self, is_dirty: TBool) -> tresult {
        if is_dirty != 0 { self.record(Call::Dirty) } else { kResultOk }
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

/// Reactivates the plugin from within each of its requests for a restart, as some hosts do.
pub struct RestartingHandler {
    pub component: ComPtr<IComponent>,
    /// The result of each reactivation.
    pub results: Mutex<Vec<tresult>>,
}

impl Class for RestartingHandler {
    type Interfaces = (IComponentHandler,);
}

impl IComponentHandlerTrait for RestartingHandler {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        kNotImplemented
    }

    unsafe fn performEdit(&self, _: ParamID, _: ParamValue) -> tresult {
        kNotImplemented
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        kNotImplemented
    }

    unsafe fn restartComponent(&self, _: i32) -> tresult {
        // SAFETY: the handler's reference keeps the instance alive.
        let result = unsafe {
            self.component.setActive(0);
            self.component.setActive(1)
        };
        self.results.lock().unwrap().push(result);
        kResultOk
    }
}

/// A queue holds one parameter's automation for a block, as sample offsets and values.
pub struct Queue {
    pub id: ParamID,
    pub points: Vec<(i32, f64)>,
}

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.id
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.points.len() as i32
    }

    unsafe fn getPoint(&self, index: i32, at: *mut i32, value: *mut ParamValue) -> tresult {
        let point = self.points[index as usize];
        // SAFETY: the interface promises room for the offset and the value.
        unsafe {
            answer(at, point.0);
            answer(value, point.1)
        }
    }

    unsafe fn addPoint(&self, _: i32, _: ParamValue, _: *mut i32) -> tresult {
        kNotImplemented
    }
}

pub struct Queues(pub Vec<ComWrapper<Queue>>);

impl Class for Queues {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Queues {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.len() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        pointer(&self.0[index as usize])
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut i32) -> *mut IParamValueQueue {
        ptr::null_mut()
    }
}
