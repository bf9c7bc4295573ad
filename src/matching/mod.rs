//! EQ match: sets the equaliser so that one sound takes on the tonal balance of another.
//!
//! An [`AverageSpectrum`] measures each sound, and [`match_eq`] fits the free nodes of `curve` to
//! the difference between the two spectra. Everything in this module allocates, so do not call it
//! on an audio thread.
//!
//! ```
//! use lapstrake::matching::{AverageSpectrum, match_eq};
//! use lapstrake::{effect::nodes_db, settings::{Settings, params}};
//!
//! let bright: Vec<f32> = (0..96_000).map(|_| fastrand::f32() - 0.5).collect();
//! let dull: Vec<f32> = bright.windows(2).map(|pair| pair[0] + 0.5 * pair[1]).collect();
//! let mut input = AverageSpectrum::new(48_000.0, 1)?;
//! let mut reference = input.clone();
//! input.push(&[&bright])?;
//! reference.push(&[&dull])?;
//!
//! let mut settings = Settings::default();
//! match_eq(&input, &reference, 1.0, &mut settings)?;
//! assert!(nodes_db(&settings, params::curve_nodes(), 16_000.0) < -2.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bands;
mod error;
mod fit;
mod hiss;
mod spectrum;
mod target;

pub use error::{MatchError, Side};
pub use spectrum::AverageSpectrum;

use crate::settings::params::{self, Node};
use crate::settings::{Param, Settings};
use target::Target;

/// Turns `curve` on, and sets as many of its free nodes as are needed to give `input` the tonal
/// balance of `reference`. Returns the nodes that were set. `amount` scales the change, from 0 to
/// 1.
///
/// A node is free if all its parameters are at their defaults. Other nodes are kept, and the new
/// nodes correct the difference that remains. The two sounds may differ in level, sample rate and
/// number of channels. At the full amount, the input keeps its loudness. A band is never boosted if
/// it contains only hiss, or if an existing cut or notch removes it.
///
/// # Errors
/// A sound is silent or too short, or no node is free. The settings are then unchanged.
pub fn match_eq(
    input: &AverageSpectrum,
    reference: &AverageSpectrum,
    amount: f32,
    settings: &mut Settings,
) -> Result<Vec<Node>, MatchError> {
    input.check(Side::Input)?;
    reference.check(Side::Reference)?;
    let is_default = |param: Param| settings.get(param) == param.default_value();
    let (mut free, placed): (Vec<Node>, Vec<Node>) =
        params::curve_nodes().iter().partition(|node| node.params().all(is_default));
    if free.is_empty() {
        return Err(MatchError::NoFreeNode);
    }
    let amount = if amount > 0.0 { amount.min(1.0) } else { 0.0 };
    let bands = fit::fit(&Target::new(input, reference, amount, settings, &placed), free.len());
    free.truncate(bands.len());
    for (node, band) in free.iter().zip(bands) {
        settings.choose(node.shape, band.shape);
        settings.set_nearest(node.freq, band.hz);
        settings.set_nearest(node.gain, band.gain_db);
        settings.set_nearest(node.q, band.q);
    }
    settings.set_nearest(params::CURVE_ENABLED, 1.0);
    Ok(free)
}
