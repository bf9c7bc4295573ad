//! Fits the window to the monitor, and leaves the stored size and zoom for a larger monitor.

use egui::{Vec2, vec2};
use nice_plug::editor::dpi::{LogicalSize, Size};

use super::ViewState;

/// The points that are left free for the title bar and for the host's own toolbar.
const HOST_FRAME: Vec2 = vec2(16.0, 100.0);
/// A reduced zoom is a whole number of steps of 5%.
const ZOOM_STEPS_PER_UNIT: f32 = 20.0;
/// Text cannot be read at a lower zoom than this.
const LEAST_ZOOM: f32 = 0.5;

/// A window's size and magnification.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geometry {
    /// The width and height in the editor's points, before zoom.
    pub size: Vec2,
    pub zoom: f32,
}

impl Geometry {
    fn of(view: &ViewState) -> Self {
        Self { size: view.window_size(), zoom: view.window_zoom() }
    }

    /// The width and height in the system's points.
    pub fn zoomed_size(self) -> Vec2 {
        self.size * self.zoom
    }
}

/// What is known of the monitor that the window is on.
pub struct MonitorFit {
    /// The system's pixels per point, as last seen.
    pub scale_factor: f64,
    work_area: Option<Size>,
    /// The stored geometry, if the user has dragged the window to that size on this monitor.
    dragged_to: Option<Geometry>,
}

impl Default for MonitorFit {
    fn default() -> Self {
        Self { scale_factor: 1.0, work_area: None, dragged_to: None }
    }
}

impl MonitorFit {
    pub fn knows_work_area(&self) -> bool {
        self.work_area.is_some()
    }

    /// Sets the size of the monitor, less the desktop's panels. `None` means that it is unknown.
    pub fn set_work_area(&mut self, work_area: Option<Size>) {
        if self.work_area != work_area {
            self.work_area = work_area;
            self.dragged_to = None;
        }
    }

    /// The geometry that the window takes for a stored view. The size gives way before the zoom
    /// does, because a user who zooms needs large text more than a large display.
    pub fn geometry(&self, stored: &ViewState) -> Geometry {
        let wanted = Geometry::of(stored);
        let Some(work_area) = self.work_area else { return wanted };
        let work_area: LogicalSize<f32> = work_area.to_logical(self.scale_factor);
        let room = vec2(work_area.width, work_area.height) - HOST_FRAME;

        let steps = (room * ZOOM_STEPS_PER_UNIT / ViewState::SMALLEST).min_elem().floor();
        let zoom = wanted.zoom.min(steps / ZOOM_STEPS_PER_UNIT).max(LEAST_ZOOM);
        if self.dragged_to == Some(wanted) {
            return Geometry { zoom, ..wanted };
        }
        Geometry { size: wanted.size.min((room / zoom).floor()).max(ViewState::SMALLEST), zoom }
    }

    /// The stored view, with the size and zoom that the window really has.
    pub fn view_to_show(&self, stored: ViewState) -> ViewState {
        let Geometry { size, zoom } = self.geometry(&stored);
        ViewState { size: size.into(), zoom, ..stored }
    }

    /// The view to store once the user has edited the shown one. A size or a zoom that only the
    /// monitor imposed is not stored.
    pub fn view_to_store(&mut self, stored: &ViewState, mut edited: ViewState) -> ViewState {
        let shown = self.geometry(stored);
        if edited.zoom == shown.zoom {
            edited.zoom = stored.zoom;
        }
        if Vec2::from(edited.size) == shown.size {
            edited.size = stored.size;
        } else {
            self.dragged_to = Some(Geometry::of(&edited));
        }
        edited
    }
}

#[cfg(test)]
mod tests {
    use nice_plug::editor::dpi::PhysicalSize;

    use super::*;

    fn monitor(width: u32, height: u32, scale_factor: f64) -> MonitorFit {
        let work_area = Some(PhysicalSize::new(width, height).into());
        MonitorFit { scale_factor, work_area, dragged_to: None }
    }

    #[test]
    fn no_window_is_larger_than_its_monitor() {
        for (width, height) in [(1366, 768), (1920, 1080), (1080, 1920), (3840, 2160)] {
            for scale_factor in [1.0, 1.25, 1.5] {
                let fit = monitor(width, height, scale_factor);
                let room = vec2(width as f32, height as f32) / scale_factor as f32 - HOST_FRAME;
                for zoom in [1.0, 1.25, 2.0] {
                    for size in [ViewState::SMALLEST, ViewState::USUAL, vec2(4000.0, 3000.0)] {
                        let stored = ViewState { size: size.into(), zoom, ..Default::default() };
                        let shown = fit.geometry(&stored);
                        let excess = (shown.zoomed_size() - room).max_elem();
                        assert!(excess < 0.01, "{shown:?} in {room:?}");
                        let fits_as_stored = (size * zoom - room).max_elem() <= 0.0;
                        assert_eq!(shown == Geometry::of(&stored), fits_as_stored, "{shown:?}");
                    }
                }
            }
        }
    }

    #[test]
    fn only_the_users_own_changes_are_stored() {
        let mut fit = monitor(1920, 1080, 1.0);
        let stored = ViewState { zoom: 2.0, ..Default::default() };
        let shown = fit.view_to_show(stored.clone());
        assert_eq!((shown.size, shown.zoom), ([1120.0, 612.0], 1.6));
        assert_eq!(fit.view_to_store(&stored, shown.clone()), stored);

        let zoomed = fit.view_to_store(&stored, ViewState { zoom: 1.25, ..shown.clone() });
        assert_eq!(zoomed, ViewState { zoom: 1.25, ..stored.clone() });

        // The user may drag the window beyond the monitor, but the next window fits again.
        let size = [1400.0, 700.0];
        let dragged = fit.view_to_store(&stored, ViewState { size, ..shown });
        assert_eq!(dragged, ViewState { size, ..stored });
        assert_eq!(fit.geometry(&dragged), Geometry { size: size.into(), zoom: 1.6 });
        assert_eq!(monitor(1920, 1080, 1.0).geometry(&dragged).size, vec2(1190.0, 612.0));
    }
}
