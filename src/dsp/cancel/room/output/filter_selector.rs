//! Decides what is subtracted: nothing, the short filter's prediction or the long filter's.
//!
//! Each candidate has a CUSUM test (Page, 1954) against the one in use, on their recent errors:
//!
//! `g ← max(0, g + Δt·(log₂(error in use / candidate's error) − drift))`
//!
//! The logarithm makes a quiet moment count as much as a loud one, so a filter gains little by
//! cancelling a held note of the performer's for a while.

use crate::dsp::cancel::room::block_sizes::BlockSizes;
use crate::dsp::math::{TINY_POWER, log2};

// Judged by `thesis` and `moved`; `harmless` holds the thresholds for starting up.
/// The time over which each candidate's error is measured.
const ERROR_S: f32 = 0.006;
const FADE_S: f32 = 0.002;
/// The threshold that switches filters before one has converged. A lead of 3 dB reaches it in 50
/// ms.
const TO_CHANGE: f32 = 0.05;
/// And this much leaves a filter that has converged.
const TO_LEAVE_CONVERGED: f32 = 0.25;
/// This much starts a filter when the sidechain is known to be in the main input.
const TO_RESUME: f32 = 0.003;
/// Otherwise it takes this much, beyond so much for each second.
const TO_START: f32 = 0.25;
const START_DRIFT_PER_S: f32 = 0.4;

/// A filter that has gathered this much while in use has converged.
const TO_CONVERGE: f32 = 0.3;
/// And it loses this much for each second out of use.
const LOSS_PER_S: f32 = 0.3;
/// The most that it can gather, and what a loaded filter starts with.
const MOST_MERIT: f32 = 10.0 * TO_CONVERGE;
const LOADED_MERIT: f32 = 2.0 * TO_CONVERGE;
/// No lead counts as more than this: 24 dB.
const MOST_LEAD: f32 = 8.0;
/// A fade ends this near to its goal.
const FADED: f32 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Choice {
    Nothing,
    Short,
    Long,
}

const CHOICES: [Choice; 3] = [Choice::Nothing, Choice::Short, Choice::Long];

pub struct FilterSelector {
    sizes: BlockSizes,
    choice: Choice,
    /// The filter that was last in use.
    last_filter: Choice,
    /// Each candidate's recent error.
    errors: [f32; 3],
    /// The evidence for each candidate over the chosen one, since it was last behind.
    evidence: [f32; 3],
    /// The evidence that subtracting has helped.
    merit: f32,
    /// How much of each candidate is subtracted.
    weights: [f32; 3],
}

impl FilterSelector {
    pub fn new(sizes: BlockSizes) -> Self {
        Self {
            sizes,
            choice: Choice::Nothing,
            last_filter: Choice::Nothing,
            errors: [0.0; 3],
            evidence: [0.0; 3],
            merit: 0.0,
            weights: [1.0, 0.0, 0.0],
        }
    }

    /// One that uses the long filter from the start.
    pub fn converged(sizes: BlockSizes) -> Self {
        Self {
            choice: Choice::Long,
            last_filter: Choice::Long,
            merit: LOADED_MERIT,
            weights: [0.0, 0.0, 1.0],
            ..Self::new(sizes)
        }
    }

    pub fn reset(&mut self) {
        (self.errors, self.evidence) = ([0.0; 3], [0.0; 3]);
        self.weights = CHOICES.map(|choice| f32::from(choice == self.choice));
    }

    pub fn choice(&self) -> Choice {
        self.choice
    }

    /// The filter that is worth keeping: the one in use, or one that had converged and is only out
    /// of use for the moment, as when a host fades the main input out.
    pub fn best(&self) -> Choice {
        if self.is_converged() {
            self.last_filter
        } else {
            self.choice
        }
    }

    /// Puts that filter in use, for as long as nothing is learned.
    pub fn hold(&mut self) {
        self.choice = self.best();
    }

    fn choose(&mut self, choice: Choice) {
        (self.choice, self.evidence) = (choice, [0.0; 3]);
        if choice != Choice::Nothing {
            self.last_filter = choice;
        }
    }

    pub fn is_converged(&self) -> bool {
        self.merit > TO_CONVERGE
    }

    /// How much of the direct and of the long filter's prediction is subtracted.
    pub fn weights(&self) -> [f32; 2] {
        [self.weights[1], self.weights[2]]
    }

    /// Takes the energy that each choice would have left in a sub-block.
    pub fn update(&mut self, energies: [f32; 3], is_related: bool) {
        let sub_block_s = self.sizes.seconds(self.sizes.sub_block());
        let coefficient = (sub_block_s / ERROR_S).min(1.0);
        for (error, energy) in self.errors.iter_mut().zip(energies) {
            *error += coefficient * (energy - *error);
        }
        let loss = if self.choice == Choice::Nothing {
            LOSS_PER_S * sub_block_s
        } else {
            0.0
        };
        let sizes = self.errors.map(|error| log2(error + TINY_POWER));
        let leads = sizes.map(|size| {
            sub_block_s * (sizes[self.choice as usize] - size).clamp(-MOST_LEAD, MOST_LEAD)
        });
        self.merit = (self.merit - leads[0] - loss).clamp(0.0, MOST_MERIT);
        for (candidate, lead) in CHOICES.into_iter().zip(leads) {
            let (needed, drift_per_s) = self.threshold(candidate, is_related);
            let evidence = &mut self.evidence[candidate as usize];
            *evidence = (*evidence + lead - drift_per_s * sub_block_s).max(0.0);
            if *evidence > needed {
                self.choose(candidate);
                break;
            }
        }
    }

    /// Starts the short filter on evidence of its own, unless a filter is in use.
    pub fn try_short(&mut self) {
        if self.choice == Choice::Nothing {
            self.choose(Choice::Short);
        }
    }

    /// Moves the weights one sub-block towards the choice.
    pub fn fade(&mut self) {
        let kept = 1.0 - (self.sizes.seconds(self.sizes.sub_block()) / FADE_S).min(1.0);
        for (weight, choice) in self.weights.iter_mut().zip(CHOICES) {
            let goal = f32::from(choice == self.choice);
            let rest = (*weight - goal) * kept;
            *weight = if rest.abs() < FADED {
                goal
            } else {
                goal + rest
            };
        }
    }

    /// The threshold and the drift of a candidate's test.
    fn threshold(&self, candidate: Choice, is_related: bool) -> (f32, f32) {
        let is_sure = is_related || self.is_converged();
        match (self.choice, candidate) {
            (Choice::Nothing, _) if is_sure => (TO_RESUME, 0.0),
            (Choice::Nothing, _) => (TO_START, START_DRIFT_PER_S),
            (_, Choice::Nothing) if !is_sure => (TO_RESUME, 0.0),
            _ if self.is_converged() => (TO_LEAVE_CONVERGED, 0.0),
            _ => (TO_CHANGE, 0.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZES: BlockSizes = BlockSizes {
        rate: 48_000.0,
        partition: 2048,
    };

    /// The choice after these errors (of nothing, the short filter and the long) for so long.
    fn after(
        selector: &mut FilterSelector,
        errors: [f32; 3],
        is_related: bool,
        seconds: f32,
    ) -> Choice {
        for _ in 0..SIZES.samples(seconds) / SIZES.sub_block() {
            selector.update(errors, is_related);
            selector.fade();
        }
        selector.choice()
    }

    #[test]
    fn a_slight_lead_starts_a_filter_only_if_the_sidechain_is_related() {
        for (is_related, wanted) in [(false, Choice::Nothing), (true, Choice::Long)] {
            let mut selector = FilterSelector::new(SIZES);
            assert_eq!(
                after(&mut selector, [1.0, 1.0, 0.8], is_related, 10.0),
                wanted
            );
        }
    }

    #[test]
    fn a_lead_of_3_db_takes_50_ms_to_change_filters() {
        let mut selector = FilterSelector::new(SIZES);
        assert_eq!(
            after(&mut selector, [1.0, 0.9, 1.0], true, 0.1),
            Choice::Short
        );
        assert_eq!(
            after(&mut selector, [1.0, 0.9, 0.45], true, 0.045),
            Choice::Short
        );
        assert_eq!(
            after(&mut selector, [1.0, 0.9, 0.45], true, 0.02),
            Choice::Long
        );
        after(&mut selector, [1.0, 0.9, 0.45], true, 0.05);
        assert_eq!(selector.weights(), [0.0, 1.0]);
    }

    #[test]
    fn a_converged_filter_that_fails_is_left_at_once_but_kept_for_a_while() {
        let mut selector = FilterSelector::new(SIZES);
        after(&mut selector, [1.0, 1.0, 0.1], true, 1.0);
        assert_eq!(
            after(&mut selector, [1.0, 1.0, 100.0], true, 0.1),
            Choice::Nothing
        );
        assert_eq!(selector.best(), Choice::Long);
        after(&mut selector, [1.0, 1.0, 100.0], true, 10.0);
        assert_eq!(selector.best(), Choice::Nothing);
    }
}
