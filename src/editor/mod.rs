//! The plugin's window.
//!
//! Each frame, `ViewModel` reads the plugin's [`Link`], the panels draw it, and `Controls` turns
//! what the user did into gestures for the host. Only `window` knows of a real window, so tests
//! drive an [`Editor`] without one.

mod analysis;
mod controls;
mod display;
mod files;
mod labels;
mod layout;
mod panels;
mod session;
mod status;
mod theme;
mod units;
mod view_model;
mod widgets;
mod window;

use std::sync::Arc;

use egui::{Ui, Vec2};
use nice_plug::context::gui::GuiContext;

use crate::plugin::Link;
use controls::Controls;
use display::Display;
use files::{Ending, FileDialog};
use layout::Layout;
pub use layout::{DEFAULT_SIZE, MIN_SIZE};
pub use session::Session;
use status::{Message, Notices};
pub use theme::install as install_theme;
use view_model::ViewModel;
pub use window::Window;

/// Everything inside an open window. The audio thread feeds it for as long as it exists.
pub struct Editor {
    link: Arc<Link>,
    controls: Controls,
    model: ViewModel,
    notices: Notices,
    display: Display,
    session: Arc<Session>,
    dialog: Option<FileDialog>,
    _subscription: Arc<Subscription>,
}

impl Editor {
    /// An editor for a context that has been through [`install_theme`].
    pub fn new(link: Arc<Link>, host: GuiContext) -> Self {
        Self::with(Subscription::start(&link), Arc::default(), host)
    }

    fn with(subscription: Arc<Subscription>, session: Arc<Session>, host: GuiContext) -> Self {
        let link = Arc::clone(&subscription.0);
        Self {
            controls: Controls::new(Arc::clone(&link), host),
            model: ViewModel::new(&link),
            notices: Notices::default(),
            display: Display::default(),
            session,
            dialog: None,
            _subscription: subscription,
            link,
        }
    }

    /// Draws one frame over the whole of `ui`. Returns a new size if the user has asked for one.
    pub fn show(&mut self, ui: &mut Ui) -> Option<Vec2> {
        let context = ui.ctx().clone();
        let now = context.input(|input| input.time);
        self.controls.begin_frame(now, self.model.is_processing);
        self.model
            .update(&context, &self.link, self.controls.settings);
        self.notices.update(&context, &self.link, &self.model);
        self.show_panels(ui);
        self.show_dialog(&context);
        if let Some((parameter, text)) = self.controls.refused.take() {
            self.notices
                .post(&context, status::refused_text(parameter, &text));
        }
        self.controls.end_frame(&context);
        widgets::grip::show(ui, context.content_rect())
    }

    fn show_panels(&mut self, ui: &mut Ui) {
        let window = ui.ctx().content_rect();
        let layout = Layout::of(window);
        let Self {
            link,
            controls,
            model,
            ..
        } = self;
        ui.painter().rect_filled(window, 0.0, theme::WINDOW);
        ui.painter()
            .rect_filled(layout.stage, theme::PANEL_RADIUS, theme::WELL);

        if let Some(purpose) = panels::header::show(ui, layout.header, controls, model, link) {
            self.dialog = Some(FileDialog::open(
                ui.ctx(),
                Arc::clone(&self.session),
                purpose,
            ));
        }
        let message = self
            .notices
            .current()
            .cloned()
            .unwrap_or_else(|| status::describe(model));
        panels::status_line::show(ui, layout.status, controls, &message);
        self.display.show(ui, layout.display, controls, model);
        panels::meters::show(ui, layout.meters, &model.analyser);
        panels::sidechain::show(ui, layout.sidechain, controls, model, link);
        panels::spectral::show(ui, layout.spectral, controls, model.sample_rate());
        panels::output::show(ui, layout.output, controls, model.sample_rate());
    }

    fn show_dialog(&mut self, context: &egui::Context) {
        let Some(ending) = self.dialog.as_mut().and_then(|dialog| dialog.show(context)) else {
            return;
        };
        self.dialog = None;
        context.request_repaint();
        match ending {
            Ending::Cancelled => {}
            Ending::Saved(name) => self
                .notices
                .post(context, Message::done(format!("Saved {name}."))),
            Ending::Loaded(name, profile) => {
                self.link.set_profile(profile);
                self.notices
                    .post(context, Message::done(format!("Loaded {name}.")));
            }
        }
    }
}

/// While this exists, the audio thread sends what the window shows.
struct Subscription(Arc<Link>);

impl Subscription {
    fn start(link: &Arc<Link>) -> Arc<Self> {
        link.monitor().set_open(true);
        Arc::new(Self(Arc::clone(link)))
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        self.0.monitor().set_open(false);
    }
}
