//! Supplies a mouse button release that the window library has lost.
//!
//! The library drops a release that comes directly after the pointer leaves the window. The drag
//! would then go on, with its automation gesture open, until the next click.

use egui::{Context, Event, Modifiers, PointerButton, Pos2, RawInput};

pub struct ReleaseGuard<F> {
    /// Asks the operating system whether the primary button is up.
    is_button_up: F,
    /// The pointer's last position while the primary button is down, or `None` while it is up.
    held_at: Option<Pos2>,
    has_left_window: bool,
}

impl<F: Fn() -> bool> ReleaseGuard<F> {
    pub fn new(is_button_up: F) -> Self {
        Self { is_button_up, held_at: None, has_left_window: false }
    }

    fn insert_lost_release(&mut self, events: &mut Vec<Event>) {
        let button = PointerButton::Primary;
        let is_click = |event: &Event| matches!(event, Event::PointerButton { .. });
        // The release goes before the new events, so that any movement since then drags nothing.
        if self.has_left_window
            && !events.iter().any(is_click)
            && let Some(pos) = self.held_at.filter(|_| (self.is_button_up)())
        {
            let modifiers = Modifiers::NONE;
            events.insert(0, Event::PointerButton { pos, button, pressed: false, modifiers });
        }
        for event in events {
            match *event {
                Event::PointerButton { pos, button: which, pressed, .. } if which == button => {
                    (self.held_at, self.has_left_window) = (pressed.then_some(pos), false);
                }
                Event::PointerMoved(pos) => self.held_at = self.held_at.and(Some(pos)),
                Event::PointerGone => self.has_left_window = true,
                _ => {}
            }
        }
    }
}

impl<F: Fn() -> bool + Send + Sync + 'static> egui::Plugin for ReleaseGuard<F> {
    fn debug_name(&self) -> &'static str {
        "release guard"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        self.insert_lost_release(&mut input.events);
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use egui::pos2;

    use super::*;

    #[test]
    fn a_release_outside_the_window_is_supplied_once() {
        let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
        let click = |pos, pressed| Event::PointerButton { pos, button, pressed, modifiers };
        let (start, edge, back) =
            (pos2(5.0, 5.0), pos2(0.0, 5.0), Event::PointerMoved(pos2(9.0, 9.0)));
        let is_up = Cell::new(false);
        let mut guard = ReleaseGuard::new(|| is_up.get());
        let mut guarded = |mut events| {
            guard.insert_lost_release(&mut events);
            events
        };
        guarded(vec![click(start, true), Event::PointerMoved(edge), Event::PointerGone]);
        assert_eq!(guarded(vec![]), []);
        is_up.set(true);
        assert_eq!(guarded(vec![back.clone()]), [click(edge, false), back]);
        assert_eq!(guarded(vec![]), []);
    }
}
