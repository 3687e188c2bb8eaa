//! The steps of one frame's work, in their order.

use std::ops::Range;

use super::controls::Controls;
use crate::dsp::stft::Grid;

/// What was decided when the frame ended.
#[derive(Clone, Copy)]
pub struct Plan {
    pub grid: Grid,
    /// The suppressor's clock at the frame's end.
    pub end: usize,
    pub controls: Controls,
    /// Linked channels are one group; unlinked, each is its own.
    pub groups: usize,
    pub channels_per_group: usize,
    /// None, unless the profile has to be fitted anew.
    pub fit_steps: usize,
    pub rule_steps: usize,
}

/// One step for a group of channels.
pub enum Step {
    Analyse { channel: usize },
    EstimateNoise,
    Rule { step: usize },
    Synthesise { channel: usize },
}

impl Plan {
    pub fn steps(&self) -> usize {
        self.fit_steps + self.groups * self.steps_per_group()
    }

    /// The textbook's gains are the formula and nothing else, and live frames are too short to leak.
    pub fn finds_onsets(&self) -> bool {
        !self.controls.method.is_textbook() && !self.grid.is_live
    }

    /// The channels of a group.
    pub fn members(&self, group: usize) -> Range<usize> {
        group * self.channels_per_group..(group + 1) * self.channels_per_group
    }

    /// The step at `index`, and its group; `None` for the steps that fit the profile, which are
    /// the first.
    pub fn step(&self, index: usize) -> Option<(usize, Step)> {
        let index = index.checked_sub(self.fit_steps)?;
        let (group, index) = (
            index / self.steps_per_group(),
            index % self.steps_per_group(),
        );
        let first = self.members(group).start;
        let step = match index.checked_sub(self.channels_per_group + 1) {
            None if index < self.channels_per_group => Step::Analyse {
                channel: first + index,
            },
            None => Step::EstimateNoise,
            Some(step) if step < self.rule_steps => Step::Rule { step },
            Some(step) => Step::Synthesise {
                channel: first + step - self.rule_steps,
            },
        };
        Some((group, step))
    }

    fn steps_per_group(&self) -> usize {
        2 * self.channels_per_group + 1 + self.rule_steps
    }
}
