//! The editor in a host's window.

mod handle;
mod resizing;
#[cfg_attr(not(target_os = "linux"), path = "not_x11.rs")]
mod x11;

use std::cell::RefCell;
use std::error::Error;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock, Weak};
use std::time::Duration;

use atomic_float::AtomicF64;
use egui::{Vec2, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier, create_egui_editor,
};

use super::analysis::HOP_SECONDS;

use super::layout::{DEFAULT_SIZE, MAX_SIZE, MIN_SIZE};
use super::{Editor, Session, Subscription, theme};
use crate::plugin::{Link, View};
use resizing::ResizeSender;
use x11::Native;

/// What lasts from one opening of the window to the next.
///
/// nice-plug-egui 0.6 neither saves the size nor says when its window closes. So each opening gets
/// an app of its own, at the saved size, which is dropped with the window.
pub struct Window {
    link: Arc<Link>,
    repaint: RepaintNotifier,
    session: Arc<Session>,
    /// Alive if a system has yet to free the last window when the next one opens.
    subscription: RefCell<Weak<Subscription>>,
    /// Physical pixels per logical one, as last heard from the system or the host.
    scale: Arc<AtomicF64>,
}

impl View for Window {
    fn create(link: Arc<Link>) -> Option<Self> {
        let repaint = RepaintNotifier::new();
        let waker = repaint.clone();
        link.monitor().set_waker(move || waker.request_repaint());
        Some(Self {
            link,
            repaint,
            session: Arc::default(),
            subscription: RefCell::default(),
            scale: Arc::new(AtomicF64::new(1.0)),
        })
    }
}

fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

impl Window {
    fn logical_size(&self) -> LogicalSize<f32> {
        let saved = self
            .link
            .window_size()
            .map(|[width, height]| vec2(width as f32, height as f32));
        logical(saved.unwrap_or(DEFAULT_SIZE).clamp(MIN_SIZE, MAX_SIZE))
    }
}

impl nice_plug::editor::Editor for Window {
    type Handle = handle::Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        host_scale: Option<f64>,
        host: GuiContext,
        host_methods: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        if let Some(scale) = host_scale {
            self.scale.store(scale, Relaxed);
        }
        let subscription = self.subscription.borrow().upgrade();
        let subscription = subscription.unwrap_or_else(|| Subscription::start(&self.link));
        self.subscription.replace(Arc::downgrade(&subscription));
        let editor = Editor::with(subscription, Arc::clone(&self.session), host.clone());
        let (native, format) = (Arc::default(), host.plugin_api());
        let (resize_sender, resize_receiver, host_methods) = match host_methods {
            Some(methods) if cfg!(target_os = "linux") => {
                let (resize_sender, resize_receiver, methods) = resizing::lead(methods);
                (Some(resize_sender), Some(resize_receiver), Some(methods))
            }
            methods => (None, None, methods),
        };
        let app = App {
            editor,
            resize_sender,
            native: Arc::clone(&native),
            scale: Arc::clone(&self.scale),
        };
        let settings = EguiNiceSettings::new()
            .with_tile("Unhiss")
            .with_resize_hint(self.resize_hint())
            // There is nothing new to draw between two spectra.
            .with_repaint_poll_interval(Duration::from_secs_f32(HOP_SECONDS));
        let state = EguiEditorState::from_size(self.logical_size(), 1.0);
        let spawned = create_egui_editor(state, self.repaint.clone(), settings, app)
            .ok_or("egui offers no editor")?
            .spawn(parent, wait_for_parent, host_scale, host, host_methods)?;
        Ok(handle::wrap(spawned, native, resize_receiver, format))
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(self.logical_size().into(), self.scale.load(Relaxed))
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::RESIZABLE
            .with_min_max_logical_size(Some(logical(MIN_SIZE)), Some(logical(MAX_SIZE)))
    }
}

struct App {
    editor: Editor,
    resize_sender: Option<ResizeSender>,
    native: Arc<OnceLock<Native>>,
    scale: Arc<AtomicF64>,
}

impl App {
    fn remember(&self, size: Vec2) {
        let sides = [size.x, size.y].map(|side| side.round() as u32);
        self.editor.link.set_window_size(sides);
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        if let Some(native) = Native::of(frame.baseview_window()) {
            self.native.get_or_init(|| native);
        }
        theme::install(&context);
        self.scale
            .store(frame.baseview_window().size().scale_factor, Relaxed);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut Frame) {
        // A state that is loaded into an open window does not resize it, so its size must not stay.
        if self.editor.link.window_size().is_some() {
            self.remember(ui.ctx().content_rect().size());
        }
        match (self.editor.show(ui), &mut self.resize_sender) {
            (Some(size), Some(resize_sender)) => resize_sender.wish(logical(size)),
            (Some(size), None) => ui.send_viewport_cmd(egui::ViewportCommand::InnerSize(size)),
            (None, _) => {}
        }
    }

    fn resized(&mut self, size: WindowSize) {
        self.scale.store(size.scale_factor, Relaxed);
        self.remember(vec2(size.logical.width as f32, size.logical.height as f32));
    }
}
