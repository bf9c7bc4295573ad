//! Makes up for a lost release of the mouse button.
//!
//! The window library drops a release that directly follows the pointer's leaving the window. The
//! drag would then go on, with its automation gesture open, until the next click.

use egui::{Context, Event, Modifiers, PointerButton, Pos2, RawInput};

pub struct ReleaseGuard<F> {
    is_button_up: F,
    /// Where the pointer last was, while the button is down.
    held_at: Option<Pos2>,
    has_left: bool,
}

impl<F: Fn() -> bool> ReleaseGuard<F> {
    pub fn new(is_button_up: F) -> Self {
        Self { is_button_up, held_at: None, has_left: false }
    }

    fn mend(&mut self, events: &mut Vec<Event>) {
        let button = PointerButton::Primary;
        let is_click = |event: &Event| matches!(event, Event::PointerButton { .. });
        // Before the new events, so that the movement since the release drags nothing.
        if self.has_left
            && !events.iter().any(is_click)
            && let Some(pos) = self.held_at.filter(|_| (self.is_button_up)())
        {
            let modifiers = Modifiers::NONE;
            events.insert(0, Event::PointerButton { pos, button, pressed: false, modifiers });
        }
        for event in events {
            match *event {
                Event::PointerButton { pos, button: which, pressed, .. } if which == button => {
                    (self.held_at, self.has_left) = (pressed.then_some(pos), false);
                }
                Event::PointerMoved(pos) => self.held_at = self.held_at.and(Some(pos)),
                Event::PointerGone => self.has_left = true,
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
        self.mend(&mut input.events);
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
        let mut mended = |mut events| {
            guard.mend(&mut events);
            events
        };
        mended(vec![click(start, true), Event::PointerMoved(edge), Event::PointerGone]);
        assert_eq!(mended(vec![]), []);
        is_up.set(true);
        assert_eq!(mended(vec![back.clone()]), [click(edge, false), back]);
        assert_eq!(mended(vec![]), []);
    }
}
