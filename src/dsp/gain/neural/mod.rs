//! The neural rule: a small recurrent network that sees the signal's ratios to the noise estimate.
//!
//! ```text
//! frame ──► SNRs (each bin, each hop) ─────────────────────► gain curves ──► post rules, controls
//!             └──► features (each band, each 11 ms) ──► network ──┘
//! ```
//!
//! [`front_end`] comes before the network, [`design`] is its shape, [`model`] runs it, and [`post`]
//! comes after. `tools/train` makes the weights with these same parts.

pub mod design;
pub mod front_end;
pub mod model;
pub mod post;

use super::{Fft, Frame, GainRule, Grid};
use crate::dsp::math::{refill, vectorized};
use crate::dsp::stft::row;
use front_end::{FrontEnd, hops_per_step, output_delay_hops};
use model::network::Network;
use post::attenuation_limit::limit_attenuation;
use post::controls::Controls;
use post::gain_curves::GainCurves;
use post::pause_gate::PauseGate;
use post::transient_protection::TransientProtection;

/// With no smoothing, how far the SNR of this frame is favoured over that of the recent ones.
const QUICKEST_TILT: f32 = 8.0;

pub(super) struct Neural {
    front_end: FrontEnd,
    network: Network,
    curves: GainCurves,
    transients: TransientProtection,
    pause_gate: PauseGate,
    /// The gains of the last hop, before alpha.
    held: Vec<f32>,
    /// Hops since the network's step began.
    phase: usize,
}

impl Default for Neural {
    fn default() -> Self {
        Self {
            front_end: FrontEnd::default(),
            network: Network::new(&design::MODEL),
            curves: GainCurves::default(),
            transients: TransientProtection::default(),
            pause_gate: PauseGate::default(),
            held: row(),
            phase: 0,
        }
    }
}

impl GainRule for Neural {
    fn reset(&mut self, grid: Grid) {
        self.front_end.reset(grid);
        self.network.reset();
        self.curves = GainCurves::default();
        (self.transients, self.pause_gate) = Default::default();
        refill(&mut self.held, grid.bins(), 0.0);
        self.phase = 0;
    }

    fn steps(&self, _grid: Grid, _channels: usize) -> usize {
        5
    }

    fn step(&mut self, step: usize, frame: &Frame, fft: &mut Fft, gains: &mut [f32]) {
        let (begins, ends) = (self.phase == 0, self.phase == output_delay_hops(frame.grid));
        match step {
            0 => self.front_end.update(frame, fft),
            1 if begins => self
                .front_end
                .extract_features(frame, fft, &mut self.network.features),
            2 if begins => self.network.encode(),
            3 if ends => self.curves.set(self.network.decode()),
            4 => {
                self.curves.logits(&self.front_end, gains);
                let [ratios, ..] = self.front_end.snr.ratios();
                self.transients.apply(frame, ratios, gains);
                self.pause_gate.apply(frame, ratios, gains);
                limit_attenuation(frame, self.front_end.snr.rows()[0], gains);
                vectorized!(self.apply_controls(frame, gains));
                self.phase = (self.phase + 1) % hops_per_step(frame.grid);
            }
            _ => {}
        }
    }
}

impl Neural {
    /// Turns logits into gains.
    #[inline(always)]
    fn apply_controls(&mut self, frame: &Frame, gains: &mut [f32]) {
        let controls = Controls::new(frame);
        let tilt = QUICKEST_TILT * controls.quickness;
        let [now, recent, ..] = self.front_end.snr.rows();
        let snrs = now.iter().zip(recent);
        for ((gain, held), (now, recent)) in gains.iter_mut().zip(&mut self.held).zip(snrs) {
            *gain = controls.gain(*gain + tilt * (now - recent), held);
        }
    }
}
