//! The steps that Undo and Redo go through.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Comparison;
use crate::dsp::{LearnedPath, ParamId, Profile};

/// A step can hold a profile of a few hundred kilobytes, so there is a limit.
const MAX_STEPS: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Undo,
    Redo,
}

impl Direction {
    pub fn opposite(self) -> Self {
        match self {
            Self::Undo => Self::Redo,
            Self::Redo => Self::Undo,
        }
    }
}

/// Something to apply. Applying it gives the change that takes it back, which keeps whatever was
/// replaced: so Undo loses nothing, not even a profile that the host has loaded since.
pub enum Change {
    Parameter {
        parameter: ParamId,
        from: f32,
        to: f32,
    },
    Profile(Arc<Profile>),
    Path(Arc<LearnedPath>),
    Comparison(Comparison),
}

/// What the user did.
#[derive(Clone)]
pub struct Action {
    /// A word or two, for the button.
    pub title: String,
    /// All of it, to follow "Undo: ".
    pub detail: String,
}

impl Action {
    pub fn new(title: impl Into<String>, detail: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            detail: detail.into(),
        }
    }
}

pub struct Step {
    pub action: Action,
    pub changes: Vec<Change>,
}

#[derive(Default)]
pub struct History {
    /// For each [`Direction`], with the next step last.
    steps: [VecDeque<Step>; 2],
    /// The profile as it was when Learn was pressed in the window, until a capture replaces it.
    pub profile_before_learn: Option<Arc<Profile>>,
}

impl History {
    /// Adds what the user has just done. What was undone before can no longer be redone.
    pub fn record(&mut self, step: Step) {
        self.steps[Direction::Redo as usize].clear();
        self.push(Direction::Undo, step);
    }

    pub fn push(&mut self, direction: Direction, step: Step) {
        let steps = &mut self.steps[direction as usize];
        if steps.len() == MAX_STEPS {
            steps.pop_front();
        }
        steps.push_back(step);
    }

    pub fn pop(&mut self, direction: Direction) -> Option<Step> {
        self.steps[direction as usize].pop_back()
    }

    pub fn next(&self, direction: Direction) -> Option<&Action> {
        let step = self.steps[direction as usize].back()?;
        Some(&step.action)
    }
}
