//! Our edits to nice-plug 0.4.2. The tests in `plugins/host/tests` meet these faults as a host
//! would, except the full queue and the scale factor, which were found by reading.

/// Replaces `find`, which `file` must hold exactly `count` times, by `put`, in which `$0` stands
/// for `find`.
pub struct Edit {
    pub file: &'static str,
    pub find: &'static str,
    pub count: usize,
    pub put: &'static str,
}

const fn once(file: &'static str, find: &'static str, put: &'static str) -> Edit {
    Edit { file, find, count: 1, put }
}

const BUFFERS: &str = "src/wrapper/util/buffer_management.rs";
const CLAP: &str = "src/wrapper/clap/wrapper.rs";
const STATE: &str = "src/wrapper/state.rs";
const VST3: &str = "src/wrapper/vst3/wrapper.rs";
const VST3_INNER: &str = "src/wrapper/vst3/inner.rs";
const VST3_VIEW: &str = "src/wrapper/vst3/view.rs";
const WORKER: &str = "src/event_loop/background_thread.rs";

/// The `unsafe` in these edits does what the code around it does: it reads a pointer that the host
/// has given for the call under way, within the counts that the host has stated.
pub const EDITS: &[Edit] = &[
    // Cargo shows the warnings of a package that it builds from a path.
    once("Cargo.toml", "[lib]\n", "[lints.rust]\nwarnings = \"allow\"\n\n$0"),
    // An inactive bus has null channels, and a host may pass more channels than it agreed on.
    once(
        BUFFERS,
        "// The main buffer points directly",
        "let keep_usable = |bus: &mut Option<ChannelPointers>, limit: usize| {
            let Some(bus) = bus else { return 0 };
            bus.num_channels = (0..bus.num_channels.min(limit))
                .take_while(|&channel| !unsafe { *bus.ptrs.as_ptr().add(channel) }.is_null())
                .count();
            bus.num_channels
        };
        let outputs = keep_usable(&mut self.main_output_channel_pointers, self.main_buffer.channels());
        keep_usable(&mut self.main_input_channel_pointers, outputs);
        for (bus, storage) in self.aux_input_channel_pointers.iter_mut().zip(&mut self.aux_input_storage) {
            keep_usable(bus, storage.len());
            // The channels of an absent sidechain must have the block's length too.
            storage.iter_mut().for_each(|channel| channel.resize(num_samples, 0.0));
        }
        $0",
    ),
    // Reads past the end of the host's buses when it omits the sidechain.
    once(VST3, "aux_input_idx > data.numOutputs", "aux_input_idx >= data.numInputs"),
    once(CLAP, "aux_input_idx > process.", "aux_input_idx >= process."),
    // Takes the main bus's arrangement for the sidechain's.
    once(VST3, "if has_main_input { 0 } else { 1 }", "usize::from(has_main_input)"),
    // A host switches a sidechain off by asking for no speakers; that suits any layout.
    once(
        VST3,
        "(*inputs.add(aux_input_idx + aux_input_start_idx))",
        "*inputs.add(aux_input_idx + aux_input_start_idx) != 0 && $0",
    ),
    // Answers any eight channels with the cinema's 7.1, so a host that asked for the usual one gives
    // up. The engine treats all speakers alike, so keep what was asked for.
    once(VST3, "pub struct Wrapper<P: Vst3Plugin> {", "$0 speakers: std::sync::atomic::AtomicU64,"),
    once(VST3, "inner: WrapperInner::new(),", "$0 speakers: Default::default(),"),
    once(
        VST3,
        "self.inner.current_audio_io_layout.store(layout);",
        "$0 self.speakers.store(unsafe { *outputs }, Ordering::SeqCst);",
    ),
    once(
        VST3,
        "let channel_map = channel_count_to_map(num_channels);",
        "$0
        let asked = self.speakers.load(Ordering::SeqCst);
        let channel_map = if index == 0 && asked.count_ones() == num_channels { asked } else { channel_map };",
    ),
    // Counts as active too early, so the latency set in `activate` asks for a restart. The plugin
    // sets it nowhere else under CLAP, so `latency.changed` is then called only in `activate`.
    once(CLAP, "wrapper.is_activated.store(true, Ordering::SeqCst);", ""),
    once(
        CLAP,
        "drop(activate_context);",
        "$0 wrapper.is_activated.store(result, Ordering::SeqCst);",
    ),
    // Reports no tail until a block has been processed, though hosts ask on activation. An empty
    // block fetches it.
    once(CLAP, "wrapper.last_process_status.store(ProcessStatus::Normal);", ""),
    once(VST3, "self.inner.last_process_status.store(ProcessStatus::Normal);", ""),
    once(
        CLAP,
        "// NOTE: `Plugin::reset()` is called in",
        "let transport = Transport::new(buffer_config.sample_rate);
        wrapper.last_process_status.store(plugin.process(
            &mut Default::default(),
            &mut AuxiliaryBuffers { inputs: &mut [], outputs: &mut [] },
            &mut wrapper.make_process_context(transport, 0, 0, std::ptr::null()),
        ));
        $0",
    ),
    once(
        VST3,
        "// NOTE: We don't call `Plugin::reset()` here.",
        "let transport = Transport::new(buffer_config.sample_rate);
        self.inner.last_process_status.store(plugin.process(
            &mut Default::default(),
            &mut AuxiliaryBuffers { inputs: &mut [], outputs: &mut [] },
            &mut self.inner.make_process_context(transport, None, 0, 0),
        ));
        $0",
    ),
    // Never tells a CLAP host that the tail changed.
    once(
        CLAP,
        "wrapper.last_process_status.store(result);",
        "if wrapper.last_process_status.swap(result) != result {
            let host = &wrapper.host_callback;
            let tail = unsafe { query_host_extension::<clap_sys::ext::tail::clap_host_tail>(host, CLAP_EXT_TAIL) };
            if let Some(changed) = tail.and_then(|tail| tail.changed) {
                unsafe { changed(&**host) };
            }
        }",
    ),
    // Panics on the index one past the last parameter.
    once(CLAP, "param_index > unsafe", "param_index >= unsafe"),
    once(VST3, "param_index > unsafe", "param_index >= unsafe"),
    // Gives a plugin no way to tell the host that it refused a state.
    once(STATE, "P::filter_state(state);", "$0 if state.params.is_empty() { return false; }"),
    // Leaves the old latency standing after a state is loaded. Ardour reads it before the next
    // block, and an export then loses its start. So `filter_state` gets the rate in one field, and
    // answers in another.
    once(
        STATE,
        "// This lets the plugin perform migrations",
        r#"state.fields.remove("host_sample_rate");
        if let Some(config) = current_buffer_config {
            state.fields.insert("host_sample_rate".into(), config.sample_rate.to_string());
        }
        $0"#,
    ),
    once(
        VST3,
        r#"crate::nice_trace!("Loaded state"#,
        r#"if let Some(Ok(latency)) = state.fields.get("host_latency").map(|text| text.parse()) {
            self.inner.set_latency_samples(latency);
        }
        $0"#,
    ),
    once(
        CLAP,
        r#"crate::nice_trace!("Loaded state"#,
        r#"let reported = wrapper.current_latency.load(Ordering::SeqCst).to_string();
        let is_stale = state.fields.get("host_latency").is_some_and(|new| *new != reported);
        if is_stale && wrapper.is_activated.load(Ordering::SeqCst) {
            wrapper.request_restart();
        }
        $0"#,
    ),
    // A task for a destroyed instance ends the worker that all instances share. Latency changes
    // then go unreported, and removing the last instance panics.
    once(WORKER, "return;\n                }\n            },", "}\n            },"),
    // If the worker is the last to hold an instance, it waits for itself to end. Taking the field is
    // sound because this is in `drop`, after which nothing reads it.
    once(VST3, "inner: Arc<WrapperInner<P>>,", "inner: mem::ManuallyDrop<Arc<WrapperInner<P>>>,"),
    once(VST3, "inner: WrapperInner::new(),", "inner: mem::ManuallyDrop::new(WrapperInner::new()),"),
    once(
        VST3,
        "crate::nice_debug_assert_eq!(Arc::strong_count(&self.inner), 1);",
        "let mut inner = unsafe { mem::ManuallyDrop::take(&mut self.inner) };
        for _ in 0..1000 {
            let Err(held) = Arc::try_unwrap(inner) else { return };
            inner = held;
            std::thread::sleep(Duration::from_millis(1));
        }",
    ),
    // Posts every automation point for an editor that is closed. Dense automation fills the queue,
    // and a latency change is then dropped.
    once(
        VST3_INNER,
        "self.schedule_gui(Task::ParameterValueChanged(",
        "!self.is_editor_open.load(Ordering::Relaxed) || $0",
    ),
    // Aborts a CLAP host that asks for the editor but has no `gui` extension of its own.
    once(
        CLAP,
        "// For this function we need the underlying Arc",
        "if unsafe { &*((*plugin).plugin_data as *const Self) }.host_gui.borrow().is_none() {
            return false;
        }
        $0",
    ),
    // Forgets a scale factor given before the view is attached: half the size on HiDPI.
    once(
        VST3_VIEW,
        "!scale_factor.is_sign_positive() {\n            return kResultFalse;\n        }",
        "$0
        if inner.editor_window.borrow().is_none() {
            self.fallback_scale_factor.store(Some(scale_factor));
            return kResultOk;
        }",
    ),
];
