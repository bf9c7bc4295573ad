//! The plugin's description for hosts, and its life cycle.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use lapstrake::settings::Preset;
use nice_plug::prelude::*;

use crate::processor::{Processor, engine_rate};
use crate::{Shared, editor, patched, remote_controls, state};

/// One instance of the plugin, as the framework drives it.
pub struct Lapstrake {
    shared: Arc<Shared>,
    /// The processor is kept while the plugin is inactive, because hosts reactivate a plugin after
    /// each change of latency.
    processor: Option<Processor>,
    /// The latency that the host was last told or was asked to restart for. This is `None` while the
    /// plugin is inactive, because the next activation reports the latency.
    announced_latency: Option<u32>,
}

impl Default for Lapstrake {
    fn default() -> Self {
        let shared = Arc::new(Shared::new(Preset::user_folder().as_deref()));
        Self { shared, processor: None, announced_latency: None }
    }
}

impl Lapstrake {
    /// Tells the host of a new capture or a new latency, and returns the tail.
    fn report_to_host(&mut self, context: &impl ProcessContext<Self>) -> ProcessStatus {
        let Some(processor) = &mut self.processor else { return ProcessStatus::Normal };
        if mem::take(&mut processor.has_unsaved_capture) {
            patched::mark_dirty_from_audio(context);
        }
        if let Some(announced) = &mut self.announced_latency {
            let latency = processor.latency();
            let is_new = mem::replace(announced, latency) != latency;
            match context.plugin_api() {
                // CLAP lets the latency change only during activation.
                PluginApi::Clap if is_new => context.request_restart(),
                PluginApi::Clap => {}
                // Loading a state also sets the framework's latency, so the latency is set every
                // time. The framework tells the host only when the value changes.
                _ => context.set_latency_samples(latency),
            }
        }
        tail_status(processor)
    }
}

const MONO: &[NonZeroU32] = &[new_nonzero_u32(1)];
const STEREO: &[NonZeroU32] = &[new_nonzero_u32(2)];

const fn layout(
    name: &'static str,
    channels: u32,
    sidechain: &'static [NonZeroU32],
) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        aux_input_ports: sidechain,
        aux_output_ports: &[],
        names: PortNames {
            layout: Some(name),
            aux_inputs: &["Sidechain"],
            ..PortNames::const_default()
        },
    }
}

impl Plugin for Lapstrake {
    const NAME: &'static str = "Lapstrake";
    const VENDOR: &'static str = "Lapstrake";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    // CLAP hosts store an index into this list, so a new layout must go at the end.
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[
        layout("Stereo", 2, STEREO),
        layout("Mono", 1, MONO),
        layout("Mono, stereo sidechain", 1, STEREO),
        layout("Stereo, mono sidechain", 2, MONO),
        layout("5.1", 6, STEREO),
        layout("5.1, mono sidechain", 6, MONO),
        layout("7.1", 8, STEREO),
        layout("7.1, mono sidechain", 8, MONO),
    ];

    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = editor::Editor;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.shared.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(editor::create(self.shared.clone()))
    }

    fn filter_state(state: &mut PluginState) {
        state::validate_and_complete(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        // An offline export uses the current settings, never a comparison that was left running.
        if config.process_mode == ProcessMode::Offline {
            self.shared.comparison.stop();
        }
        let channels = layout.main_output_channels.map_or(0, |count| count.get() as usize);
        let rate = engine_rate(config.sample_rate);
        if rate != config.sample_rate {
            let actual = config.sample_rate;
            nice_warn!("Lapstrake's frequencies and times assume {rate} Hz, not {actual} Hz");
        }

        // If Learn has just been switched off, the profile must be taken from the old engine before
        // that engine is replaced.
        self.processor.iter_mut().for_each(Processor::flush);
        let kept = self.processor.take().filter(|kept| kept.is_reusable_for(rate, channels));
        let made = kept.map_or_else(|| Processor::new(self.shared.clone(), rate, channels), Ok);
        let processor = match made {
            Ok(processor) => self.processor.insert(processor),
            Err(error) => {
                nice_error!("Lapstrake cannot start: {error}");
                return false;
            }
        };
        processor.activate(config.process_mode);
        self.shared.sample_rate.store(rate, Relaxed);
        self.shared.channels.store(channels, Relaxed);
        let latency = processor.latency();
        self.announced_latency = Some(latency);
        context.set_latency_samples(latency);
        true
    }

    fn deactivate(&mut self) {
        self.announced_latency = None;
    }

    fn reset(&mut self) {
        if let Some(processor) = &mut self.processor {
            processor.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(processor) = &mut self.processor else {
            return ProcessStatus::Error("the plugin is not active");
        };
        // The framework sends an empty block during activation, only to ask for the tail.
        if buffer.samples() == 0 {
            return tail_status(processor);
        }
        let bus = aux.inputs.first().map_or(&[][..], Buffer::as_slice_immutable);
        let keys = [0, 1].map(|channel| bus.get(channel).map_or(&[][..], |key| &**key));
        processor.set_bouncing(patched::is_bouncing(context));
        processor.skip_silence(patched::samples_slept(context));
        if !processor.process(buffer.as_slice(), &keys[..bus.len().min(keys.len())]) {
            return ProcessStatus::Error("the engine has failed");
        }
        if processor.may_sleep() {
            patched::allow_sleep(context);
        }
        self.report_to_host(context)
    }

    // Only the patched framework has this method.
    #[cfg(feature = "export")]
    fn flush(&mut self, context: &mut impl ProcessContext<Self>) -> Option<ProcessStatus> {
        self.processor.as_mut()?.flush();
        Some(self.report_to_host(context))
    }
}

fn tail_status(processor: &Processor) -> ProcessStatus {
    processor.tail().map_or(ProcessStatus::KeepAlive, ProcessStatus::Tail)
}

impl ClapPlugin for Lapstrake {
    const CLAP_ID: &'static str = "lapstrake.lapstrake";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("Spectral effects inside the filter banks of audio codecs");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::MultiEffects,
        ClapFeature::Compressor,
        ClapFeature::Equalizer,
        ClapFeature::Restoration,
        ClapFeature::Mono,
        ClapFeature::Stereo,
        ClapFeature::Surround,
    ];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        remote_controls::declare(&self.shared.params, context);
    }
}

impl Vst3Plugin for Lapstrake {
    const VST3_CLASS_ID: [u8; 16] = *b"LapstrakeCodecFx";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[
        Vst3SubCategory::Fx,
        Vst3SubCategory::Dynamics,
        Vst3SubCategory::Eq,
        Vst3SubCategory::Restoration,
    ];
}
