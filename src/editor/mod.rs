//! The plugin's window.
//!
//! Each frame, `ViewModel` reads the plugin's [`Link`], the panels draw it, and `Controls` turns
//! what the user did into gestures for the host and steps for Undo. Only `window` knows of a real
//! window, so tests drive an [`Editor`] without one.

mod analysis;
mod controls;
mod display;
mod files;
mod labels;
mod layout;
mod panels;
mod session;
mod status;
pub mod theme;
mod units;
mod view_model;
mod widgets;
mod window;

use std::sync::Arc;

use egui::{Context, Rect, Ui, Vec2};
use nice_plug::context::gui::GuiContext;

use crate::plugin::Link;
use controls::Controls;
use display::Display;
use files::{Dialog, Ending, PresetDialog, ProfileDialog, Purpose};
use layout::Layout;
pub use layout::{DEFAULT_SIZE, MIN_SIZE};
use panels::presets::PresetMenu;
pub use session::Session;
use status::{Message, Notices};
pub use theme::install as install_theme;
use view_model::ViewModel;
pub use window::Window;

/// What a panel asks of the window as a whole.
enum Request {
    Notice(Message),
    LoadProfile,
    SaveProfile,
    SavePreset,
}

/// Everything inside an open window. The audio thread feeds it for as long as it exists.
pub struct Editor {
    link: Arc<Link>,
    controls: Controls,
    model: ViewModel,
    notices: Notices,
    display: Display,
    presets: PresetMenu,
    session: Arc<Session>,
    dialog: Option<Dialog>,
    _subscription: Arc<Subscription>,
}

impl Editor {
    /// An editor for a context that has been through [`install_theme`].
    pub fn new(link: Arc<Link>, host: GuiContext) -> Self {
        Self::in_session(link, host, Arc::default())
    }

    /// The same, going on from where the last editor in `session` left off.
    pub fn in_session(link: Arc<Link>, host: GuiContext, session: Arc<Session>) -> Self {
        Self::with(Subscription::start(&link), session, host)
    }

    fn with(subscription: Arc<Subscription>, session: Arc<Session>, host: GuiContext) -> Self {
        let link = Arc::clone(&subscription.0);
        Self {
            controls: Controls::new(Arc::clone(&link), host, Arc::clone(&session)),
            model: ViewModel::new(&link),
            notices: Notices::default(),
            display: Display::default(),
            presets: PresetMenu::new(Arc::clone(&session)),
            session,
            dialog: None,
            _subscription: subscription,
            link,
        }
    }

    /// Draws one frame over the whole window. Returns a new size if the user has asked for one.
    pub fn show(&mut self, ui: &mut Ui) -> Option<Vec2> {
        self.show_in(ui, ui.ctx().content_rect())
    }

    /// The same, in a part of the window. The size is that part's.
    pub fn show_in(&mut self, ui: &mut Ui, rect: Rect) -> Option<Vec2> {
        let context = ui.ctx().clone();
        let now = context.input(|input| input.time);
        self.controls.begin_frame(now, &self.model);
        self.model
            .update(&context, &self.link, self.controls.settings);
        self.notices.update(&context, &self.link, &self.model);
        if let Some(request) = self.show_panels(ui, rect) {
            self.grant(&context, request);
        }
        self.show_dialog(&context);
        if let Some((parameter, text)) = self.controls.refused.take() {
            self.notices
                .post(&context, status::refused_text(parameter, &text));
        }
        self.controls.end_frame(&context);
        widgets::grip::show(ui, rect)
    }

    fn show_panels(&mut self, ui: &mut Ui, window: Rect) -> Option<Request> {
        let layout = Layout::of(window);
        let Self {
            controls,
            model,
            session,
            ..
        } = self;
        ui.painter().rect_filled(window, 0.0, theme::WINDOW);
        ui.painter()
            .rect_filled(layout.stage, theme::PANEL_RADIUS, theme::WELL);

        let from_header = panels::header::show(ui, layout.header, controls, &mut self.presets);
        let from_essentials = panels::essentials::show(ui, layout.essentials, controls, model);
        let notice = self.notices.current().cloned();
        let message = notice.unwrap_or_else(|| status::describe(model));
        panels::status_line::show(ui, layout.status, controls, &message);
        let mut zoom = session.state().zoom;
        self.display
            .show(ui, layout.display, controls, model, &mut zoom);
        session.state().zoom = zoom;
        panels::meters::show(ui, layout.meters, model);
        panels::spectral::show(ui, layout.spectral, controls, model.sample_rate());
        panels::sidechain::show(ui, layout.sidechain, controls, model, session);
        panels::output::show(ui, layout.output, controls, model.sample_rate());
        from_header.or(from_essentials)
    }

    fn grant(&mut self, context: &Context, request: Request) {
        let (session, profile) = (Arc::clone(&self.session), self.link.profile());
        self.dialog = Some(match request {
            Request::Notice(message) => return self.notices.post(context, message),
            Request::LoadProfile => {
                Dialog::Profile(ProfileDialog::open(context, session, Purpose::Load))
            }
            Request::SaveProfile => Dialog::Profile(ProfileDialog::open(
                context,
                session,
                Purpose::Save(profile),
            )),
            Request::SavePreset => Dialog::Preset(PresetDialog::open(
                session,
                &self.controls.settings,
                profile,
            )),
        });
    }

    fn show_dialog(&mut self, context: &Context) {
        let Some(ending) = self.dialog.as_mut().and_then(|dialog| dialog.show(context)) else {
            return;
        };
        if let Some(Dialog::Preset(_)) = self.dialog.take() {
            self.presets.refresh(context);
        }
        context.request_repaint();
        let headline = match ending {
            Ending::Cancelled => return,
            Ending::Saved(name) => format!("Saved {name}."),
            Ending::Loaded(name, profile) => {
                self.controls.load_profile(&name, profile);
                format!("Loaded {name}.")
            }
        };
        self.notices.post(context, Message::done(headline));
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
