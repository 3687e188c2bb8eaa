//! The editor in a host's window.

mod app;
mod geometry;
mod handle;
mod keyboard;
mod resizing;
#[cfg_attr(windows, path = "system/windows.rs")]
#[cfg_attr(target_os = "macos", path = "system/macos.rs")]
#[cfg_attr(not(any(windows, target_os = "macos")), path = "system/x11.rs")]
mod system;
mod top_bar;
mod widget_map;

use std::cell::RefCell;
use std::error::Error;
use std::sync::{Arc, Weak};
use std::time::Duration;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug::prelude::PluginApi;
use nice_plug_egui::{EguiEditorState, EguiNiceSettings, RepaintNotifier, create_egui_editor};

use super::analysis::HOP_SECONDS;

use super::{Editor, Session, Subscription};
use crate::plugin::{Link, View};
use app::App;
use geometry::Geometry;
use keyboard::Keyboard;
use top_bar::TopBar;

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
    geometry: Arc<Geometry>,
    top_bar: Option<TopBar>,
}

impl Window {
    /// A window in which `show` draws a strip of this height above the editor.
    pub fn with_top_bar(
        link: Arc<Link>,
        height: f32,
        show: impl Fn(&mut egui::Ui) + Send + Sync + 'static,
    ) -> Option<Self> {
        let top_bar = TopBar {
            height,
            show: Arc::new(show),
        };
        if link.window_size().is_none() {
            let size = top_bar.window_size(super::DEFAULT_SIZE);
            link.set_window_size([size.x as u32, size.y as u32]);
        }
        Some(Self {
            top_bar: Some(top_bar),
            ..Self::create(link)?
        })
    }
}

impl View for Window {
    fn create(link: Arc<Link>) -> Option<Self> {
        if !system::can_open_window() {
            return None;
        }
        let repaint = RepaintNotifier::new();
        let waker = repaint.clone();
        link.monitor().set_waker(move || waker.request_repaint());
        Some(Self {
            geometry: Arc::new(Geometry::new(Arc::clone(&link))),
            link,
            repaint,
            session: Arc::default(),
            subscription: RefCell::default(),
            top_bar: None,
        })
    }

    fn suggest_scale(&self, scale: f64) -> bool {
        self.geometry.suggest_scale(scale)
    }

    fn constrain(&self, size: NativeSize<u32>) -> NativeSize<u32> {
        self.geometry.constrain(size)
    }

    fn start_small(&self) {
        self.geometry.start_small();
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
            self.geometry.suggest_scale(scale);
        }
        let subscription = self.subscription.borrow().upgrade();
        let subscription = subscription.unwrap_or_else(|| Subscription::start(&self.link));
        self.subscription.replace(Arc::downgrade(&subscription));
        let editor = Editor::with(subscription, Arc::clone(&self.session), host.clone());
        let (thread, format) = (Arc::<system::WindowThread>::default(), host.plugin_api());
        let (resize_sender, resize_receiver, host_methods) = match host_methods.map(resizing::lead)
        {
            Some((sender, receiver, methods)) => (sender, Some(receiver), Some(methods)),
            None => (None, None, None),
        };
        let app = App {
            editor,
            resize_sender,
            keyboard: (format != PluginApi::Standalone).then(Keyboard::default),
            thread: Arc::clone(&thread),
            geometry: Arc::clone(&self.geometry),
            top_bar: self.top_bar.clone(),
            has_failed: false,
        };
        let settings = EguiNiceSettings::new()
            .with_tile("Unhiss")
            .with_resize_hint(self.resize_hint())
            // There is nothing new to draw between two spectra.
            .with_repaint_poll_interval(Duration::from_secs_f32(HOP_SECONDS));
        let state = EguiEditorState::from_size(self.geometry.saved_size(), 1.0);
        let spawned = create_egui_editor(state, self.repaint.clone(), settings, app)
            .ok_or("egui offers no editor")?
            .spawn(parent, wait_for_parent, host_scale, host, host_methods)
            .inspect_err(|_| self.geometry.note_closed())?;
        let geometry = Arc::clone(&self.geometry);
        Ok(handle::wrap(
            spawned,
            thread,
            geometry,
            resize_receiver,
            format,
        ))
    }

    fn size(&self) -> NativeSize<u32> {
        self.geometry.size_for_host()
    }

    fn resize_hint(&self) -> ResizeHint {
        self.top_bar
            .as_ref()
            .map_or_else(geometry::resize_hint, TopBar::resize_hint)
    }
}
