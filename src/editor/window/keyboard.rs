//! Leaves the keys to the host, so that Space plays after any click in the editor.
//!
//! egui-baseview takes the focus at each click, and keeps it. The editor needs it only while text
//! is being typed, and from a Tab that leaves the text until the next click or Escape.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use egui::{Context, Event, Key, RawInput};
use nice_plug_egui::{Frame, KeyCapture};

use super::system;

#[derive(Default)]
pub struct Keyboard {
    has_keys: Arc<AtomicBool>,
    is_tabbing: bool,
}

/// Keeps the host's keys from egui, on systems that show them to the window first.
struct Filter {
    has_keys: Arc<AtomicBool>,
}

impl egui::Plugin for Filter {
    fn debug_name(&self) -> &'static str {
        "keys for the host"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        if !self.has_keys.load(Relaxed) {
            // On losing the focus egui would also forget that Shift is held for a fine drag.
            input.events.retain(|event| {
                !matches!(
                    event,
                    Event::Key { pressed: true, .. } | Event::Text(_) | Event::WindowFocused(false)
                )
            });
        }
    }
}

impl Keyboard {
    pub fn install(&self, context: &Context, frame: &mut Frame) {
        context.add_plugin(Filter {
            has_keys: Arc::clone(&self.has_keys),
        });
        listen(frame, false);
    }

    /// To be called after each frame's widgets.
    pub fn update(&mut self, context: &Context, frame: &mut Frame) {
        let (tabbed, clicked) =
            context.input(|input| (input.key_pressed(Key::Tab), input.pointer.any_pressed()));
        let has_focused_widget = context.egui_wants_keyboard_input();
        // Tab from the last widget gives the focus to the first one only in the next frame.
        self.is_tabbing = tabbed || (self.is_tabbing && has_focused_widget && !clicked);
        let wants_keys = self.is_tabbing || context.text_edit_focused();
        if self.has_keys.swap(wants_keys, Relaxed) != wants_keys {
            listen(frame, wants_keys);
            if wants_keys {
                // It fails only for a window that cannot be seen, and so cannot be typed in.
                let _ = frame.baseview_window().focus();
            }
        }
        if !wants_keys && frame.baseview_window().has_focus() {
            system::return_focus(frame.baseview_window());
        }
    }
}

fn listen(frame: &mut Frame, is_on: bool) {
    frame.set_key_capture(if is_on {
        KeyCapture::CaptureAll
    } else {
        KeyCapture::IgnoreAll
    });
    system::listen_for_keys(frame.baseview_window(), is_on);
}
