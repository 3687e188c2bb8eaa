//! Runs one scene through the network to a waveform, a segment at a time, and backpropagates each
//! segment's loss to the weights (truncated backpropagation through time).

use std::ops::Range;

use pulp::Arch;
use unhiss::dsp::training::{
    AlignedBuffer, DESIGN, Fft, Frame, FrontEnd, GainCurves, Network, OUTPUTS, PauseGate,
    SNR_FEATURES, Topology, TransientProtection, hops_per_step, limit_attenuation,
    output_delay_hops,
};

use crate::backward::Backward;
use crate::example::Example;
use crate::forward::Forward;
use crate::known_noise::mean_power;
use crate::loss::Loss;
use crate::pause_loss;
use crate::rng::Rng;
use crate::scene::Scene;
use crate::signal::{add, dispatch};
use crate::synthesis::Synthesis;

/// Steps of the network in a segment: half a second. No gradient goes further back.
const STEPS: usize = 48;

/// What a segment leaves behind for the backward pass. Rollouts take turns with it.
pub struct Tape {
    pub topology: Topology,
    fft: Fft,
    /// The activations before the segment, and at each of its steps.
    activations: Vec<AlignedBuffer>,
    gradients: [AlignedBuffer; 2],
    /// For each hop, the SNRs and then the logits.
    rows: Vec<f32>,
    curves: GainCurves,
}

impl Default for Tape {
    fn default() -> Self {
        let topology = Topology::new(DESIGN);
        let zeros = || AlignedBuffer::new(topology.activations);
        Self {
            fft: Fft::default(),
            activations: (0..=STEPS).map(|_| zeros()).collect(),
            gradients: [zeros(), zeros()],
            rows: Vec::new(),
            curves: GainCurves::default(),
            topology,
        }
    }
}

pub struct Rollout {
    pub scene: Scene,
    pub loss: Loss,
    example: Example,
    front_end: FrontEnd,
    state: AlignedBuffer,
    /// The hops of the latest segment.
    segment: Range<usize>,
    pub synthesis: Synthesis,
    /// The product's last word on the logits. Training does without it.
    pub rules: Option<(TransientProtection, PauseGate)>,
    /// The product's fixed-point network, to run in place of the trainer's own.
    pub network: Option<Network>,
}

impl Rollout {
    pub fn new(scene: Scene, rng: &mut Rng) -> Self {
        let example = Example::new(&scene, rng);
        let mut front_end = FrontEnd::default();
        front_end.reset(example.grid);
        Self {
            loss: Loss::new(
                scene.rate,
                &scene.clean,
                &scene.noisy[0],
                scene.floor,
                scene.is_speech,
            ),
            synthesis: Synthesis::new(
                example.grid,
                &example.synthesis,
                scene.floor,
                scene.clean.len(),
            ),
            scene,
            example,
            front_end,
            rules: None,
            network: None,
            state: AlignedBuffer::new(Topology::new(DESIGN).activations),
            segment: 0..0,
        }
    }

    fn hops_per_segment(&self) -> usize {
        let grid = self.example.grid;
        let long_hops = (grid.hop / 1024).max(1);
        STEPS / long_hops * hops_per_step(grid)
    }

    pub fn is_finished(&self) -> bool {
        self.segment.end + self.hops_per_segment() > self.example.hops.len()
    }

    /// The forward pass over the next segment.
    pub fn forward(&mut self, weights: &[f32], tape: &mut Tape) {
        let grid = self.example.grid;
        let (bins, stride, late) = (grid.bins(), hops_per_step(grid), output_delay_hops(grid));
        self.segment = self.segment.end..self.segment.end + self.hops_per_segment();
        let Tape {
            topology,
            fft,
            activations,
            rows,
            curves,
            ..
        } = tape;
        rows.resize(
            rows.len()
                .max(self.segment.len() * (SNR_FEATURES + 1) * bins),
            0.0,
        );
        activations[0].copy_from_slice(&self.state);
        curves.set(&self.state[topology.output.clone()]);
        let rows = rows.chunks_exact_mut((SNR_FEATURES + 1) * bins);
        let mut power = vec![0.0; bins];
        for (count, (hop, rows)) in self.segment.clone().zip(rows).enumerate() {
            let spectra = &self.example.hops[hop].spectra;
            mean_power(spectra, &mut power);
            let frame = Frame {
                grid,
                spectra,
                power: &power,
                noise: self.example.noise(hop),
                noise_magnitude_squared: &[],
                learned: self.example.is_learned(),
                confidence: self.example.hops[hop].confidence,
                known_noise: &self.example.hops[hop].echo,
                is_voice: false,
                alpha: 1.0,
                smoothing: 0.5,
            };
            self.front_end.update(&frame, fft);
            let (past, present) = activations.split_at_mut(count / stride + 1);
            let (past, present) = (&past[count / stride], &mut present[0]);
            if count % stride == 0 {
                self.front_end.extract_features(
                    &frame,
                    fft,
                    &mut present[topology.features.clone()],
                );
                let layers = &topology.layers;
                Arch::new().dispatch(Forward {
                    layers,
                    weights,
                    past,
                    present,
                });
                if let Some(network) = &mut self.network {
                    network
                        .features
                        .copy_from_slice(&present[topology.features.clone()]);
                    network.encode();
                    present[topology.output.clone()].copy_from_slice(network.decode());
                }
            }
            if count % stride == late {
                curves.set(&present[topology.output.clone()]);
            }
            let (snrs, logits) = rows.split_at_mut(SNR_FEATURES * bins);
            for (kept, snr) in snrs.chunks_exact_mut(bins).zip(self.front_end.snr.rows()) {
                kept.copy_from_slice(snr);
            }
            curves.logits(&self.front_end, logits);
            if let Some((transients, pause_gate)) = &mut self.rules {
                let [ratios, ..] = self.front_end.snr.ratios();
                transients.apply(&frame, ratios, logits);
                pause_gate.apply(&frame, ratios, logits);
                limit_attenuation(&frame, self.front_end.snr.rows()[0], logits);
            }
            self.synthesis.add(&spectra[0], logits, fft);
        }
        self.state
            .copy_from_slice(&activations[self.segment.len() / stride]);
    }

    /// The loss of the segment just run, without the term for pauses.
    pub fn evaluate(&mut self) -> f32 {
        let (output, gradients) = self.synthesis.output();
        self.loss.evaluate(&self.scene.clean, output, gradients)
    }

    /// Adds the gradient of the segment just run to `gradient`, and gives its loss.
    pub fn backward(&mut self, transposed: &[f32], tape: &mut Tape, gradient: &mut [f32]) -> f32 {
        let (grid, loss) = (self.example.grid, self.evaluate());
        let (stride, late, hops) = (
            hops_per_step(grid),
            output_delay_hops(grid),
            self.segment.len(),
        );
        let row_len = (SNR_FEATURES + 1) * grid.bins();
        let mut sums = vec![0.0; row_len];
        for step in (0..hops / stride).rev() {
            sums.fill(0.0);
            for count in step * stride + late..hops.min((step + 1) * stride + late) {
                let rows = &tape.rows[count * row_len..][..row_len];
                self.add_coefficient_gradients(
                    self.segment.start + count,
                    rows,
                    &mut tape.fft,
                    &mut sums,
                );
            }
            let [gradients, past_gradients] = &mut tape.gradients;
            let output_gradients = gradients[tape.topology.output.clone()]
                .as_chunks_mut::<OUTPUTS>()
                .0;
            for (gradients, bins) in output_gradients
                .iter_mut()
                .zip(self.front_end.bands.owned())
            {
                for (gradient, sums) in gradients.iter_mut().zip(sums.chunks_exact(grid.bins())) {
                    *gradient += sums[bins.clone()].iter().sum::<f32>();
                }
            }
            Arch::new().dispatch(Backward {
                topology: &tape.topology,
                transposed,
                past: &tape.activations[step],
                present: &tape.activations[step + 1],
                past_gradients,
                gradients,
                weight_gradients: gradient,
            });
            tape.gradients.swap(0, 1);
        }
        tape.gradients[0].fill(0.0);
        loss
    }

    /// Adds to `sums`, which has a row for each coefficient of the curves, one hop's gradients in it.
    fn add_coefficient_gradients(&self, hop: usize, rows: &[f32], fft: &mut Fft, sums: &mut [f32]) {
        let (bins, input) = (self.example.grid.bins(), &self.example.hops[hop]);
        let ((snrs, logits), spectrum) = (rows.split_at(SNR_FEATURES * bins), &input.spectra[0]);
        let mut gradients = self.synthesis.logit_gradients(hop, spectrum, logits, fft);
        if input.is_pause {
            let weight = pause_loss::weight(self.example.is_learned(), self.scene.is_speech)
                / self.segment.len() as f32;
            pause_loss::add_gradients(weight, spectrum, snrs, logits, &mut gradients);
        }
        let (offsets, factors) = sums.split_at_mut(bins);
        add(offsets, &gradients, 1.0);
        dispatch(
            #[inline(always)]
            || {
                for (sums, snrs) in factors.chunks_exact_mut(bins).zip(snrs.chunks_exact(bins)) {
                    for (sum, (gradient, snr)) in sums.iter_mut().zip(gradients.iter().zip(snrs)) {
                        *sum += gradient * snr;
                    }
                }
            },
        );
    }
}
