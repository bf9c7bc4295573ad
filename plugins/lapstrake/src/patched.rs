//! The calls that only the patched framework has. A build without the `export` feature has no host,
//! so there these calls do nothing and the crate compiles without the patches.

#[cfg(feature = "export")]
mod calls {
    use nice_plug::context::gui::GuiContext;
    use nice_plug::prelude::{IntParam, Plugin, ProcessContext, ProcessMode};

    const _: () = assert!(
        option_env!("LAPSTRAKE_PATCHED").is_some(),
        "`export` needs the patched framework: use `cargo xtask bundle`, or `cargo xtask cargo ARGS`"
    );

    pub fn is_bouncing<P: Plugin>(context: &impl ProcessContext<P>) -> bool {
        context.process_mode() == ProcessMode::Offline
    }

    pub fn mark_dirty_from_audio<P: Plugin>(context: &impl ProcessContext<P>) {
        context.mark_state_dirty();
    }

    pub fn allow_sleep<P: Plugin>(context: &impl ProcessContext<P>) {
        context.allow_sleep();
    }

    pub fn samples_slept<P: Plugin>(context: &impl ProcessContext<P>) -> u32 {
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
    use nice_plug::prelude::{IntParam, Plugin, ProcessContext};

    pub fn is_bouncing<P: Plugin>(_: &impl ProcessContext<P>) -> bool {
        false
    }

    pub fn mark_dirty_from_audio<P: Plugin>(_: &impl ProcessContext<P>) {}

    pub fn allow_sleep<P: Plugin>(_: &impl ProcessContext<P>) {}

    pub fn samples_slept<P: Plugin>(_: &impl ProcessContext<P>) -> u32 {
        0
    }

    pub fn mark_dirty(_: &GuiContext) {}

    pub fn make_list(param: IntParam) -> IntParam {
        param
    }
}

pub(crate) use calls::*;
