//! What the user does besides moving one control, each as one step of the history.

use std::mem;
use std::sync::Arc;

use super::Controls;
use super::comparison::is_same_value;
use super::history::{Action, Change, Direction, Step};
use crate::dsp::{Config, LearnedPath, ParamId, Profile};
use crate::editor::labels;
use crate::presets::{UserPreset, shapes_the_sound};

/// Whether loading `preset` sets `parameter`.
fn is_set_by(preset: &Config, parameter: ParamId) -> bool {
    shapes_the_sound(parameter) || preset.get(parameter) != parameter.default_value()
}

impl Controls {
    /// What Undo or Redo would do.
    pub fn next_action(&self, direction: Direction) -> Option<Action> {
        self.session.state().history.next(direction).cloned()
    }

    /// Undoes or redoes one step, and returns it.
    pub fn step(&mut self, direction: Direction) -> Option<Action> {
        self.end_gestures();
        let Step { action, changes } = self.session.state().history.pop(direction)?;
        let inverse = Step {
            action: action.clone(),
            changes: self.apply_all(changes),
        };
        let history = &mut self.session.state().history;
        history.push(direction.opposite(), inverse);
        Some(action)
    }

    pub fn load_preset(&mut self, name: &str, preset: UserPreset) {
        let UserPreset { config, profile } = preset;
        let mut changes = self.changes_to(&config, |parameter| is_set_by(&config, parameter));
        let profile = profile.filter(|profile| *profile != *self.link.profile());
        changes.extend(profile.map(|profile| Change::Profile(Arc::new(profile))));
        let detail = format!("load the preset {name}");
        self.perform(Action::new("Preset", detail), changes);
    }

    pub fn load_profile(&mut self, name: &str, profile: Profile) {
        let action = Action::new("Load profile", format!("load the profile {name}"));
        self.perform(action, vec![Change::Profile(Arc::new(profile))]);
    }

    pub fn clear_profile(&mut self) {
        let action = Action::new("Clear profile", "clear the profile");
        self.perform(action, vec![Change::Profile(Arc::default())]);
    }

    /// Goes back to the profile before the last capture, whoever started that.
    pub fn restore_profile(&mut self) {
        let captured = self.link.profile();
        self.link.undo_profile();
        self.follow_profile();
        let action = Action::new(
            "Restore profile",
            "restore the profile before the last Learn",
        );
        self.record(action, vec![Change::Profile(captured)]);
    }

    /// Has the canceller start afresh. Only a frozen filter is kept for Undo: one that adapts is
    /// never the same for two blocks, and comes back by itself.
    pub fn forget(&mut self) {
        if self.settings.freeze && !self.link.path().is_empty() {
            let action = Action::new("Forget", "forget the frozen filter");
            self.perform(action, vec![Change::Path(Arc::new(LearnedPath::empty()))]);
        } else {
            self.link.forget();
        }
    }

    pub(super) fn changes_to(
        &self,
        wanted: &Config,
        is_included: impl Fn(ParamId) -> bool,
    ) -> Vec<Change> {
        let change = |parameter| {
            let (from, to) = (self.get(parameter), wanted.get(parameter));
            (is_included(parameter) && !is_same_value(parameter, from, to)).then_some(
                Change::Parameter {
                    parameter,
                    from,
                    to,
                },
            )
        };
        ParamId::all().filter_map(change).collect()
    }

    pub(super) fn perform(&mut self, action: Action, changes: Vec<Change>) {
        if !changes.is_empty() {
            self.end_gestures();
            let inverse = self.apply_all(changes);
            self.record(action, inverse);
        }
    }

    fn record(&self, action: Action, changes: Vec<Change>) {
        let step = Step { action, changes };
        self.session.state().history.record(step);
    }

    /// Records a gesture that has ended. Learn is a step only once it has made a profile.
    pub(super) fn record_gesture(&self, parameter: ParamId, start: f32, end: f32) {
        if parameter != ParamId::Learn && !is_same_value(parameter, start, end) {
            let name = parameter.spec().name;
            let [first, last] = [start, end].map(|value| labels::value(parameter, value));
            let back = Change::Parameter {
                parameter,
                from: end,
                to: start,
            };
            let action = Action::new(name, format!("{name} from {first} to {last}"));
            self.record(action, vec![back]);
        }
    }

    /// Notes that Learn is being pressed in the window, so that its profile becomes a step.
    pub(super) fn expect_capture(&self) {
        self.record_capture();
        let profile = self.link.profile();
        self.session.state().history.profile_before_learn = Some(profile);
    }

    /// Records the capture that was expected, if it has replaced the profile by now.
    pub(super) fn record_capture(&self) {
        let profile = self.link.profile();
        let is_replaced = |before: &mut Arc<Profile>| !Arc::ptr_eq(before, &profile);
        let before = (self.session.state().history.profile_before_learn).take_if(is_replaced);
        // A state that the host has loaded leaves no earlier profile.
        if let Some(before) = before.filter(|_| self.link.can_undo_profile()) {
            let detail = format!("learn a profile of {:.1} s", profile.seconds());
            self.record(Action::new("Learn", detail), vec![Change::Profile(before)]);
        }
    }

    /// Keeps a profile that the window has set from being taken for the expected capture.
    fn follow_profile(&self) {
        let profile = self.link.profile();
        if let Some(before) = &mut self.session.state().history.profile_before_learn {
            *before = profile;
        }
    }

    fn apply_all(&mut self, changes: Vec<Change>) -> Vec<Change> {
        let inverses = changes.into_iter().map(|change| self.apply(change));
        inverses.collect()
    }

    fn apply(&mut self, change: Change) -> Change {
        match change {
            Change::Parameter {
                parameter,
                from,
                to,
            } => {
                self.set_unrecorded(parameter, to);
                Change::Parameter {
                    parameter,
                    from: to,
                    to: from,
                }
            }
            Change::Profile(profile) => {
                let replaced = self.link.profile();
                self.link.set_profile(Arc::unwrap_or_clone(profile));
                self.follow_profile();
                Change::Profile(replaced)
            }
            Change::Path(path) => {
                let replaced = self.link.path();
                self.link.set_path(path);
                Change::Path(replaced)
            }
            Change::Comparison(comparison) => Change::Comparison(mem::replace(
                &mut self.session.state().comparison,
                comparison,
            )),
        }
    }
}
