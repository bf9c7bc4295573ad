//! The parameters that the host sees, one for each row of the parameter table.

use std::sync::Arc;

use lapstrake::settings::{Param, Range, Settings, params};
use nice_plug::params::Param as _;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{
    BoolParam, FloatParam, FloatRange, IntParam, IntRange, ParamPtr, ParamSetter,
    RemoteControlsPage,
};

use crate::patched;

enum HostParam {
    Toggle(BoolParam),
    /// A stepped parameter holds a whole number, or the index of a choice.
    Stepped(IntParam),
    /// A continuous parameter holds a fraction of its range, so that only the table defines a scale.
    Continuous(FloatParam),
}

impl HostParam {
    fn new(param: Param) -> Self {
        let (name, default) = (param.name(), param.default_value());
        let parse = move |text: &str| param.parse(text).ok();
        if param.range() == Range::Toggle {
            let toggle = BoolParam::new(name, default != 0.0)
                .with_string_to_value(Arc::new(move |text| Some(parse(text)? != 0.0)));
            Self::Toggle(if param == params::BYPASS { toggle.make_bypass() } else { toggle })
        } else if param.steps().is_some() {
            let (min, max) = param.bounds();
            let range = IntRange::Linear { min: min as i32, max: max as i32 };
            let stepped = IntParam::new(name, default as i32, range)
                .with_value_to_string(Arc::new(move |value| param.format(value as f32)))
                .with_string_to_value(Arc::new(move |text| Some(parse(text)? as i32)));
            let is_choice = matches!(param.range(), Range::Choice(_));
            Self::Stepped(if is_choice { patched::make_list(stepped) } else { stepped })
        } else {
            let range = FloatRange::Linear { min: 0.0, max: 1.0 };
            Self::Continuous(
                FloatParam::new(name, param.normalise(default), range)
                    .with_value_to_string(Arc::new(move |at| param.format(param.denormalise(at))))
                    .with_string_to_value(Arc::new(move |text| {
                        Some(param.normalise(parse(text)?))
                    })),
            )
        }
    }

    /// Returns the normalised value with the host's modulation added.
    fn modulated(&self) -> f32 {
        match self {
            Self::Toggle(host) => host.modulated_normalized_value(),
            Self::Stepped(host) => host.modulated_normalized_value(),
            Self::Continuous(host) => host.modulated_normalized_value(),
        }
    }

    /// Returns the normalised value that the user set.
    fn unmodulated(&self) -> f32 {
        match self {
            Self::Toggle(host) => host.unmodulated_normalized_value(),
            Self::Stepped(host) => host.unmodulated_normalized_value(),
            Self::Continuous(host) => host.unmodulated_normalized_value(),
        }
    }
}

/// The parameters as the host sees them. Each parameter has its id from the table, and
/// [`Param::normalise`] gives its normalised value.
pub struct HostParams(Box<[HostParam]>);

impl Default for HostParams {
    fn default() -> Self {
        Self(Param::all().map(HostParam::new).collect())
    }
}

impl HostParams {
    /// Makes parameters that start at these values. A host still resets a parameter to the table's
    /// default.
    pub(crate) fn starting_from(settings: &Settings) -> Self {
        let this = Self::default();
        for param in settings.changed() {
            let fraction = param.normalise(settings.get(param));
            // SAFETY: `this` keeps the parameter alive, and no host has the parameter yet.
            unsafe { this.pointer(param)._internal_set_normalized_value(fraction) };
        }
        this
    }

    /// Returns the value that the user set, without the host's modulation.
    pub fn get(&self, param: Param) -> f32 {
        param.denormalise(self.0[param.index()].unmodulated())
    }

    /// Returns the framework's handle for a parameter. The handle is valid while `self` lives.
    pub fn pointer(&self, param: Param) -> ParamPtr {
        match &self.0[param.index()] {
            HostParam::Toggle(host) => host.as_ptr(),
            HostParam::Stepped(host) => host.as_ptr(),
            HostParam::Continuous(host) => host.as_ptr(),
        }
    }

    /// Tells the host that the user has taken hold of a control.
    pub fn begin(&self, setter: &ParamSetter, param: Param) {
        // SAFETY: `self` keeps the parameter alive.
        unsafe { setter.raw_context.raw_begin_set_parameter(self.pointer(param)) }
    }

    /// Asks the host to set a value, given in the parameter's unit. The parameter may keep its old
    /// value until the host's next block or flush.
    pub fn set(&self, setter: &ParamSetter, param: Param, value: f32) {
        let (pointer, fraction) = (self.pointer(param), param.normalise(value));
        // SAFETY: `self` keeps the parameter alive.
        unsafe { setter.raw_context.raw_set_parameter_normalized(pointer, fraction) }
    }

    /// Tells the host that the user has let go of a control.
    pub fn end(&self, setter: &ParamSetter, param: Param) {
        // SAFETY: `self` keeps the parameter alive.
        unsafe { setter.raw_context.raw_end_set_parameter(self.pointer(param)) }
    }

    /// Puts a parameter on the next control of a remote-control page.
    pub(crate) fn add_to_page(&self, param: Param, page: &mut impl RemoteControlsPage) {
        match &self.0[param.index()] {
            HostParam::Toggle(host) => page.add_param(host),
            HostParam::Stepped(host) => page.add_param(host),
            HostParam::Continuous(host) => page.add_param(host),
        }
    }

    /// Lists the id, handle and group of every parameter, in the form that the framework asks for.
    pub(crate) fn map(&self) -> Vec<(String, ParamPtr, String)> {
        Param::all()
            .map(|param| (param.id().to_owned(), self.pointer(param), group(param)))
            .collect()
    }
}

/// Returns the name of the effect that a parameter belongs to, or "" for a global parameter.
fn group(param: Param) -> String {
    let prefix = |param: Param| param.id().split_once('.').map(|(prefix, _)| prefix);
    let switch = params::EFFECTS.iter().find(|&&switch| prefix(switch) == prefix(param));
    switch.map_or("", |switch| switch.name()).to_owned()
}

/// Converts a parameter's value to the form that a saved state holds.
pub(crate) fn to_saved_value(param: Param, value: f32) -> ParamValue {
    match (param.range(), param.steps()) {
        (Range::Toggle, _) => ParamValue::Bool(value != 0.0),
        (_, Some(_)) => ParamValue::I32(value as i32),
        (_, None) => ParamValue::F32(param.normalise(value)),
    }
}

/// Converts a saved value to the parameter's unit. Returns `None` if the saved value has the wrong
/// type or is out of range.
pub(crate) fn from_saved_value(param: Param, saved: &ParamValue) -> Option<f32> {
    let (min, max) = param.bounds();
    match (to_saved_value(param, min), saved) {
        (ParamValue::Bool(_), &ParamValue::Bool(on)) => Some(f32::from(on)),
        (ParamValue::I32(_), &ParamValue::I32(value)) => {
            Some(value as f32).filter(|value| (min..=max).contains(value))
        }
        (ParamValue::F32(_), &ParamValue::F32(fraction)) => {
            (0.0..=1.0).contains(&fraction).then(|| param.denormalise(fraction))
        }
        _ => None,
    }
}

/// Copies the host's parameters into a [`Settings`]. Automation can cut blocks down to one sample, so
/// the reader converts only the values that have changed.
pub(crate) struct ParamReader {
    /// The normalised value that each parameter had when it was last read.
    last_values: Box<[f32]>,
}

impl Default for ParamReader {
    fn default() -> Self {
        Self { last_values: Param::all().map(|_| f32::NAN).collect() }
    }
}

impl ParamReader {
    /// Writes the changed values to `settings`, without allocating.
    pub fn read_changes(&mut self, host: &HostParams, settings: &mut Settings) {
        for ((param, host), last) in Param::all().zip(&host.0).zip(&mut self.last_values) {
            let fraction = host.modulated();
            if fraction != *last {
                *last = fraction;
                settings.set_nearest(param, param.denormalise(fraction));
            }
        }
    }
}
