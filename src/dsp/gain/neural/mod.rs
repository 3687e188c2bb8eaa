//! The neural rule: a small recurrent network that sees the signal's ratios to the noise estimate.
//!
//! ```text
//! frame ──► cues (each bin, each hop) ─────────────────────────► curves ──► plain rules, controls
//!             └──► features (each lane, each 11 ms) ──► network ───┘
//! ```
//!
//! `tools/train` makes its weights with these same parts, which is why they are public.

pub mod attack;
pub mod cues;
pub mod curves;
mod features;
mod forward;
mod glimpse;
pub mod lanes;
pub mod layers;
pub mod network;
pub mod notes;
pub mod rest;
pub mod senses;
mod tones;
mod units;
pub mod weights;

use super::{Fft, Frame, GainRule, Grid};
pub use crate::dsp::math::sigmoid;
use crate::dsp::math::{max, refill, vectorized};
use crate::dsp::stft::row;
use attack::Attack;
use curves::Curves;
use network::Network;
use notes::Notes;
use rest::Rest;
use senses::{Senses, hops_a_step, hops_late};
pub use units::LINE;

/// With no smoothing, how far the cue of this frame is favoured over that of the recent ones.
const QUICKEST_TILT: f32 = 8.0;
/// With full smoothing, the time constant with which a gain falls.
const SLOWEST_RELEASE_S: f32 = 0.15;

pub(super) struct Neural {
    senses: Senses,
    network: Network,
    curves: Curves,
    attack: Attack,
    rest: Rest,
    notes: Notes,
    /// The gains of the last hop, before alpha.
    held: Vec<f32>,
    /// Hops since the network's step began.
    phase: usize,
}

impl Default for Neural {
    fn default() -> Self {
        Self {
            senses: Senses::default(),
            network: Network::default(),
            curves: Curves::default(),
            attack: Attack::default(),
            rest: Rest::default(),
            notes: Notes::default(),
            held: row(),
            phase: 0,
        }
    }
}

impl GainRule for Neural {
    fn reset(&mut self, grid: Grid) {
        self.senses.reset(grid);
        self.network.reset();
        self.curves = Curves::default();
        (self.attack, self.rest) = Default::default();
        self.notes.reset();
        refill(&mut self.held, grid.bins(), 0.0);
        self.phase = 0;
    }

    fn steps(&self, _grid: Grid, _channels: usize) -> usize {
        5
    }

    fn step(&mut self, step: usize, frame: &Frame, fft: &mut Fft, gains: &mut [f32]) {
        let (begins, ends) = (self.phase == 0, self.phase == hops_late(frame.grid));
        match step {
            0 => self.senses.update(frame, fft),
            1 if begins => self.senses.describe(frame, fft, &mut self.network.features),
            2 if begins => self.network.descend(),
            3 if ends => self.curves.set(self.network.ascend()),
            4 => {
                self.curves.logits(frame, &self.senses, gains);
                let [ratios, ..] = self.senses.cues.ratios();
                self.attack.apply(frame, ratios, gains);
                self.rest.apply(frame, ratios, gains);
                self.notes.apply(frame, ratios, gains);
                vectorized!(self.apply_controls(frame, gains));
                self.phase = (self.phase + 1) % hops_a_step(frame.grid);
            }
            _ => {}
        }
    }
}

impl Neural {
    /// Turns logits into gains. Alpha 1 and half smoothing add nothing to that.
    ///
    /// Above 1, alpha counts the noise that many times, as in Wiener's gain: `G/(G + α(1 − G))`.
    /// Below 1, a share `(1 − α)²` of what would go is kept, evenly, so nothing twinkles.
    #[inline(always)]
    fn apply_controls(&mut self, frame: &Frame, gains: &mut [f32]) {
        let slowness = 2.0 * frame.smoothing - 1.0;
        let tilt = QUICKEST_TILT * max(-slowness, 0.0);
        let memory = frame.grid.decay(SLOWEST_RELEASE_S * max(slowness, 1e-6));
        let (over, kept) = (max(frame.alpha, 1.0), max(1.0 - frame.alpha, 0.0).powi(2));
        let [now, recent, ..] = self.senses.cues.rows();
        let cues = now.iter().zip(recent);
        for ((gain, held), (now, recent)) in gains.iter_mut().zip(&mut self.held).zip(cues) {
            *held = max(memory * *held, sigmoid(*gain + tilt * (now - recent)));
            *gain = kept + (1.0 - kept) * *held / (*held + over * (1.0 - *held));
        }
    }
}
