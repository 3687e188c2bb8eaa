//! From logits to the output waveform, and from gradients in that waveform back to the logits.

use std::ops::Range;

use unhiss::dsp::training::{Complex32, Fft, Grid, sigmoid};

use crate::signal::dispatch;

pub struct Synthesis {
    grid: Grid,
    /// The synthesis window, for the newest samples of a frame.
    window: Vec<f32>,
    floor: f32,
    /// Whether the floor's corner is rounded off, so that gains just under it still learn.
    pub is_floor_soft: bool,
    /// The output, and the loss's gradient with respect to it. Both start a frame before the scene.
    samples: Vec<f32>,
    gradients: Vec<f32>,
    /// Hops so far.
    hops: usize,
}

impl Synthesis {
    pub fn new(grid: Grid, window: &[f32], floor: f32, len: usize) -> Self {
        Self {
            grid,
            window: window.to_vec(),
            floor,
            is_floor_soft: true,
            samples: vec![0.0; grid.frame + len],
            gradients: vec![0.0; grid.frame + len],
            hops: 0,
        }
    }

    /// The output as far as it is complete, and the place for the gradients in it.
    pub fn output(&mut self) -> (&[f32], &mut [f32]) {
        let complete = self.grid.frame..self.landing(self.hops).start;
        (
            &self.samples[complete.clone()],
            &mut self.gradients[complete],
        )
    }

    fn landing(&self, hop: usize) -> Range<usize> {
        let end = self.grid.frame + (hop + 1) * self.grid.hop;
        end - self.window.len()..end
    }

    /// Adds the next hop.
    pub fn add(&mut self, spectrum: &[Complex32], logits: &[f32], fft: &mut Fft) {
        let (floor, is_soft) = (self.floor, self.is_floor_soft);
        let mut kept = spectrum.to_vec();
        dispatch(
            #[inline(always)]
            || {
                for (bin, &logit) in kept.iter_mut().zip(logits) {
                    let gain = sigmoid(logit);
                    *bin *= if is_soft {
                        soft_floor(gain, floor)
                    } else {
                        gain.max(floor)
                    };
                }
            },
        );
        let newest = &fft.inverse(&mut kept)[self.grid.frame - self.window.len()..];
        let landing = self.landing(self.hops);
        let windowed = newest.iter().zip(&self.window);
        for (sum, (sample, weight)) in self.samples[landing].iter_mut().zip(windowed) {
            *sum += sample * weight;
        }
        self.hops += 1;
    }

    /// The loss's gradient with respect to each logit of a hop that was added.
    pub fn logit_gradients(
        &self,
        hop: usize,
        spectrum: &[Complex32],
        logits: &[f32],
        fft: &mut Fft,
    ) -> Vec<f32> {
        let Grid { frame, .. } = self.grid;
        let (unused, output) = fft.frame_mut(frame).split_at_mut(frame - self.window.len());
        unused.fill(0.0);
        let windowed = self.gradients[self.landing(hop)].iter().zip(&self.window);
        for (sample, (gradient, weight)) in output.iter_mut().zip(windowed) {
            *sample = gradient * weight;
        }
        let mut pulls = vec![Complex32::ZERO; spectrum.len()];
        fft.forward(&mut pulls);
        // Every other bin stands for its mirror image too.
        pulls[0] *= 0.5;
        pulls[frame / 2] *= 0.5;

        let (mut gradients, floor) = (logits.to_vec(), self.floor);
        dispatch(
            #[inline(always)]
            || {
                for (gradient, (pull, bin)) in gradients.iter_mut().zip(pulls.iter().zip(spectrum))
                {
                    let gain = sigmoid(*gradient);
                    let through = (gain / soft_floor(gain, floor)).powi(3) * gain * (1.0 - gain);
                    *gradient = 2.0 * (pull * bin.conj()).re * through;
                }
            },
        );
        gradients
    }
}

/// `(G⁴ + β⁴)^¼`.
#[inline(always)]
fn soft_floor(gain: f32, floor: f32) -> f32 {
    (gain.powi(4) + floor.powi(4)).sqrt().sqrt()
}
