//! Events, which take over the status line for a while.

use std::time::Duration;

use egui::Context;

use super::{Message, Remedy, Tone, sidechain, spectral};
use crate::dsp::Config;
use crate::editor::view_model::ViewModel;
use crate::plugin::Link;

const DONE_SECONDS: f64 = 3.0;
/// Long enough to look back from the host's own window.
const WARNING_SECONDS: f64 = 10.0;

#[derive(Default)]
pub struct Notices {
    /// The message, and the time at which it goes.
    current: Option<(Message, f64)>,
    /// Whether it was posted in the last frame, by what may also have changed the profile.
    is_new: bool,
    /// What was so in the last frame.
    settings: Config,
    profile_seconds: Option<f32>,
    restarts: Option<u32>,
    refused_capture_s: Option<f32>,
}

impl Notices {
    pub fn current(&self) -> Option<&Message> {
        self.current.as_ref().map(|(message, _)| message)
    }

    pub fn post(&mut self, context: &Context, message: Message) {
        let seconds = if message.tone == Tone::Warning {
            WARNING_SECONDS
        } else {
            DONE_SECONDS
        };
        self.current = Some((message, context.input(|input| input.time) + seconds));
        self.is_new = true;
        context.request_repaint();
    }

    /// Drops a notice that has had its time or has been acted on, and looks for new events.
    pub fn update(&mut self, context: &Context, link: &Link, model: &ViewModel) {
        let now = context.input(|input| input.time);
        let (before, settings) = (self.settings, model.settings);
        let has_new_profile = self.profile_seconds != model.profile_seconds;
        (self.settings, self.profile_seconds) = (settings, model.profile_seconds);
        let is_new = std::mem::take(&mut self.is_new);
        self.current.take_if(|(message, until)| {
            let is_cured = matches!(message.remedy, Some(Remedy::Set(p, _)) if before.get(p) != settings.get(p));
            now >= *until
                || is_cured
                || (has_new_profile && !is_new)
                || (settings.learn && !before.learn)
        });

        if let Some(message) = self.event(&before, link, model) {
            self.post(context, message);
        }
        if let Some((_, until)) = self.current {
            context.request_repaint_after(Duration::from_secs_f64(until - now));
        }
    }

    fn event(&mut self, before: &Config, link: &Link, model: &ViewModel) -> Option<Message> {
        let status = model.snapshot.as_ref().map(|snapshot| snapshot.status);
        let restarts = status.map(|status| status.cancel.restarts);
        let has_restarted = self.restarts.is_some() && restarts > self.restarts;
        let refused_s = status.and_then(|status| status.refused_capture_s);
        // Without audio there is no snapshot to tell of the refusal.
        let ended_unheard =
            before.learn && !model.settings.learn && model.seconds_under_learn == 0.0;
        let newly_refused_s =
            refused_s.filter(|_| self.restarts.is_some() && refused_s != self.refused_capture_s);
        (self.restarts, self.refused_capture_s) = (restarts, refused_s);

        if let Some(notice) = link.take_notice() {
            // The cause and the cure go on the second line.
            let parts = notice
                .split_once(". ")
                .into_iter()
                .chain(notice.split_once(": "));
            Some(match parts.min_by_key(|(first, _)| first.len()) {
                Some((first, rest)) => Message::problem(format!("{first}."), rest),
                None => Message::new(Tone::Warning, notice),
            })
        } else if let Some(seconds) = newly_refused_s.or(ended_unheard.then_some(0.0)) {
            Some(spectral::refused(model, seconds))
        } else {
            has_restarted.then(|| sidechain::restarted(model))
        }
    }
}
