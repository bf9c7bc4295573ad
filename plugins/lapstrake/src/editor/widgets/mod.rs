//! The editor's own controls. Each control is drawn into a rectangle that the caller has laid out.

mod button;
mod choice;
mod dialog;
mod entry;
mod icon;
mod input;
mod layout;
mod menu;
mod number;
mod paint;
mod param_state;
mod second_click;
mod segmented;
mod text;
mod text_field;

pub use button::{Button, menu_button, row};
pub use choice::{choice_field, choice_list, toggle_button};
pub use dialog::dialog;
pub use entry::select_all;
pub use icon::Icon;
pub use input::{double_clicked, fineness, id, idle_focus, travel, wheel};
pub use layout::Cut;
pub use menu::{Item, Menu};
pub use number::{field, field_width, knob};
use paint::{arc, direction};
pub use paint::{extend_strip, focus_ring, plate, vertical_gradient};
use param_state::value_colour;
pub use param_state::{explain, painter_for, unused_note};
pub use second_click::{absorb_second_click, ignore_second_click};
pub use segmented::segmented;
pub use text::{announce, line, prose, text_width};
pub use text_field::text_field;
