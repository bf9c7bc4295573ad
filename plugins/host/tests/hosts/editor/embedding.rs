//! What a host does with an editor, in either format.

use std::ffi::c_void;
use std::ptr;

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use lapstrake_host::{ClapHost, Host, Quirk, Setup};
use vst3::Steinberg::Vst::{IEditControllerTrait, ViewType};
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper};

use crate::support::*;
use crate::vst3_frame::{Frame, size_of_rect};
use crate::vst3_host::Vst3Host;
use crate::vst3_objects::pointer;

/// Whether the host is playing or exporting.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    RealTime,
    Offline,
}

pub trait Embedding {
    fn host(&mut self) -> &mut dyn Host;
    /// Sets the mode of the next blocks, with no new activation.
    fn set_mode(&mut self, mode: Mode);
    fn create_editor(&mut self);
    fn set_scale(&mut self, scale: f64);
    fn editor_size(&mut self) -> [u32; 2];
    /// The window `parent` must outlive the editor.
    fn attach_editor(&mut self, parent: *mut c_void);
    /// Runs what the plugin has left for the main thread, and grants any size that was requested.
    fn idle(&mut self) -> Option<[u32; 2]>;
    fn destroy_editor(&mut self);
}

/// Returns an active stereo instance.
pub fn start(format: Format) -> Box<dyn Embedding> {
    match format {
        Format::Clap => Box::new(start_clap()),
        Format::Vst3 => Box::new(Vst3::start()),
    }
}

pub fn start_clap() -> ClapHost {
    let mut host = ClapHost::open_with_windows(&clap_bundle()).unwrap();
    host.activate(Setup::STEREO).unwrap();
    host
}

pub fn gui(host: &mut ClapHost) -> PluginGui {
    host.main_thread_handle().get_extension().unwrap()
}

fn api() -> GuiApiType<'static> {
    GuiApiType::default_for_current_platform().unwrap()
}

impl Embedding for ClapHost {
    fn host(&mut self) -> &mut dyn Host {
        self
    }

    fn set_mode(&mut self, mode: Mode) {
        self.set_offline(mode == Mode::Offline).unwrap();
    }

    fn create_editor(&mut self) {
        let configuration = GuiConfiguration { api_type: api(), is_floating: false };
        gui(self).create(&self.main_thread_handle(), configuration).unwrap();
    }

    fn set_scale(&mut self, scale: f64) {
        gui(self).set_scale(&self.main_thread_handle(), scale).unwrap();
    }

    fn editor_size(&mut self) -> [u32; 2] {
        let size = gui(self).get_size(&self.main_thread_handle()).unwrap();
        [size.width, size.height]
    }

    fn attach_editor(&mut self, parent: *mut c_void) {
        let (gui, plugin) = (gui(self), self.main_thread_handle());
        // SAFETY: the parent outlives the editor.
        unsafe { gui.set_parent(&plugin, Window::from_generic_ptr(api(), parent)) }.unwrap();
        gui.show(&plugin).unwrap();
    }

    fn idle(&mut self) -> Option<[u32; 2]> {
        self.run_callbacks();
        let [width, height] = self.take_wanted_size()?;
        if !self.has_quirk(Quirk::OmitsSetSize) {
            gui(self).set_size(&self.main_thread_handle(), GuiSize { width, height }).unwrap();
        }
        Some([width, height])
    }

    fn destroy_editor(&mut self) {
        gui(self).destroy(&self.main_thread_handle());
    }
}

pub struct Vst3 {
    view: Option<ComPtr<IPlugView>>,
    pub host: Vst3Host,
    pub frame: ComWrapper<Frame>,
}

impl Vst3 {
    pub fn start() -> Self {
        let mut host = Vst3Host::open();
        host.activate(Setup::STEREO).unwrap();
        Self { view: None, host, frame: Frame::new() }
    }

    fn view(&self) -> &ComPtr<IPlugView> {
        self.view.as_ref().unwrap()
    }
}

impl Embedding for Vst3 {
    fn host(&mut self) -> &mut dyn Host {
        &mut self.host
    }

    fn set_mode(&mut self, mode: Mode) {
        self.host.setup.as_mut().unwrap().offline = mode == Mode::Offline;
    }

    fn create_editor(&mut self) {
        // SAFETY: the view comes with a reference for us, and the frame outlives it.
        unsafe {
            self.view = ComPtr::from_raw(self.host.controller.createView(ViewType::kEditor));
            assert_eq!(self.view().setFrame(pointer(&self.frame)), kResultOk);
        }
    }

    fn set_scale(&mut self, scale: f64) {
        let view = self.view().cast::<IPlugViewContentScaleSupport>().unwrap();
        // SAFETY: the view is alive.
        assert_eq!(unsafe { view.setContentScaleFactor(scale as f32) }, kResultOk);
    }

    fn editor_size(&mut self) -> [u32; 2] {
        let mut rect = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        // SAFETY: the pointer outlives the call.
        assert_eq!(unsafe { self.view().getSize(&mut rect) }, kResultOk);
        size_of_rect(rect)
    }

    fn attach_editor(&mut self, parent: *mut c_void) {
        let kind = if cfg!(windows) { kPlatformTypeHWND } else { kPlatformTypeX11EmbedWindowID };
        // SAFETY: the parent is of this kind, and outlives the editor.
        assert_eq!(unsafe { self.view().attached(parent, kind) }, kResultOk);
    }

    fn idle(&mut self) -> Option<[u32; 2]> {
        #[cfg(target_os = "linux")]
        self.frame.run();
        self.frame.wanted_size.lock().unwrap().take()
    }

    fn destroy_editor(&mut self) {
        let view = self.view.take().unwrap();
        // SAFETY: the view is alive. The order is that of Steinberg's own host.
        unsafe {
            view.setFrame(ptr::null_mut());
            view.removed();
        }
    }
}
