//! Decides what is subtracted: nothing, the direct filter's prediction or the long filter's.

use super::geometry::Geometry;
use crate::dsp::math::{TINY_POWER, log2};

/// The time over which each candidate's error is measured.
const ERROR_S: f32 = 0.006;
const FADE_S: f32 = 0.002;
/// Evidence is the logarithm to base 2 of a ratio of errors, summed over seconds. So a quiet
/// moment counts as much as a loud one, and a filter gains little by cancelling a held note of the
/// performer's for a while. This much changes from one filter to the other, or to none.
const TO_CHANGE: f32 = 0.05;
/// And this much leaves a filter that has proved itself.
const TO_UNSEAT: f32 = 0.25;
/// This much starts a filter when the sidechain is known to be in the main input.
const TO_RESUME: f32 = 0.003;
/// Otherwise it takes this much, beyond so much for each second.
const TO_START: f32 = 0.25;
const CHANCE_PER_S: f32 = 0.4;

/// A filter that has gathered this much while in use has proved itself.
const TO_PROVE: f32 = 0.3;
/// And it loses this much for each second out of use.
const DOUBT_PER_S: f32 = 0.3;

#[derive(Clone, Copy, PartialEq)]
pub enum Choice {
    Nothing,
    Direct,
    Long,
}

const CHOICES: [Choice; 3] = [Choice::Nothing, Choice::Direct, Choice::Long];

pub struct Referee {
    geometry: Geometry,
    choice: Choice,
    /// Each candidate's recent error.
    errors: [f32; 3],
    /// The evidence for each candidate over the chosen one, since it was last behind.
    evidence: [f32; 3],
    /// The evidence that subtracting has helped.
    merit: f32,

    /// How much of each candidate is subtracted.
    shares: [f32; 3],
}

impl Referee {
    pub fn new(geometry: Geometry) -> Self {
        Self {
            geometry,
            choice: Choice::Nothing,
            errors: [0.0; 3],
            evidence: [0.0; 3],
            merit: 0.0,

            shares: [1.0, 0.0, 0.0],
        }
    }

    /// One that believes the long filter from the start.
    pub fn convinced(geometry: Geometry) -> Self {
        Self {
            choice: Choice::Long,
            merit: 2.0 * TO_PROVE,

            shares: [0.0, 0.0, 1.0],
            ..Self::new(geometry)
        }
    }

    pub fn reset(&mut self) {
        (self.errors, self.evidence) = ([0.0; 3], [0.0; 3]);
        self.shares = CHOICES.map(|choice| f32::from(choice == self.choice));
    }

    pub fn choice(&self) -> Choice {
        self.choice
    }

    pub fn is_proven(&self) -> bool {
        self.merit > TO_PROVE
    }

    /// How much of the direct and of the long filter's prediction is subtracted.
    pub fn shares(&self) -> [f32; 2] {
        [self.shares[1], self.shares[2]]
    }

    /// Takes the energy that each choice would have left in a tick.
    pub fn judge(&mut self, energies: [f32; 3], is_related: bool) {
        let tick_s = self.geometry.seconds(self.geometry.tick());
        let share = (tick_s / ERROR_S).min(1.0);
        for (error, energy) in self.errors.iter_mut().zip(energies) {
            *error += share * (energy - *error);
        }
        let doubt = if self.choice == Choice::Nothing {
            DOUBT_PER_S * tick_s
        } else {
            0.0
        };
        let sizes = self.errors.map(|error| log2(error + TINY_POWER));
        let leads =
            sizes.map(|size| tick_s * (sizes[self.choice as usize] - size).clamp(-8.0, 8.0));
        self.merit = (self.merit - leads[0] - doubt).clamp(0.0, 10.0 * TO_PROVE);
        for (candidate, lead) in CHOICES.into_iter().zip(leads) {
            let (needed, chance_per_s) = self.hurdle(candidate, is_related);
            let evidence = &mut self.evidence[candidate as usize];
            *evidence = (*evidence + lead - chance_per_s * tick_s).max(0.0);
            if *evidence > needed {
                (self.choice, self.evidence) = (candidate, [0.0; 3]);
                break;
            }
        }
    }

    /// Starts the direct filter on evidence of its own, unless a filter is in use.
    pub fn try_direct(&mut self) {
        if self.choice == Choice::Nothing {
            (self.choice, self.evidence) = (Choice::Direct, [0.0; 3]);
        }
    }

    /// Moves the shares one tick towards the choice.
    pub fn fade(&mut self) {
        let kept = 1.0 - (self.geometry.seconds(self.geometry.tick()) / FADE_S).min(1.0);
        for (share, choice) in self.shares.iter_mut().zip(CHOICES) {
            let goal = f32::from(choice == self.choice);
            let rest = (*share - goal) * kept;
            *share = if rest.abs() < 1e-4 { goal } else { goal + rest };
        }
    }

    fn hurdle(&self, candidate: Choice, is_related: bool) -> (f32, f32) {
        let is_sure = is_related || self.is_proven();
        match (self.choice, candidate) {
            (Choice::Nothing, _) if is_sure => (TO_RESUME, 0.0),

            (Choice::Nothing, _) => (TO_START, CHANCE_PER_S),
            (_, Choice::Nothing) if !is_sure => (TO_RESUME, 0.0),
            _ if self.is_proven() => (TO_UNSEAT, 0.0),
            _ => (TO_CHANGE, 0.0),
        }
    }
}
