//! Whether two linked channels are so alike that one set of gains, from their mean power, serves both.
//! That halves the work. Once they have differed, each has its own until the engine is reset.
//!
//! In each band, the difference is `Σ (|L| − |R|)² / Σ (|L|² + |R|²)`. It is 0 for equal channels, 0.21
//! for independent noises of one level, 0.35 when they are 6 dB apart, and near 1 for unrelated sounds.

use crate::dsp::math::{TINY_POWER, sum, vectorized};
use crate::dsp::stft::{Complex32, Grid};

const EDGES_HZ: [f32; BANDS + 1] = [80.0, 700.0, 2500.0, 7000.0, 16_000.0];
const BANDS: usize = 4;
/// The time constant of both sums.
const MEMORY_S: f32 = 0.2;
/// The greatest difference: once the sums hold that much time, and before.
const MAX_DIFFERENCE: f32 = 0.35;
const MAX_EARLY_DIFFERENCE: f32 = 0.7;

#[derive(Clone, Copy, Default)]
pub struct Pooling {
    /// Each band's numerator and denominator.
    sums: [(f32, f32); BANDS],
    compared_s: f32,
    pub has_ended: bool,
}

impl Pooling {
    pub fn update(&mut self, grid: Grid, left: &[Complex32], right: &[Complex32]) {
        self.compared_s += grid.hop_s();
        let most = if self.compared_s < MEMORY_S {
            MAX_EARLY_DIFFERENCE
        } else {
            MAX_DIFFERENCE
        };
        let (decay, edges) = (
            grid.decay(MEMORY_S),
            EDGES_HZ.map(|hz| grid.bins_in(hz).min(grid.bins())),
        );
        for ((difference, power), band) in self.sums.iter_mut().zip(edges.windows(2)) {
            let now = vectorized!(compare(&left[band[0]..band[1]], &right[band[0]..band[1]]));
            (*difference, *power) = (decay * *difference + now.0, decay * *power + now.1);
            self.has_ended |= *difference > most * *power + TINY_POWER;
        }
    }
}

/// `Σ (|L| − |R|)²` and `Σ (|L|² + |R|²)`.
#[inline(always)]
fn compare(left: &[Complex32], right: &[Complex32]) -> (f32, f32) {
    let (mut products, mut powers) = (0.0, 0.0);
    for (left, right) in left.chunks(64).zip(right.chunks(64)) {
        let (mut product, mut power) = ([0.0; 64], [0.0; 64]);
        for ((product, power), (left, right)) in product
            .iter_mut()
            .zip(&mut power)
            .zip(left.iter().zip(right))
        {
            *product = (left.norm_sqr() * right.norm_sqr()).sqrt();
            *power = left.norm_sqr() + right.norm_sqr();
        }
        products += sum(&product);
        powers += sum(&power);
    }
    (powers - 2.0 * products, powers)
}
