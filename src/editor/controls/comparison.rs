//! A/B: two sets of the parameters that shape the sound. They share the profile.

use super::Controls;
use super::history::{Action, Change};
use crate::dsp::{Config, ParamId};
use crate::presets::shapes_the_sound;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Slot {
    #[default]
    A,
    B,
}

impl Slot {
    pub fn other(self) -> Self {
        match self {
            Self::A => Self::B,
            Self::B => Self::A,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::A => "A",
            Self::B => "B",
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Comparison {
    /// The slot whose settings are the host's parameters.
    pub active: Slot,
    /// The other slot's settings. Until it is first used, it follows the active one.
    inactive: Option<Config>,
}

/// Compared as text, since a value that has been through a host is no longer exact.
pub fn is_same_value(parameter: ParamId, a: f32, b: f32) -> bool {
    a == b || parameter.format(a) == parameter.format(b)
}

/// Whether all the parameters that shape the sound are the same.
pub fn is_same_sound(a: &Config, b: &Config) -> bool {
    ParamId::all()
        .filter(|&parameter| shapes_the_sound(parameter))
        .all(|parameter| is_same_value(parameter, a.get(parameter), b.get(parameter)))
}

impl Controls {
    pub fn active_slot(&self) -> Slot {
        self.session.state().comparison.active
    }

    /// Whether a copy would leave the other slot as it is.
    pub fn slots_are_equal(&self) -> bool {
        let inactive = self.session.state().comparison.inactive;
        inactive.is_some_and(|inactive| is_same_sound(&inactive, &self.settings))
    }

    pub fn switch_slot(&mut self) {
        let Comparison { active, inactive } = self.session.state().comparison;
        let mut changes = self.changes_to(&inactive.unwrap_or(self.settings), shapes_the_sound);
        changes.push(Change::Comparison(Comparison {
            active: active.other(),
            inactive: Some(self.settings),
        }));
        let (from, to) = (active.name(), active.other().name());
        let detail = format!("switch from {from} to {to}");
        self.perform(Action::new(format!("Switch to {to}"), detail), changes);
    }

    pub fn copy_to_other_slot(&mut self) {
        let active = self.active_slot();
        let change = Change::Comparison(Comparison {
            active,
            inactive: Some(self.settings),
        });
        let way = format!("{} to {}", active.name(), active.other().name());
        let action = Action::new(format!("Copy {way}"), format!("copy {way}"));
        self.perform(action, vec![change]);
    }
}
