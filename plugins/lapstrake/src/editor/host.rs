//! What the editor needs of the plugin.

use lapstrake::engine::Monitor;
use lapstrake::listening::Comparison;
use lapstrake::settings::{Captures, Param, Settings};

use super::ViewState;
use crate::Solo;

/// The plugin, as the editor sees it.
pub trait Host {
    /// The settings now. A host may take a while to apply [`Host::set`].
    fn settings(&self) -> Settings;
    /// Starts an automation gesture.
    fn begin(&self, param: Param);
    /// Changes a parameter, in its own unit, within a gesture.
    fn set(&self, param: Param, value: f32);
    /// Ends an automation gesture.
    fn end(&self, param: Param);
    /// Replaces the noise profile and the frozen sound.
    fn set_captures(&self, captures: &Captures);
    /// Plays one part of the sound alone, or all of it again. No project or bounce keeps a solo.
    fn set_solo(&self, solo: Option<Solo>);
    /// The sample rate, in hertz.
    fn sample_rate(&self) -> f32;
    /// The number of channels on the track.
    fn channels(&self) -> usize;
    /// The queues from the audio thread.
    fn monitor(&self) -> &Monitor;
    /// The A and B snapshots and the listening test.
    fn comparison(&self) -> &Comparison;
    /// What the project remembers of the window.
    fn view(&self) -> ViewState;
    /// Stores the state of the window in the project.
    fn set_view(&self, view: ViewState);
}
