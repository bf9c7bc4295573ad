//! The host's handle to an open editor, or to the notice that explains why no editor could open.

use std::cell::RefCell;
use std::fmt::Display;

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle, SpawnedEditor};
use nice_plug::prelude::nice_error;
use nice_plug_egui::{EguiEditorHandle, baseview};

use super::notice::Notice;
use super::resizing::ResizeReceiver;

type WindowResult = Result<(), baseview::Error>;

/// The part of an open editor that any thread may use. The handle is empty if no editor opened.
pub struct Handle(Option<EguiEditorHandle>);

/// The part of an open editor that stays on the host's main thread.
pub struct Window {
    editor: Option<baseview::Window>,
    resize_receiver: Option<ResizeReceiver>,
    size: NativeSize<u32>,
    /// The reason why no editor opened. On Windows, opening can fail as late as `set_parent`.
    failure: RefCell<Option<String>>,
    notice: RefCell<Option<Notice>>,
}

/// Wraps a spawned editor. If spawning failed, the window shows the cause at this `size` instead.
pub fn wrap(
    spawned: Result<SpawnedEditor<EguiEditorHandle>, impl Display>,
    parent: Option<ParentWindowHandle>,
    size: NativeSize<u32>,
    resize_receiver: Option<ResizeReceiver>,
) -> SpawnedEditor<Handle> {
    let (failure, notice) = Default::default();
    let mut window = Window { editor: None, resize_receiver, size, failure, notice };
    match spawned {
        Ok(spawned) => {
            window.editor = Some(spawned.window);
            SpawnedEditor { handle: Handle(Some(spawned.handle)), window }
        }
        Err(cause) => {
            window.record_failure(cause);
            if let Some(parent) = parent {
                window.show_failure(parent);
            }
            SpawnedEditor { handle: Handle(None), window }
        }
    }
}

impl Window {
    fn record_failure(&self, cause: impl Display) {
        let text = format!(
            "Lapstrake could not open its editor, which needs a graphics driver with OpenGL 3.2.\n\
             The sound is not affected, and your host's own panel has every parameter.\n\n\
             The cause: {cause}"
        );
        nice_error!("{text}");
        self.failure.replace(Some(text));
    }

    fn show_failure(&self, parent: ParentWindowHandle) {
        if let Some(text) = &*self.failure.borrow() {
            self.notice.replace(Notice::show(parent, self.size, text));
        }
    }
}

impl Handle {
    /// Runs `work` on the editor, or returns `None` if the window holds a notice instead.
    fn with_editor<T>(
        &self,
        window: &Window,
        work: impl FnOnce(&EguiEditorHandle, &baseview::Window) -> T,
    ) -> Option<T> {
        let editor = window.editor.as_ref().filter(|_| window.failure.borrow().is_none())?;
        Some(work(self.0.as_ref()?, editor))
    }
}

impl EditorHandle for Handle {
    type Window = Window;
    type Error = baseview::Error;

    fn host_main_thread_callback(&self, window: &Window) {
        self.with_editor(window, |handle, editor| {
            handle.host_main_thread_callback(editor);
            if let Some(receiver) = &window.resize_receiver {
                receiver.forward_request(editor);
            }
        });
    }

    fn run_until_closed(window: Window) -> WindowResult {
        window.editor.map_or(Ok(()), EguiEditorHandle::run_until_closed)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> WindowResult {
        let result = self.with_editor(window, |handle, editor| handle.set_parent(parent, editor));
        if let Some(Err(cause)) = result {
            window.record_failure(cause);
        }
        window.show_failure(parent);
        Ok(())
    }

    fn show(&self, window: &Window) -> WindowResult {
        self.with_editor(window, EguiEditorHandle::show).unwrap_or(Ok(()))
    }

    fn hide(&self, window: &Window) -> WindowResult {
        self.with_editor(window, EguiEditorHandle::hide).unwrap_or(Ok(()))
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> WindowResult {
        self.with_editor(window, |handle, editor| handle.set_size(size, editor)).unwrap_or(Ok(()))
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Window) -> Option<NativeSize<u32>> {
        self.with_editor(window, |handle, editor| handle.adjust_size(size, editor))?
    }

    fn set_fallback_scale_factor(&self, scale_factor: f64, window: &Window) -> WindowResult {
        self.with_editor(window, |handle, editor| {
            handle.set_fallback_scale_factor(scale_factor, editor)
        })
        .unwrap_or(Ok(()))
    }

    fn state_changed(&self) {
        self.0.iter().for_each(EguiEditorHandle::state_changed);
    }

    fn param_value_changed(&self, id: &str, value: f32) {
        self.0.iter().for_each(|handle| handle.param_value_changed(id, value));
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.0.iter().for_each(|handle| handle.param_modulation_changed(id, offset));
    }
}
