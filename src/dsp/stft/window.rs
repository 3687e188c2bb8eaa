//! Analysis and synthesis windows.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::{Grid, MAX_FRAME};
use crate::dsp::Window;
use crate::dsp::math::{refill, sum, vectorized};

/// `sin(π·n / MAX_FRAME)` over half a period. Every window is made of it, which is quick enough
/// for the audio thread. [`Windows::default`] fills it, so that thread never does.
static HALF_SINE: LazyLock<Vec<f32>> = LazyLock::new(|| {
    (0..=MAX_FRAME + 1)
        .map(|n| (PI * n as f64 / MAX_FRAME as f64).sin() as f32)
        .collect()
});

/// The shape of an analysis window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// The periodic form of a window that the user chose.
    Textbook(Window),
    /// `sin(π·n / N)`. It has a narrower main lobe than Hann's, and enough taper for two passes.
    Sine,
    /// A slow rise, and a fall within the last hop (Mauler and Martin, 2007).
    Asymmetric {
        /// The hops in a frame.
        hops: usize,
    },
}

impl Shape {
    pub const HANN: Self = Self::Textbook(Window::Hann);

    /// The shape that smooth and neural bring.
    pub fn own(grid: Grid) -> Self {
        if grid.is_live {
            Self::Asymmetric {
                hops: grid.frame / grid.hop,
            }
        } else {
            Self::Sine
        }
    }

    /// Writes the window, scaled to unit energy: white noise of variance `v` then has power `v`
    /// in every bin, whatever the shape and the length.
    pub fn fill(self, window: &mut [f32]) {
        let (table, len) = (HALF_SINE.as_slice(), window.len());
        let sines = table.iter().step_by(MAX_FRAME / len);
        match self {
            Self::Sine => window.iter_mut().zip(sines).for_each(|(w, s)| *w = *s),
            Self::Textbook(kind) => {
                // With s = sin²(π·n / N): cos(2π·n / N) = 1 − 2s, and cos(4π·n / N) = 1 − 8s + 8s².
                let [a, b, c] = match kind {
                    Window::Hann => [0.0, 1.0, 0.0],
                    Window::Hamming => [0.08, 0.92, 0.0],
                    Window::Blackman => [0.0, 0.36, 0.64],
                    Window::Rectangular => [1.0, 0.0, 0.0],
                };
                for (weight, sine) in window.iter_mut().zip(sines) {
                    let s = sine * sine;
                    *weight = a + s * (b + s * c);
                }
            }
            Self::Asymmetric { hops } => {
                let (rise, fall) = window.split_at_mut(len - len / hops);
                let (up, down) = (0.5 / rise.len() as f32, 0.5 / fall.len() as f32);
                for (n, weight) in rise.iter_mut().enumerate() {
                    *weight = half_sine(table, n as f32 * up);
                }
                for (n, weight) in fall.iter_mut().enumerate() {
                    *weight = half_sine(table, 0.5 + n as f32 * down);
                }
            }
        }
        vectorized!(normalise(window));
    }
}

/// Scales a window to unit energy.
#[inline(always)]
fn normalise(window: &mut [f32]) {
    let mut energy = 0.0;
    for block in window.as_chunks::<64>().0 {
        energy += f64::from(sum(&block.map(|weight| weight * weight)));
    }
    let scale = energy.sqrt().recip() as f32;
    window.iter_mut().for_each(|weight| *weight *= scale);
}

/// `sin(π·turn)` for `turn` from 0 to 1, within 1e-7.
fn half_sine(table: &[f32], turn: f32) -> f32 {
    let position = turn * MAX_FRAME as f32;
    let index = position as usize;
    table[index] + (position - index as f32) * (table[index + 1] - table[index])
}

/// A pair of windows whose products, a hop apart, add up to 1 over the frame's length. So with
/// the unscaled transforms in between, they give back the input.
pub struct Windows {
    pub analysis: Vec<f32>,
    /// For the frame's newest samples: all of them, or two hops in live mode.
    pub synthesis: Vec<f32>,
}

impl Default for Windows {
    fn default() -> Self {
        LazyLock::force(&HALF_SINE);
        Self {
            analysis: vec![0.0; MAX_FRAME],
            synthesis: vec![0.0; MAX_FRAME],
        }
    }
}

impl Windows {
    pub fn shape(&mut self, shape: Shape, grid: Grid) {
        let Grid { frame, hop, .. } = grid;
        refill(&mut self.analysis, frame, 0.0);
        shape.fill(&mut self.analysis);
        if grid.is_live {
            // The product of the two is a Hann window of two hops.
            self.synthesis.clear();
            let newest = self.analysis[frame - 2 * hop..].iter();
            let sines = HALF_SINE.iter().step_by(MAX_FRAME / (2 * hop));
            self.synthesis
                .extend(newest.zip(sines).map(|(w, s)| s * s / (w * frame as f32)));
        } else {
            // The same window again, divided by the overlapped squares.
            refill(&mut self.synthesis, frame, 0.0);
            let (squares, later) = self.synthesis.split_at_mut(hop);
            for part in self.analysis.chunks_exact(hop) {
                squares
                    .iter_mut()
                    .zip(part)
                    .for_each(|(total, w)| *total += w * w * frame as f32);
            }
            later
                .chunks_exact_mut(hop)
                .for_each(|part| part.copy_from_slice(squares));
            for (weight, analysis) in self.synthesis.iter_mut().zip(&self.analysis) {
                *weight = analysis / *weight;
            }
        }
    }
}
