//! How a parameter's number is shown and typed.
//!
//! Adaptive dynamics cuts more as its margin falls. The editor turns that over, so that up is more.

use lapstrake::settings::choices::DynamicsMode;
use lapstrake::settings::params::{self, DYNAMICS_MARGIN, DYNAMICS_MODE, DYNAMICS_TILT};
use lapstrake::settings::{Param, SettingError, Settings};

use super::format;

/// Depth is read and written as this percentage is.
const PERCENTAGE: Param = params::MIX;

#[derive(Clone, Copy, PartialEq)]
enum Scale {
    Plain,
    Negated,
    /// From 0 % at the widest margin to 100 % at the narrowest.
    Depth,
}

#[derive(Clone, Copy)]
pub struct Reading {
    param: Param,
    scale: Scale,
}

impl Reading {
    pub fn of(settings: &Settings, param: Param) -> Self {
        let shapes_margin = param == DYNAMICS_TILT
            || params::dynamics_nodes().iter().any(|node| node.gain == param);
        let scale = match param {
            DYNAMICS_MARGIN => Scale::Depth,
            _ if shapes_margin && settings.is(DYNAMICS_MODE, DynamicsMode::Adaptive) => {
                Scale::Negated
            }
            _ => Scale::Plain,
        };
        Self { param, scale }
    }

    pub fn name(self) -> &'static str {
        if self.scale == Scale::Depth { "Dynamics Depth" } else { self.param.name() }
    }

    pub fn help(self) -> &'static str {
        match self.scale {
            Scale::Plain => self.param.help(),
            Scale::Negated => "Higher cuts more there. Your host shows it with the opposite sign.",
            Scale::Depth => {
                "How slight a peak is cut. Your host shows it as Dynamics Margin, which falls as it rises."
            }
        }
    }

    /// 1 if the shown number rises with the parameter, or else −1.
    pub fn direction(self) -> f32 {
        if self.scale == Scale::Plain { 1.0 } else { -1.0 }
    }

    /// How far a control is turned up, from 0 to 1.
    pub fn fraction(self, value: f32) -> f32 {
        self.turned(self.param.normalise(value))
    }

    pub fn at_fraction(self, fraction: f32) -> f32 {
        self.param.denormalise(self.turned(fraction))
    }

    pub fn shown(self, value: f32) -> f32 {
        match self.scale {
            Scale::Depth => 100.0 * self.fraction(value),
            _ => self.direction() * value + 0.0,
        }
    }

    pub fn stored(self, shown: f32) -> f32 {
        match self.scale {
            Scale::Depth => self.at_fraction(shown / 100.0),
            _ => self.direction() * shown,
        }
    }

    /// The least and the greatest number shown.
    pub fn bounds(self) -> [f32; 2] {
        [0.0, 1.0].map(|end| self.shown(self.at_fraction(end)))
    }

    pub fn text(self, value: f32) -> String {
        let like = if self.scale == Scale::Depth { PERCENTAGE } else { self.param };
        format::value(like, self.shown(value))
    }

    pub fn allowed(self) -> String {
        let [min, max] = self.bounds();
        match self.scale {
            Scale::Plain => self.param.allowed(),
            Scale::Negated => format!("{min} to {max} {}", self.param.unit().symbol()),
            Scale::Depth => PERCENTAGE.allowed(),
        }
    }

    /// # Errors
    /// A sentence on what to type instead.
    pub fn parse(self, text: &str) -> Result<f32, String> {
        let text = text.trim();
        let parsed = match (self.scale, text.strip_prefix(['-', '\u{2212}', '\u{2013}'])) {
            (Scale::Plain, _) => self.param.parse(text),
            (Scale::Negated, Some(size)) => self.param.parse(size),
            (Scale::Negated, None) => {
                self.param.parse(&format!("-{}", text.trim_start_matches('+')))
            }
            (Scale::Depth, _) => PERCENTAGE.parse(text).map(|depth| self.stored(depth)),
        };
        parsed.map_err(|error| match error {
            SettingError::Ambiguous { .. } => {
                format!(
                    "\"{text}\" could mean two numbers. Use a decimal point and no thousands mark."
                )
            }
            _ => format!("\"{text}\" does not fit. {} takes {}.", self.name(), self.allowed()),
        })
    }

    fn turned(self, fraction: f32) -> f32 {
        if self.scale == Scale::Plain { fraction } else { 1.0 - fraction }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shown_value_can_be_typed_back() {
        for mode in ["curve", "adaptive"] {
            let mut settings = Settings::default();
            settings.set_text("dynamics.mode", mode).unwrap();
            for param in Param::all() {
                let reading = Reading::of(&settings, param);
                for step in 0..=20 {
                    let exact = reading.at_fraction(step as f32 / 20.0);
                    let shown = reading.text(exact);
                    let typed = reading.parse(&shown).unwrap();
                    assert_eq!(reading.text(typed), shown, "{param:?}");
                    let slack = 0.5 + 0.005 * exact.abs();
                    assert!((typed - exact).abs() <= slack, "{param:?}: {shown}");
                }
            }
        }
    }
}
