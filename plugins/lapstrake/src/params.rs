//! One host parameter for each row of the parameter table.

use std::sync::Arc;

use lapstrake::settings::{Param, Range, Settings, params};
use nice_plug::params::Param as _;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{
    BoolParam, FloatParam, FloatRange, IntParam, IntRange, ParamPtr, ParamSetter,
};

enum HostParam {
    Toggle(BoolParam),
    /// A whole number, or the index of a choice.
    Stepped(IntParam),
    /// Holds the fraction of the range, so that the table's scale is the only one.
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
            Self::Stepped(
                IntParam::new(name, default as i32, range)
                    .with_value_to_string(Arc::new(move |value| param.format(value as f32)))
                    .with_string_to_value(Arc::new(move |text| Some(parse(text)? as i32))),
            )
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

    /// The fraction of the range, with the host's modulation.
    fn heard(&self) -> f32 {
        match self {
            Self::Toggle(host) => host.modulated_normalized_value(),
            Self::Stepped(host) => host.modulated_normalized_value(),
            Self::Continuous(host) => host.modulated_normalized_value(),
        }
    }

    /// The fraction of the range that the user set.
    fn chosen(&self) -> f32 {
        match self {
            Self::Toggle(host) => host.unmodulated_normalized_value(),
            Self::Stepped(host) => host.unmodulated_normalized_value(),
            Self::Continuous(host) => host.unmodulated_normalized_value(),
        }
    }
}

/// The parameters as the host sees them. Each has the table's id, and its normalised value is
/// [`Param::normalise`].
pub struct HostParams(Box<[HostParam]>);

impl Default for HostParams {
    fn default() -> Self {
        Self(Param::all().map(HostParam::new).collect())
    }
}

impl HostParams {
    /// Parameters that hold these values. What a host resets each to is still the table's default.
    pub(crate) fn starting_from(settings: &Settings) -> Self {
        let this = Self::default();
        for param in settings.changed() {
            let fraction = param.normalise(settings.get(param));
            // SAFETY: the pointer is to a parameter that `this` keeps alive, and no host has it yet.
            unsafe { this.pointer(param)._internal_set_normalized_value(fraction) };
        }
        this
    }

    /// The value that the user set, without the host's modulation.
    pub fn get(&self, param: Param) -> f32 {
        param.denormalise(self.0[param.index()].chosen())
    }

    /// The framework's handle for a parameter. It is valid for as long as `self` is.
    pub fn pointer(&self, param: Param) -> ParamPtr {
        match &self.0[param.index()] {
            HostParam::Toggle(host) => host.as_ptr(),
            HostParam::Stepped(host) => host.as_ptr(),
            HostParam::Continuous(host) => host.as_ptr(),
        }
    }

    /// Tells the host that the user has taken hold of a control.
    pub fn begin(&self, setter: &ParamSetter, param: Param) {
        // SAFETY: the pointer is to a parameter that `self` keeps alive.
        unsafe { setter.raw_context.raw_begin_set_parameter(self.pointer(param)) }
    }

    /// Asks the host for a value in the parameter's unit. It may take effect only with the next block.
    pub fn set(&self, setter: &ParamSetter, param: Param, value: f32) {
        let (pointer, fraction) = (self.pointer(param), param.normalise(value));
        // SAFETY: the pointer is to a parameter that `self` keeps alive.
        unsafe { setter.raw_context.raw_set_parameter_normalized(pointer, fraction) }
    }

    /// Tells the host that the user has let go of a control.
    pub fn end(&self, setter: &ParamSetter, param: Param) {
        // SAFETY: the pointer is to a parameter that `self` keeps alive.
        unsafe { setter.raw_context.raw_end_set_parameter(self.pointer(param)) }
    }

    /// The id, handle and group of every parameter.
    pub(crate) fn map(&self) -> Vec<(String, ParamPtr, String)> {
        Param::all()
            .map(|param| (param.id().to_owned(), self.pointer(param), group(param)))
            .collect()
    }
}

/// The effect that a parameter belongs to, or "" for a global one.
fn group(param: Param) -> String {
    let prefix = |param: Param| param.id().split_once('.').map(|(prefix, _)| prefix);
    let switch = params::EFFECTS.iter().find(|&&switch| prefix(switch) == prefix(param));
    switch.map_or("", |switch| switch.name()).to_owned()
}

/// A parameter's value as a saved state holds it.
pub(crate) fn stored(param: Param, value: f32) -> ParamValue {
    match (param.range(), param.steps()) {
        (Range::Toggle, _) => ParamValue::Bool(value != 0.0),
        (_, Some(_)) => ParamValue::I32(value as i32),
        (_, None) => ParamValue::F32(param.normalise(value)),
    }
}

/// A saved value in the parameter's unit, or `None` if it has the wrong type or is out of range.
pub(crate) fn restore(param: Param, saved: &ParamValue) -> Option<f32> {
    let (min, max) = param.bounds();
    match (stored(param, min), saved) {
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

/// Keeps a [`Settings`] in step with the host. Automation can cut blocks down to one sample, so it
/// converts only the values that moved.
pub(crate) struct Follower {
    fractions: Box<[f32]>,
}

impl Default for Follower {
    fn default() -> Self {
        Self { fractions: Param::all().map(|_| f32::NAN).collect() }
    }
}

impl Follower {
    /// Never allocates.
    pub fn update(&mut self, host: &HostParams, settings: &mut Settings) {
        for ((param, host), last) in Param::all().zip(&host.0).zip(&mut self.fractions) {
            let fraction = host.heard();
            if fraction != *last {
                *last = fraction;
                settings.set_nearest(param, param.denormalise(fraction));
            }
        }
    }
}
