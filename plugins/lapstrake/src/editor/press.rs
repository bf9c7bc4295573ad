//! Delays the first pointer movement after a mouse button press until the next frame.
//!
//! egui picks the control under a press from the pointer's last position in the frame. If the first
//! movement of a quick drag came in the same frame, the drag would grab a different control.

use egui::{Context, Event, RawInput, Ui};

#[derive(Default)]
pub struct PressGuard {
    /// The first move after a press and all later events, which wait for the next frame.
    deferred: Vec<Event>,
}

impl egui::Plugin for PressGuard {
    fn debug_name(&self) -> &'static str {
        "press guard"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        input.events.splice(..0, self.deferred.drain(..));
        let mut pressed_at = None;
        let first_move = input.events.iter().position(|event| match *event {
            Event::PointerButton { pos, pressed: true, .. } => {
                pressed_at = Some(pos);
                false
            }
            Event::PointerMoved(pos) => pressed_at.is_some_and(|pressed_at| pressed_at != pos),
            _ => false,
        });
        if let Some(first_move) = first_move {
            self.deferred = input.events.split_off(first_move);
        }
    }

    fn on_end_pass(&mut self, ui: &mut Ui) {
        if !self.deferred.is_empty() {
            ui.request_repaint();
        }
    }
}
