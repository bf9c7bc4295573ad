//! The calls that only the patched framework has. A build without the `export` feature has no host,
//! so there these calls do nothing and the crate compiles without the patches.

#[cfg(feature = "export")]
mod calls {
    use nice_plug::context::gui::GuiContext;
    use nice_plug::prelude::{IntParam, ProcessContext, ProcessMode};

    use crate::Lapstrake;

    const _: () = assert!(
        option_env!("LAPSTRAKE_PATCHED").is_some(),
        "`export` needs the patched framework: use `cargo xtask bundle`, or `cargo xtask cargo ARGS`"
    );

    pub fn is_bouncing(context: &impl ProcessContext<Lapstrake>) -> bool {
        context.process_mode() == ProcessMode::Offline
    }

    pub fn mark_dirty_from_audio(context: &impl ProcessContext<Lapstrake>) {
        context.mark_state_dirty();
    }

    pub fn allow_sleep(context: &impl ProcessContext<Lapstrake>) {
        context.allow_sleep();
    }

    pub fn samples_slept(context: &impl ProcessContext<Lapstrake>) -> u32 {
        context.samples_slept()
    }

    pub fn mark_dirty(context: &GuiContext) {
        context.mark_state_dirty();
    }

    pub fn make_list(param: IntParam) -> IntParam {
        param.make_list()
    }
}

#[cfg(not(feature = "export"))]
mod calls {
    use nice_plug::context::gui::GuiContext;
    use nice_plug::prelude::{IntParam, ProcessContext};

    use crate::Lapstrake;

    pub fn is_bouncing(_: &impl ProcessContext<Lapstrake>) -> bool {
        false
    }

    pub fn mark_dirty_from_audio(_: &impl ProcessContext<Lapstrake>) {}

    pub fn allow_sleep(_: &impl ProcessContext<Lapstrake>) {}

    pub fn samples_slept(_: &impl ProcessContext<Lapstrake>) -> u32 {
        0
    }

    pub fn mark_dirty(_: &GuiContext) {}

    pub fn make_list(param: IntParam) -> IntParam {
        param
    }
}

pub(crate) use calls::*;
