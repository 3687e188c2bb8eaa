//! The window's size and scale, whether it is open or not.
//!
//! A project saves the size in logical pixels. Hosts count physical ones, except on macOS.

use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use egui::{Vec2, vec2};
use nice_plug::editor::ResizeHint;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug_egui::baseview::WindowSize;

use crate::editor::layout::{DEFAULT_SIZE, MAX_SIZE, MIN_SIZE};
use crate::plugin::Link;

const SCALES: RangeInclusive<f64> = 0.25..=8.0;

pub fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

pub fn resize_hint() -> ResizeHint {
    ResizeHint::RESIZABLE
        .with_min_max_logical_size(Some(logical(MIN_SIZE)), Some(logical(MAX_SIZE)))
}

/// On macOS the system alone scales.
pub fn is_usable_scale(scale: f64) -> bool {
    SCALES.contains(&scale) && !cfg!(target_os = "macos")
}

#[derive(Default)]
struct State {
    /// Physical pixels per logical one: the open window's, or else the latest that was heard of.
    scale: f64,
    /// The size of the open window.
    actual: Option<NativeSize<u32>>,
    /// The size that the host takes the window to have.
    known_to_host: Option<NativeSize<u32>>,
    /// Until then, sizes are steps in the window's making and not the user's choice.
    is_shown: bool,
    /// The host is to be told the least size, once.
    understates: bool,
    /// The size to ask for after that.
    to_restore: Option<LogicalSize<f32>>,
}

pub struct Geometry {
    link: Arc<Link>,
    state: Mutex<State>,
}

impl Geometry {
    pub fn new(link: Arc<Link>) -> Self {
        let state = State {
            scale: 1.0,
            ..State::default()
        };
        Self {
            link,
            state: Mutex::new(state),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn scale(&self) -> f64 {
        self.state().scale
    }

    /// The host's scale, for a window that is yet to open. The system's own may overrule it then.
    pub fn suggest_scale(&self, scale: f64) -> bool {
        let (mut state, is_usable) = (self.state(), is_usable_scale(scale));
        if is_usable && state.actual.is_none() {
            state.scale = scale;
        }
        is_usable
    }

    /// The size to open at.
    pub fn saved_size(&self) -> LogicalSize<f32> {
        let saved = self.link.window_size();
        let saved = saved.map(|[width, height]| vec2(width as f32, height as f32));
        logical(saved.unwrap_or(DEFAULT_SIZE).clamp(MIN_SIZE, MAX_SIZE))
    }

    fn size(&self) -> NativeSize<u32> {
        let actual = self.state().actual;
        actual.unwrap_or_else(|| NativeSize::from_size(self.saved_size().into(), self.scale()))
    }

    /// The size, which the host then knows.
    pub fn size_for_host(&self) -> NativeSize<u32> {
        let understates = std::mem::take(&mut self.state().understates);
        let size = if understates {
            self.constrain(NativeSize::new(1, 1))
        } else {
            self.size()
        };
        self.note_host_knows(size);
        size
    }

    /// See [`View::start_small`](crate::plugin::View::start_small).
    pub fn start_small(&self) {
        let size = self.saved_size();
        let mut state = self.state();
        (state.understates, state.to_restore) = (true, Some(size));
    }

    pub fn take_size_to_restore(&self) -> Option<LogicalSize<f32>> {
        self.state().to_restore.take()
    }

    pub fn note_host_knows(&self, size: NativeSize<u32>) {
        self.state().known_to_host = Some(size);
    }

    /// The size of a window that is shown, if the host was given another.
    pub fn take_correction(&self) -> Option<NativeSize<u32>> {
        let size = self.size();
        let mut state = self.state();
        let is_wrong = state.is_shown && state.known_to_host.is_some_and(|known| known != size);
        is_wrong.then(|| *state.known_to_host.insert(size))
    }

    pub fn constrain(&self, size: NativeSize<u32>) -> NativeSize<u32> {
        resize_hint().adjust_size(size, self.size(), self.scale())
    }

    /// The window has been made, or has a new size or scale.
    pub fn note_window(&self, size: WindowSize) {
        let mut state = self.state();
        state.scale = size.scale_factor;
        state.actual = Some(NativeSize::from_logical_or_physical(
            size.logical,
            size.physical,
        ));
        if state.is_shown {
            drop(state);
            self.save_size();
        }
    }

    pub fn note_shown(&self) {
        self.state().is_shown = true;
    }

    pub fn note_closed(&self) {
        let mut state = self.state();
        *state = State {
            scale: state.scale,
            ..State::default()
        };
    }

    /// Makes the open window's size the project's, unless only rounding tells them apart.
    pub fn save_size(&self) {
        let size = self
            .size()
            .to_physical(self.scale())
            .to_logical::<f32>(self.scale());
        let saved = self.saved_size();
        if (size.width - saved.width)
            .abs()
            .max((size.height - saved.height).abs())
            >= 1.0
        {
            self.link
                .set_window_size([size.width, size.height].map(|side| side.round() as u32));
        }
    }
}
