//! The interface through which the editor reads and changes the plugin.

use lapstrake::engine::Monitor;
use lapstrake::listening::Comparison;
use lapstrake::settings::{Captures, Param, Settings};

use super::ViewState;
use crate::Solo;

/// The editor's access to the plugin and, through the plugin, to the DAW.
pub trait Host {
    /// The plugin's current settings. A value from [`Host::set`] may take a while to appear here.
    fn settings(&self) -> Settings;
    /// Starts an automation gesture.
    fn begin(&self, param: Param);
    /// Sets a parameter to a value in the parameter's own unit. Call this between [`Host::begin`]
    /// and [`Host::end`].
    fn set(&self, param: Param, value: f32);
    /// Ends an automation gesture.
    fn end(&self, param: Param);
    /// Replaces the denoiser's learned noise profile and the sound that Freeze holds.
    fn set_captures(&self, captures: &Captures);
    /// Plays one part of the sound alone, or ends the solo if `solo` is `None`. A solo is never
    /// saved in a project or included in an offline export.
    fn set_solo(&self, solo: Option<Solo>);
    /// The sample rate, in hertz.
    fn sample_rate(&self) -> f32;
    /// The number of channels on the track.
    fn channels(&self) -> usize;
    /// The queues that carry audio, curves and block sizes from the audio thread to the displays.
    fn monitor(&self) -> &Monitor;
    /// The A/B comparison, which holds both snapshots and the blind listening test.
    fn comparison(&self) -> &Comparison;
    /// The state of the window that is stored in the project.
    fn view(&self) -> ViewState;
    /// Stores the state of the window in the project.
    fn set_view(&self, view: ViewState);
}
