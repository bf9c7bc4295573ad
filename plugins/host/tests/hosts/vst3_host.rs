//! A VST3 host on the bare interfaces. The tests in pedalboard use a host that we did not write.
//! This host can also pass buses and automation in the odd ways that some DAWs do.

use std::collections::BTreeMap;
use std::env::consts::{ARCH, OS};
use std::sync::LazyLock;
use std::{mem, ptr};

use anyhow::{Result, ensure};
use lapstrake_host::{Buses, Change, Host, Notices, ParamInfo, Setup, Sidechain};
use libloading::Library;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use crate::support::built;
use crate::vst3_objects::{Call, Handler, Queue, Queues, Stream, pointer};

static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    let binary = match OS {
        "macos" => "MacOS/Lapstrake".to_owned(),
        "windows" => format!("{ARCH}-win/Lapstrake.vst3"),
        _ => format!("{ARCH}-linux/Lapstrake.so"),
    };
    let path = built("LAPSTRAKE_BUNDLES").join("Lapstrake.vst3/Contents").join(binary);
    // SAFETY: the library is this project's own, and is never unloaded.
    unsafe { Library::new(path) }.unwrap()
});

pub struct Vst3Host {
    pub class_id: [u8; 16],
    pub component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
    pub handler: ComWrapper<Handler>,
    infos: Vec<ParamInfo>,
    pub setup: Option<Setup>,
}

fn utf16(text: &String128) -> String {
    String::from_utf16_lossy(text.split(|&unit| unit == 0).next().unwrap())
}

fn speakers(channels: usize) -> SpeakerArrangement {
    if channels == 1 { SpeakerArr::kMono } else { (1 << channels) - 1 }
}

fn mode(setup: Setup) -> i32 {
    (if setup.offline { ProcessModes_::kOffline } else { ProcessModes_::kRealtime }) as i32
}

impl Vst3Host {
    pub fn open() -> Self {
        // SAFETY: the context may be null.
        unsafe { Self::open_in(ptr::null_mut()) }
    }

    /// # Safety
    /// `context` must be null or point to a live object.
    pub unsafe fn open_in(context: *mut FUnknown) -> Self {
        // SAFETY: the entry point has this type in every VST3, each pointer passed outlives its
        // call, and zero is valid for the plain structs that the plugin fills.
        unsafe {
            let entry =
                LIBRARY.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory");
            let factory = ComPtr::from_raw(entry.unwrap()()).unwrap();
            let (mut class, mut object) = (mem::zeroed(), ptr::null_mut());
            assert_eq!(factory.getClassInfo(0, &mut class), kResultOk);
            factory.createInstance(
                class.cid.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut object,
            );
            let component = ComPtr::<IComponent>::from_raw(object.cast()).unwrap();
            component.initialize(context);
            let controller = component.cast::<IEditController>().unwrap();
            let handler = ComWrapper::new(Handler::default());
            controller.setComponentHandler(pointer(&handler));
            // Some hosts ask for parameters until the plugin refuses an index, and so does this one.
            let infos = (0..).map_while(|index| {
                let mut info = mem::zeroed();
                (controller.getParameterInfo(index, &mut info) == kResultOk).then(|| ParamInfo {
                    id: info.id,
                    name: utf16(&info.title),
                    steps: info.stepCount as u32,
                    is_bypass: info.flags & ParameterInfo_::ParameterFlags_::kIsBypass != 0,
                    is_list: info.flags & ParameterInfo_::ParameterFlags_::kIsList != 0,
                })
            });
            Self {
                class_id: class.cid.map(|byte| byte as u8),
                infos: infos.collect(),
                processor: component.cast().unwrap(),
                component,
                controller,
                handler,
                setup: None,
            }
        }
    }

    /// The channels that the plugin claims for its main input and its sidechain.
    pub fn input_channels(&self) -> [usize; 2] {
        [0, 1].map(|bus| {
            let (input, mut speakers) = (BusDirections_::kInput as i32, 0);
            // SAFETY: the pointer outlives the call.
            unsafe { self.processor.getBusArrangement(input, bus, &mut speakers) };
            speakers.count_ones() as usize
        })
    }

    pub fn set_sidechain_active(&self, is_active: bool) {
        let (audio, input) = (MediaTypes_::kAudio as i32, BusDirections_::kInput as i32);
        // SAFETY: the instance is alive.
        let result = unsafe { self.component.activateBus(audio, input, 1, is_active.into()) };
        assert_eq!(result, kResultOk);
    }

    /// Loads a state through a shared reference, because VST3 allows that while
    /// another thread processes.
    pub fn load_shared(&self, state: &[u8]) -> Result<()> {
        let stream = Stream::new(state);
        // SAFETY: the stream outlives the call.
        ensure!(unsafe { self.component.setState(pointer(&stream)) } == kResultOk, "refused");
        Ok(())
    }

    /// Processes a block through a shared reference. Only one thread at a time may call this.
    pub fn process_shared(
        &self,
        audio: &mut [&mut [f32]],
        sidechain: Sidechain,
        changes: &[Change],
    ) -> Result<()> {
        let mut points = BTreeMap::<_, Vec<_>>::new();
        for &Change { at, param, fraction } in changes {
            points.entry(self.infos[param].id).or_default().push((at as i32, fraction));
        }
        let queues = points.into_iter().map(|(id, points)| ComWrapper::new(Queue { id, points }));
        let queues = ComWrapper::new(Queues(queues.collect()));
        let mut buses = Buses::new(audio, sidechain);
        let bus = |channels: &mut Vec<*mut f32>| AudioBusBuffers {
            numChannels: channels.len() as i32,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        };
        let mut inputs = [bus(&mut buses.main), bus(&mut buses.sidechain)];
        // A host may pass flags that are left over from another block.
        let mut output = AudioBusBuffers { silenceFlags: u64::MAX, ..inputs[0] };
        let mut data = ProcessData {
            processMode: mode(self.setup.unwrap()),
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as i32,
            numSamples: buses.length as i32,
            numInputs: buses.inputs as i32,
            numOutputs: 1,
            inputs: inputs.as_mut_ptr(),
            outputs: &mut output,
            inputParameterChanges: pointer(&queues),
            outputParameterChanges: ptr::null_mut(),
            inputEvents: ptr::null_mut(),
            outputEvents: ptr::null_mut(),
            processContext: ptr::null_mut(),
        };
        // SAFETY: all that `data` points to outlives the call, and each channel has `numSamples`
        // samples.
        ensure!(unsafe { self.processor.process(&mut data) } == kResultOk, "process failed");
        ensure!(buses.length == 0 || output.silenceFlags == 0, "the output is flagged as silent");
        Ok(())
    }

    /// Gives a value to the edit controller alone, as a host's own panel does before the next block.
    pub fn set_in_controller(&self, param: usize, fraction: f64) {
        // SAFETY: the instance is alive.
        unsafe { self.controller.setParamNormalized(self.infos[param].id, fraction) };
    }

    /// Switches processing off, and leaves the plugin active.
    pub fn stop_processing(&self) {
        // SAFETY: the instance is alive.
        unsafe { self.processor.setProcessing(0) };
    }
}

impl Drop for Vst3Host {
    fn drop(&mut self) {
        self.deactivate();
        // SAFETY: the instance is alive, and is only released after this.
        unsafe { self.component.terminate() };
    }
}

impl Host for Vst3Host {
    fn params(&self) -> &[ParamInfo] {
        &self.infos
    }

    fn value(&mut self, param: usize) -> f64 {
        // SAFETY: the instance is alive.
        unsafe { self.controller.getParamNormalized(self.infos[param].id) }
    }

    fn set_value(&mut self, param: usize, fraction: f64) {
        self.set_in_controller(param, fraction);
        if self.setup.is_some() {
            let change = Change { at: 0, param, fraction };
            self.process(&mut [], Sidechain::Inactive, &[change]).unwrap();
        }
    }

    fn text(&mut self, param: usize, fraction: f64) -> String {
        let mut text = [0; 128];
        // SAFETY: the buffer has the length that the interface demands.
        unsafe { self.controller.getParamStringByValue(self.infos[param].id, fraction, &mut text) };
        utf16(&text)
    }

    fn parse(&mut self, param: usize, text: &str) -> Option<f64> {
        let (id, mut value) = (self.infos[param].id, 0.0);
        let mut text: Vec<u16> = text.encode_utf16().chain([0]).collect();
        // SAFETY: the text ends in zero, and both pointers outlive the call.
        let result =
            unsafe { self.controller.getParamValueByString(id, text.as_mut_ptr(), &mut value) };
        (result == kResultOk).then_some(value)
    }

    fn activate(&mut self, setup: Setup) -> Result<()> {
        self.deactivate();
        let mut inputs = [speakers(setup.channels), speakers(setup.sidechain)];
        let mut output = inputs[0];
        let mut process_setup = ProcessSetup {
            processMode: mode(setup),
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as i32,
            maxSamplesPerBlock: setup.max_block as i32,
            sampleRate: setup.sample_rate,
        };
        // SAFETY: the counts are those of the arrays, and each pointer outlives its call.
        unsafe {
            let agreed = self.processor.setBusArrangements(inputs.as_mut_ptr(), 2, &mut output, 1);
            ensure!(agreed == kResultOk, "no layout for {setup:?}");
            self.processor.setupProcessing(&mut process_setup);
            ensure!(self.component.setActive(1) == kResultOk, "not activated");
            self.processor.setProcessing(1);
        }
        self.setup = Some(setup);
        Ok(())
    }

    fn deactivate(&mut self) {
        if self.setup.take().is_some() {
            self.stop_processing();
            // SAFETY: the instance is alive and active.
            unsafe { self.component.setActive(0) };
        }
    }

    fn setup(&self) -> Option<Setup> {
        self.setup
    }

    fn reset(&mut self) {
        self.stop_processing();
        // SAFETY: the instance is alive.
        unsafe { self.processor.setProcessing(1) };
    }

    fn process(
        &mut self,
        audio: &mut [&mut [f32]],
        sidechain: Sidechain,
        changes: &[Change],
    ) -> Result<()> {
        self.process_shared(audio, sidechain, changes)
    }

    fn latency(&mut self) -> usize {
        // SAFETY: the instance is alive.
        unsafe { self.processor.getLatencySamples() as usize }
    }

    fn tail(&mut self) -> Option<usize> {
        // SAFETY: the instance is alive.
        let tail = unsafe { self.processor.getTailSamples() };
        (tail != kInfiniteTail).then_some(tail as usize)
    }

    fn take_notices(&mut self) -> Notices {
        let [restarts, dirty_marks] =
            [Call::NewLatency, Call::Dirty].map(|call| self.handler.take_count(call));
        Notices { restarts, dirty_marks, ..Notices::default() }
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        let stream = Stream::new(&[]);
        // SAFETY: the stream outlives the call.
        ensure!(unsafe { self.component.getState(pointer(&stream)) } == kResultOk, "not saved");
        Ok(stream.0.take().into_inner())
    }

    fn load(&mut self, state: &[u8]) -> Result<()> {
        self.load_shared(state)
    }
}
