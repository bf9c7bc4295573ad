//! A CLAP host that is built on clack-host.

use std::ffi::CString;
use std::path::Path;
use std::ptr;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};
use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::tail::PluginTail;
use clack_extensions::timer::PluginTimer;
use clack_host::events::event_types::ParamValueEvent;
use clack_host::prelude::*;
use clap_sys::audio_buffer::clap_audio_buffer;

use crate::callbacks::{CallbackLog, GuiSupport, Handlers, TIMER, ThreadHandler};
use crate::{Buses, Change, Host, Notices, ParamInfo, Quirk, Setup, Sidechain};

type Processor = StartedPluginAudioProcessor<Handlers>;

/// A host that holds one instance of the first plugin in a CLAP bundle.
pub struct ClapHost {
    active: Option<AudioThread>,
    instance: PluginInstance<Handlers>,
    infos: Vec<ParamInfo>,
    params: PluginParams,
    state: PluginState,
    latency: PluginLatency,
    tail: PluginTail,
    /// The samples that have passed, whether or not the plugin was called for them.
    steady_time: u64,
    may_sleep: bool,
}

impl ClapHost {
    /// Loads a bundle, whose code then runs in this process.
    pub fn open(bundle: &Path) -> Result<Self> {
        Self::load_bundle(bundle, GuiSupport::Absent)
    }

    /// Loads a bundle into a host that also offers the `gui` extension.
    pub fn open_with_windows(bundle: &Path) -> Result<Self> {
        Self::load_bundle(bundle, GuiSupport::Offered)
    }

    fn load_bundle(bundle: &Path, gui: GuiSupport) -> Result<Self> {
        // SAFETY: the caller names a bundle of this project, and those keep to the CLAP ABI.
        let entry = unsafe { PluginEntry::load(bundle) }
            .with_context(|| format!("could not load {}", bundle.display()))?;
        let factory = entry.get_plugin_factory().context("no plugin factory")?;
        let id = factory.plugin_descriptors().next().and_then(|plugin| plugin.id());
        let mut instance = PluginInstance::<Handlers>::new(
            |()| CallbackLog::new(gui),
            |log| ThreadHandler(log),
            &entry,
            id.context("the bundle holds no plugin")?,
            &HostInfo::new("lapstrake-host", "Lapstrake", "", env!("CARGO_PKG_VERSION"))?,
        )?;

        let plugin = instance.plugin_handle();
        let params: PluginParams = plugin.get_extension().context("no parameters")?;
        let mut buffer = ParamInfoBuffer::new();
        // Some hosts ask for parameters until the plugin refuses an index, and so does this one.
        let infos = (0..).map_while(|index| {
            let info = params.get_info(&plugin, index, &mut buffer)?;
            let is_stepped = info.flags.contains(ParamInfoFlags::IS_STEPPED);
            Some(ParamInfo {
                id: info.id.get(),
                name: String::from_utf8_lossy(info.name).into_owned(),
                steps: if is_stepped { info.max_value as u32 } else { 0 },
                is_bypass: info.flags.contains(ParamInfoFlags::IS_BYPASS),
                is_list: info.flags.contains(ParamInfoFlags::IS_ENUM),
            })
        });
        Ok(Self {
            active: None,
            infos: infos.collect(),
            params,
            state: plugin.get_extension().context("no state")?,
            latency: plugin.get_extension().context("no latency")?,
            tail: plugin.get_extension().context("no tail")?,
            instance,
            steady_time: 0,
            may_sleep: false,
        })
    }

    /// Whether the plugin allowed the host to stop calling after the last block.
    pub fn may_sleep(&self) -> bool {
        self.may_sleep
    }

    /// Stops processing, lets some samples pass, and starts processing again.
    pub fn sleep(&mut self, samples: usize) -> Result<()> {
        let AudioThread { processor, setup } =
            self.active.take().context("the plugin is not active")?;
        self.log().processing.store(true, Relaxed);
        let restarted = processor.stop_processing().start_processing();
        self.log().processing.store(false, Relaxed);
        let processor = restarted.ok().context("the plugin would not start again")?;
        self.active = Some(AudioThread { processor, setup });
        self.steady_time += samples as u64;
        Ok(())
    }

    /// The id under which projects refer to the plugin.
    pub fn plugin_id(&self) -> Option<String> {
        let plugin = self.instance.entry().get_plugin_factory()?.plugin_descriptors().next()?;
        Some(plugin.id()?.to_string_lossy().into_owned())
    }

    /// The plugin's handle, through which a test reaches extensions that this host does not use.
    pub fn main_thread_handle(&mut self) -> PluginMainThreadHandle<'_> {
        self.instance.plugin_handle()
    }

    /// Runs whatever the plugin has left for the main thread.
    pub fn run_callbacks(&mut self) {
        if self.has_quirk(Quirk::IgnoresCallbackRequests) {
            self.run_timer();
        } else if self.log().wants_callback.swap(false, Relaxed) {
            self.instance.call_on_main_thread_callback();
        }
    }

    fn run_timer(&mut self) {
        if self.has_timer() {
            let plugin = self.instance.plugin_handle();
            plugin.get_extension::<PluginTimer>().inspect(|timer| timer.on_timer(&plugin, TIMER));
        }
    }

    /// Whether the plugin has a timer registered with this host.
    pub fn has_timer(&self) -> bool {
        self.log().has_timer.load(Relaxed)
    }

    /// Makes this host behave like a less helpful one. A host can have one quirk.
    pub fn with_quirk(self, quirk: Quirk) -> Self {
        assert!(self.log().quirk.set(quirk).is_ok(), "the host already has a quirk");
        self
    }

    /// Whether [`Self::with_quirk`] gave this host that quirk.
    pub fn has_quirk(&self, quirk: Quirk) -> bool {
        self.log().quirk.get() == Some(&quirk)
    }

    /// The width and height that the editor has asked for since the last call.
    pub fn take_wanted_size(&self) -> Option<[u32; 2]> {
        self.log().wanted_size.lock().ok()?.take().map(|size| [size.width, size.height])
    }

    /// Says whether the next blocks are a bounce, and does not restart the plugin.
    pub fn set_offline(&mut self, offline: bool) -> Result<()> {
        let plugin = self.instance.plugin_handle();
        let render: PluginRender = plugin.get_extension().context("no render mode")?;
        Ok(render.set(&plugin, if offline { RenderMode::Offline } else { RenderMode::Realtime })?)
    }

    /// Hands out the plugin's audio side for another thread, or `None` if the plugin is not active.
    pub fn split_audio(&mut self) -> Option<AudioThread> {
        self.active.take()
    }

    /// Takes back the audio side that [`Self::split_audio`] handed out.
    pub fn join_audio(&mut self, audio: AudioThread) {
        self.active = Some(audio);
    }

    /// Returns a parameter's id and its greatest value.
    fn id_and_max(&self, param: usize) -> (ClapId, f64) {
        let info = &self.infos[param];
        (ClapId::new(info.id), f64::from(info.steps.max(1)))
    }

    fn events(&self, changes: &[Change]) -> EventBuffer {
        let mut events = EventBuffer::new();
        for change in changes {
            let (id, max) = self.id_and_max(change.param);
            let value = change.fraction * max;
            events.push(&ParamValueEvent::new(change.at as u32, id, Pckn::match_all(), value));
        }
        events
    }

    /// Runs `work` in the audio thread's role, and then the tasks that are left for the main thread.
    fn as_audio_thread<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.log().processing.store(true, Relaxed);
        let result = work(self);
        self.log().processing.store(false, Relaxed);
        self.run_callbacks();
        result
    }

    fn with_processor<T>(&mut self, work: impl FnOnce(&mut Processor) -> T) -> Option<T> {
        self.as_audio_thread(|host| host.active.as_mut().map(|audio| work(&mut audio.processor)))
    }

    fn log(&self) -> &CallbackLog {
        self.instance.access_shared_handler(|log| log)
    }

    fn select_layout(&mut self, setup: Setup) -> Option<()> {
        let plugin = self.instance.plugin_handle();
        let layouts: PluginAudioPortsConfig = plugin.get_extension()?;
        let ports: PluginAudioPorts = plugin.get_extension()?;
        let channels = |port: Port| {
            let (index, is_input) = (u32::from(port == Port::Sidechain), port != Port::Output);
            let mut buffer = AudioPortInfoBuffer::new();
            Some(ports.get(&plugin, index, is_input, &mut buffer)?.channel_count as usize)
        };
        (0..layouts.count(&plugin)).find_map(|index| {
            let id = layouts.get(&plugin, index, &mut AudioPortsConfigBuffer::new())?.id;
            layouts.select(&plugin, id).ok()?;
            let found =
                [channels(Port::Input)?, channels(Port::Output)?, channels(Port::Sidechain)?];
            (found == [setup.channels, setup.channels, setup.sidechain]).then_some(())
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Port {
    Input,
    Output,
    Sidechain,
}

/// The audio side of an active plugin, which may be moved to a thread of its own.
pub struct AudioThread {
    processor: Processor,
    setup: Setup,
}

impl AudioThread {
    /// Processes one block in place.
    pub fn process(&mut self, audio: &mut [&mut [f32]], sidechain: Sidechain) -> Result<()> {
        process(&mut self.processor, audio, sidechain, &EventBuffer::new(), None).map(drop)
    }
}

fn process(
    processor: &mut Processor,
    audio: &mut [&mut [f32]],
    sidechain: Sidechain,
    events: &EventBuffer,
    steady_time: Option<u64>,
) -> Result<ProcessStatus> {
    let mut buses = Buses::new(audio, sidechain);
    let bus = |channels: &mut Vec<*mut f32>| clap_audio_buffer {
        data32: channels.as_mut_ptr(),
        data64: ptr::null_mut(),
        channel_count: channels.len() as u32,
        latency: 0,
        constant_mask: 0,
    };
    let inputs = [bus(&mut buses.main), bus(&mut buses.sidechain)];
    let mut outputs = [inputs[0]];
    // SAFETY: each pointer is null, or points to `length` samples that are borrowed for this call.
    let (inputs, mut outputs) = unsafe {
        (
            InputAudioBuffers::from_raw_buffers(&inputs[..buses.inputs], buses.length as u32),
            OutputAudioBuffers::from_raw_buffers(&mut outputs, buses.length as u32),
        )
    };
    let (events, void) = (&events.as_input(), &mut OutputEvents::void());
    Ok(processor.process(&inputs, &mut outputs, events, void, steady_time, None)?)
}

impl Drop for ClapHost {
    fn drop(&mut self) {
        self.deactivate();
    }
}

impl Host for ClapHost {
    fn params(&self) -> &[ParamInfo] {
        &self.infos
    }

    fn value(&mut self, param: usize) -> f64 {
        let (id, max) = self.id_and_max(param);
        self.params.get_value(&self.instance.plugin_handle(), id).unwrap_or(f64::NAN) / max
    }

    fn set_value(&mut self, param: usize, fraction: f64) {
        let (params, events) = (self.params, self.events(&[Change { at: 0, param, fraction }]));
        if let Some(mut plugin) = self.instance.inactive_plugin_handle() {
            params.flush(&mut plugin, &events.as_input(), &mut OutputEvents::void());
        } else {
            self.with_processor(|processor| {
                let plugin = &mut processor.plugin_handle();
                params.flush_active(plugin, &events.as_input(), &mut OutputEvents::void());
            });
        }
    }

    fn text(&mut self, param: usize, fraction: f64) -> String {
        let ((id, max), mut buffer) = (self.id_and_max(param), [0; 128]);
        let plugin = self.instance.plugin_handle();
        let text = self.params.value_to_text(&plugin, id, fraction * max, &mut buffer);
        String::from_utf8_lossy(text.unwrap_or_default()).into_owned()
    }

    fn parse(&mut self, param: usize, text: &str) -> Option<f64> {
        let ((id, max), text) = (self.id_and_max(param), CString::new(text).ok()?);
        Some(self.params.text_to_value(&self.instance.plugin_handle(), id, &text)? / max)
    }

    fn activate(&mut self, setup: Setup) -> Result<()> {
        self.deactivate();
        self.select_layout(setup).with_context(|| format!("no layout for {setup:?}"))?;
        self.set_offline(setup.offline)?;
        let configuration = PluginAudioConfiguration {
            sample_rate: setup.sample_rate,
            min_frames_count: 1,
            max_frames_count: setup.max_block as u32,
        };
        self.log().activating.store(true, Relaxed);
        let stopped = self.instance.activate(|log, _| ThreadHandler(log), configuration);
        self.log().activating.store(false, Relaxed);
        let stopped = stopped?;
        let started = self.as_audio_thread(|_| stopped.start_processing().ok());
        let processor = started.context("the plugin would not start")?;
        self.active = Some(AudioThread { processor, setup });
        Ok(())
    }

    fn deactivate(&mut self) {
        if let Some(audio) = self.active.take() {
            let stopped = self.as_audio_thread(|_| audio.processor.stop_processing());
            self.instance.deactivate(stopped);
        }
    }

    fn setup(&self) -> Option<Setup> {
        self.active.as_ref().map(|audio| audio.setup)
    }

    fn reset(&mut self) {
        self.with_processor(Processor::reset);
    }

    fn process(
        &mut self,
        audio: &mut [&mut [f32]],
        sidechain: Sidechain,
        changes: &[Change],
    ) -> Result<()> {
        let (events, now) = (self.events(changes), Some(self.steady_time));
        self.steady_time += audio.first().map_or(0, |channel| channel.len() as u64);
        let status =
            self.with_processor(|processor| process(processor, audio, sidechain, &events, now));
        self.may_sleep = status.context("the plugin is not active")?? == ProcessStatus::Sleep;
        Ok(())
    }

    fn latency(&mut self) -> usize {
        self.latency.get(&self.instance.plugin_handle()) as usize
    }

    fn tail(&mut self) -> Option<usize> {
        let tail = self.tail;
        let length = self.with_processor(|processor| tail.get(&processor.plugin_handle()))?;
        length.is_finite().then_some(length.to_raw() as usize)
    }

    fn take_notices(&mut self) -> Notices {
        self.log().take_notices()
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.state.save(&self.instance.plugin_handle(), &mut bytes)?;
        Ok(bytes)
    }

    fn load(&mut self, mut state: &[u8]) -> Result<()> {
        Ok(self.state.load(&self.instance.plugin_handle(), &mut state)?)
    }
}
