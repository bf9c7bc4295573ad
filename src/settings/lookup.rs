//! Looks up a parameter's properties in the table, and converts its values to and from a host's
//! scale.

use std::fmt;

use super::{Param, Range, SettingError, Unit, params};

impl Param {
    /// Every parameter, in the order of the table.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..params::COUNT as u16).map(Self)
    }

    /// The parameter with this id, in any letter case.
    ///
    /// # Errors
    /// [`SettingError::UnknownId`], with the nearest id if one is close.
    pub fn find(id: &str) -> Result<Self, SettingError> {
        let wanted = id.trim().to_lowercase();
        Self::all().find(|param| param.id() == wanted).ok_or_else(|| {
            let likeness =
                |param: &Self| strsim::normalized_damerau_levenshtein(param.id(), &wanted);
            let nearest = Self::all().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
            SettingError::UnknownId {
                id: id.to_owned(),
                suggestion: nearest.filter(|param| likeness(param) >= 0.5),
            }
        })
    }

    /// The parameter's position in [`Param::all`]. The position may differ between releases, so
    /// store the id instead.
    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    /// The parameter's permanent id, such as `gate.threshold`.
    pub fn id(self) -> &'static str {
        params::row(self).id
    }

    /// The name that a host shows, such as "Gate Threshold".
    pub fn name(self) -> &'static str {
        params::row(self).name
    }

    /// One line of help that says what the parameter does.
    pub fn help(self) -> &'static str {
        params::row(self).help
    }

    /// The values that the parameter accepts.
    pub fn range(self) -> Range {
        params::row(self).range
    }

    /// The unit of the parameter's value.
    pub fn unit(self) -> Unit {
        params::row(self).unit
    }

    /// The parameter's value in a new instance.
    pub fn default_value(self) -> f32 {
        params::row(self).default
    }

    /// The parameter's minimum and maximum value.
    pub fn bounds(self) -> (f32, f32) {
        match self.range() {
            Range::Toggle => (0.0, 1.0),
            Range::Choice(names) => (0.0, (names.len() - 1) as f32),
            Range::Integer { min, max }
            | Range::Linear { min, max }
            | Range::Logarithmic { min, max }
            | Range::Cubic { min, max } => (min, max),
        }
    }

    /// The number of steps between the bounds, or `None` for a continuous parameter.
    pub fn steps(self) -> Option<usize> {
        let (min, max) = self.bounds();
        matches!(self.range(), Range::Toggle | Range::Choice(_) | Range::Integer { .. })
            .then_some((max - min) as usize)
    }

    /// The allowed value nearest to `value`, or the default if `value` is NaN.
    ///
    /// Values are rounded to a fine decimal grid, so that a value which passes through a host's
    /// 0-to-1 scale comes back exactly as it was typed.
    pub fn nearest(self, value: f32) -> f32 {
        if value.is_nan() {
            return self.default_value();
        }
        let (min, max) = self.bounds();
        let value = f64::from(value.clamp(min, max));
        let per_unit = match self.range() {
            Range::Toggle | Range::Choice(_) | Range::Integer { .. } => 1.0,
            Range::Linear { .. } | Range::Cubic { .. } => 100.0,
            Range::Logarithmic { .. } => 10f64.powi(4 - value.log10().floor() as i32),
        };
        // Adding zero turns -0 into 0.
        ((value * per_unit).round() / per_unit) as f32 + 0.0
    }

    /// Converts `value` to a fraction of the range, which is how hosts store it.
    pub fn normalise(self, value: f32) -> f32 {
        let (min, max) = self.warped_bounds();
        ((self.warp(self.nearest(value)) - min) / (max - min)) as f32
    }

    /// The allowed value nearest to this fraction of the range.
    pub fn denormalise(self, fraction: f32) -> f32 {
        let (min, max) = self.warped_bounds();
        let warped = min + (max - min) * f64::from(fraction.clamp(0.0, 1.0));
        self.nearest(match self.range() {
            Range::Logarithmic { .. } => warped.exp(),
            Range::Cubic { .. } => warped.powi(3),
            _ => warped,
        } as f32)
    }

    fn warp(self, value: f32) -> f64 {
        let value = f64::from(value);
        match self.range() {
            Range::Logarithmic { .. } => value.ln(),
            Range::Cubic { .. } => value.cbrt(),
            _ => value,
        }
    }

    fn warped_bounds(self) -> (f64, f64) {
        let (min, max) = self.bounds();
        (self.warp(min), self.warp(max))
    }
}

impl fmt::Debug for Param {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.id())
    }
}
