//! The residual echo estimator: the power of the spill that the long filter leaves, for the
//! suppressor to take as noise.
//!
//! It is the filter's misadjustment `Σ P·|X|²` plus late reverberation, which is the last
//! partition's output decaying exponentially. Both are held to a multiple of the error's own power.

use crate::dsp::cancel::room::block_sizes::BlockSizes;
use crate::dsp::cancel::room::spectrum::{Row, SplitSpectrum};
use crate::dsp::math::{min, vectorized};

// Judged by `bleed` and `twomic`, with the suppressor on.
/// The rate of decay that is assumed for what lies beyond the filter's end.
const LATE_DECAY_DB_PER_S: f32 = 50.0;

/// What each hop of the last partition's output adds to that.
const LATE_WEIGHT: f32 = 1.5;
/// A filter that treats its weights as independent is surer of itself than it should be.
const MISADJUSTMENT_MARGIN: f32 = 2.0;
/// The most that the late reverberation and the total can be, over the error's power.
const MOST_LATE: f32 = 100.0;
const MOST_TOTAL: f32 = 4.0;

/// In the units of a frame's spectrum.
pub struct ResidualEcho {
    sizes: BlockSizes,
    /// The room's sound from beyond the last partition.
    late: Vec<f32>,
    total: Vec<f32>,
    is_known: bool,
}

impl ResidualEcho {
    pub fn new(sizes: BlockSizes) -> Self {
        Self {
            sizes,
            late: vec![0.0; sizes.bins()],
            total: vec![0.0; sizes.bins()],
            is_known: false,
        }
    }

    pub fn reset(&mut self) {
        self.late.fill(0.0);
        self.is_known = false;
    }

    /// Adds the last partition's output to the late reverberation.
    pub fn add_late_reverb(&mut self, weights: &SplitSpectrum, frame: &SplitSpectrum) {
        vectorized!(add_output_power(weights, frame, &mut self.late));
    }

    /// Ends a hop. `misadjustment_psd` is what the filter expects to have missed within its
    /// length, and `error` all that was left, the performer included.
    pub fn update(&mut self, misadjustment_psd: &[f32], error: &[f32]) {
        let hop_s = self.sizes.seconds(self.sizes.hop());
        let decay = 10f32.powf(-0.1 * LATE_DECAY_DB_PER_S * hop_s);
        vectorized!(self.sum_up(decay, misadjustment_psd, error));
        self.is_known = true;
    }

    #[inline(always)]
    fn sum_up(&mut self, decay: f32, misadjustment_psd: &[f32], error: &[f32]) {
        let known = misadjustment_psd.iter().zip(error);
        for ((total, late), (misadjustment_psd, error)) in
            self.total.iter_mut().zip(&mut self.late).zip(known)
        {
            *late = min(*late * decay, MOST_LATE * error);
            *total = min(
                MISADJUSTMENT_MARGIN * misadjustment_psd + *late,
                MOST_TOTAL * error,
            );
        }
    }

    /// Adds `fraction` of it to bins `bin_hz` apart, in which white noise has its variance as
    /// power.
    pub fn add_to(&self, fraction: f32, bin_hz: f32, power: &mut [f32]) -> bool {
        if !self.is_known || fraction == 0.0 {
            return false;
        }
        let (scale, ratio) = (
            fraction / self.sizes.frame() as f32,
            bin_hz / self.sizes.bin_hz(),
        );
        let last = self.total.len() - 1;
        for (bin, power) in power.iter_mut().enumerate() {
            let edge = |offset: f32| (((bin as f32 + offset) * ratio + 0.5) as usize).min(last);
            let covered = &self.total[edge(-0.5)..=edge(0.5)];
            *power += scale * covered.iter().sum::<f32>() / covered.len() as f32;
        }
        true
    }
}

#[inline(always)]
fn add_output_power(weights: &SplitSpectrum, frame: &SplitSpectrum, late: &mut [f32]) {
    let len = late.len() - 2;
    let (weights, frame) = (Row::new(weights, 1, len), frame.tapered(len));
    for (k, late) in late[1..][..len].iter_mut().enumerate() {
        *late += LATE_WEIGHT * weights.at(k).norm_sqr() * frame.at(k).norm_sqr();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZES: BlockSizes = BlockSizes {
        rate: 48_000.0,
        partition: 2048,
    };

    /// The estimate at 6 kHz, on a grid of this many bins, in the units of a frame's spectrum.
    fn power(echo: &ResidualEcho, bins: usize) -> Option<f32> {
        let mut power = vec![0.0; bins + 1];
        (echo.add_to(1.0, 24_000.0 / bins as f32, &mut power))
            .then(|| power[bins / 4] * SIZES.frame() as f32)
    }

    fn update(echo: &mut ResidualEcho, misadjustment: f32, error: f32) {
        echo.update(
            &vec![misadjustment; SIZES.bins()],
            &vec![error; SIZES.bins()],
        );
    }

    #[test]
    fn is_twice_the_misadjustment_on_any_grid_but_no_more_than_the_error_allows() {
        let mut echo = ResidualEcho::new(SIZES);
        assert_eq!(power(&echo, 1024), None);
        update(&mut echo, 3.0, 100.0);
        for bins in [128, 1024, 8192] {
            assert!((power(&echo, bins).unwrap() - 6.0).abs() < 1e-4, "{bins}");
        }
        update(&mut echo, 3.0, 0.25);
        assert_eq!(power(&echo, 1024), Some(1.0));
    }

    #[test]
    fn late_reverberation_falls_by_50_db_in_a_second() {
        let (mut echo, mut spectrum) = (ResidualEcho::new(SIZES), SplitSpectrum::new(SIZES.bins()));
        // An impulse in the middle of the frame.
        for (k, re) in spectrum.re.iter_mut().enumerate() {
            *re = if k % 2 == 0 { 1.0 } else { -1.0 };
        }
        echo.add_late_reverb(&spectrum, &spectrum);
        update(&mut echo, 0.0, 100.0);
        let first = power(&echo, 1024).unwrap();
        (0..47).for_each(|_| update(&mut echo, 0.0, 100.0));
        let fall_db = 10.0 * (first / power(&echo, 1024).unwrap()).log10();
        assert!((fall_db - 50.0).abs() < 0.5, "{fall_db}");
    }
}
