//! The built CLAP's window on a real X display, while audio runs on another thread.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use clack_extensions::gui::{
    GuiApiType, GuiConfiguration, GuiSize, HostGui, HostGuiImpl, PluginGui, Window,
};
use clack_host::prelude::*;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

const BLOCK: usize = 512;
/// The blue of the output's spectrum, in the order of the display's bytes.
const OUTPUT: [u8; 3] = [0xf0, 0xb4, 0x56];

/// A host with fixed windows, which calls the plugin back without being asked.
struct Daw;

impl HostHandlers for Daw {
    type Shared<'a> = Self;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Self) {
        builder.register::<HostGui>();
    }
}

impl SharedHandler<'_> for Daw {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostGuiImpl for Daw {
    fn resize_hints_changed(&self) {}
    fn closed(&self, _: bool) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Err(HostError::Message("the size is fixed"))
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
}

struct Opened {
    gui: PluginGui,
    parent: u32,
    size: GuiSize,
}

fn open(
    x11: &RustConnection,
    instance: &mut PluginInstance<Daw>,
    left: i16,
    scale: Option<f64>,
) -> Opened {
    let plugin = instance.plugin_handle();
    let gui: PluginGui = plugin.get_extension().unwrap();
    gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })
        .unwrap();
    if let Some(scale) = scale {
        gui.set_scale(&plugin, scale).unwrap();
    }
    let size = gui.get_size(&plugin).unwrap();
    let (parent, root) = (x11.generate_id().unwrap(), x11.setup().roots[0].root);
    let (width, height) = (size.width as u16, size.height as u16);
    let (class, options) = (
        WindowClass::INPUT_OUTPUT,
        CreateWindowAux::new().override_redirect(1).background_pixel(0),
    );
    x11.create_window(0, parent, root, left, 0, width, height, 0, class, 0, &options).unwrap();
    x11.map_window(parent).unwrap().check().unwrap();
    // SAFETY: `close` destroys the editor before its parent.
    unsafe { gui.set_parent(&plugin, Window::from_x11_handle(parent.into())) }.unwrap();
    gui.show(&plugin).unwrap();
    Opened { gui, parent, size }
}

fn close(x11: &RustConnection, instance: &mut PluginInstance<Daw>, opened: Opened) {
    opened.gui.hide(&instance.plugin_handle()).unwrap();
    opened.gui.destroy(&instance.plugin_handle());
    x11.destroy_window(opened.parent).unwrap().check().unwrap();
}

fn shows_a_spectrum(x11: &RustConnection, opened: &Opened) -> bool {
    let image = x11.get_image(ImageFormat::Z_PIXMAP, opened.parent, 300, 100, 600, 280, !0);
    let is_blue = |pixel: &&[u8]| pixel.iter().zip(OUTPUT).all(|(a, b)| a.abs_diff(b) < 24);
    image.unwrap().reply().unwrap().data.chunks(4).filter(is_blue).count() > 50
}

fn play(
    processor: StoppedPluginAudioProcessor<Daw>,
    stop: &AtomicBool,
) -> StoppedPluginAudioProcessor<Daw> {
    let mut processor = processor.start_processing().unwrap();
    let (mut inputs, mut outputs) =
        (AudioPorts::with_capacity(4, 2), AudioPorts::with_capacity(2, 1));
    while !stop.load(Relaxed) {
        let mut input = [[0.0; BLOCK]; 2].map(|channel| channel.map(|_| fastrand::f32() - 0.5));
        let mut output = [[0.0f32; BLOCK]; 2];
        let mut sidechain = [[0.0; BLOCK]; 2];
        let input = inputs.with_input_buffers([&mut input, &mut sidechain].map(|bus| {
            let channels =
                AudioPortBufferType::f32_input_only(bus.iter_mut().map(InputChannel::variable));
            AudioPortBuffer { latency: 0, channels }
        }));
        let channels =
            AudioPortBufferType::f32_output_only(output.iter_mut().map(|channel| &mut channel[..]));
        let mut output = outputs.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        let (events, mut replies) = (InputEvents::empty(), OutputEvents::void());
        processor.process(&input, &mut output, &events, &mut replies, None, None).unwrap();
        thread::sleep(Duration::from_millis(10));
    }
    processor.stop_processing()
}

/// Stops the audio threads even when an assertion fails.
struct Stopper<'a>(&'a AtomicBool);

impl Drop for Stopper<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

fn instances<const N: usize>() -> [PluginInstance<Daw>; N] {
    let bundles = std::env::var_os("LAPSTRAKE_BUNDLES").expect("run `cargo xtask test`");
    // SAFETY: it is our own bundle, which keeps to the CLAP ABI.
    let entry = unsafe { PluginEntry::load(Path::new(&bundles).join("Lapstrake.clap")) }.unwrap();
    let id = entry.get_plugin_factory().unwrap().plugin_descriptors().next().unwrap().id().unwrap();
    let info = HostInfo::new("test", "Lapstrake", "", "1").unwrap();
    [(); N].map(|()| PluginInstance::<Daw>::new(|()| Daw, |_| (), &entry, id, &info).unwrap())
}

#[test]
#[ignore = "needs the bundle and a display, which `cargo xtask test` gives it"]
fn the_window_has_twice_the_pixels_at_a_scale_of_two() {
    let (x11, _) = x11rb::connect(None).unwrap();
    let [mut instance] = instances();
    let opened = open(&x11, &mut instance, 0, Some(2.0));
    let plugin = instance.plugin_handle();
    assert_eq!(opened.gui.get_size(&plugin), Some(GuiSize { width: 2240, height: 1440 }));
    close(&x11, &mut instance, opened);
}

#[test]
#[ignore = "needs the bundle and a display, which `cargo xtask test` gives it"]
fn two_instances_survive_fifty_reopenings() {
    let (x11, _) = x11rb::connect(None).unwrap();
    let mut instances = instances::<2>();
    let audio = PluginAudioConfiguration {
        sample_rate: 48_000.0,
        min_frames_count: 1,
        max_frames_count: BLOCK as u32,
    };
    let processors =
        instances.each_mut().map(|instance| instance.activate(|_, _| (), audio).unwrap());
    let open_files = || std::fs::read_dir("/proc/self/fd").unwrap().count();

    let stop = AtomicBool::new(false);
    let processors = thread::scope(|scope| {
        let stopper = Stopper(&stop);
        let threads = processors.map(|processor| scope.spawn(|| play(processor, &stop)));
        let mut files = Vec::new();
        for round in 0..=50 {
            let opened =
                [0, 1].map(|index| open(&x11, &mut instances[index], 1120 * index as i16, None));
            let started = Instant::now();
            while !opened.iter().all(|opened| shows_a_spectrum(&x11, opened)) {
                assert!(started.elapsed().as_secs() < 60, "no spectrum in round {round}");
                instances.iter_mut().for_each(PluginInstance::call_on_main_thread_callback);
                thread::sleep(Duration::from_millis(20));
            }
            for (instance, opened) in instances.iter_mut().zip(opened) {
                assert_eq!(opened.size, GuiSize { width: 1120, height: 720 });
                close(&x11, instance, opened);
            }
            files.push(open_files());
        }
        assert!(files[50] < files[0] + 10, "open files after each round: {files:?}");
        drop(stopper);
        threads.map(|thread| thread.join().unwrap())
    });
    for (instance, processor) in instances.iter_mut().zip(processors) {
        instance.deactivate(processor);
    }
}
