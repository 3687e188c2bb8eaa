//! Finds a DC offset, keeps it out of the spectrum, and turns it down by a constant gain.
//!
//! A window spreads an offset over the lowest bins, where the gains would chop it into thumps.

use crate::dsp::math::{ramp, sum, vectorized};
use crate::dsp::stft::{Complex32, Fft, Grid};

const AVERAGING_S: f32 = 0.5;
/// A rumble can hold one sign for about this long.
const WARM_UP_S: (f32, f32) = (0.2, 0.3);
/// The squared mean over the variance of the frames' means, from chance to an offset.
const SIGNIFICANCE: (f32, f32) = (3.0, 12.0);

#[derive(Clone, Copy, Default)]
pub struct DcOffset {
    mean: f32,
    variance: f32,
    frames: f32,
    /// What was taken out of the latest frame. It is exactly 0 unless an offset is clearly there.
    taken: f32,
}

impl DcOffset {
    /// The `spectrum` of the next frame's `samples` less the offset. They may hold no digital
    /// silence, which has no offset.
    pub fn analyse(
        &mut self,
        grid: Grid,
        samples: &[f32],
        window: &[f32],
        fft: &mut Fft,
        spectrum: &mut [Complex32],
    ) {
        self.taken = self.value(grid);
        fft.analyse_less(self.taken, samples, window, spectrum);
        self.update(grid, self.taken + spectrum[0].re / vectorized!(sum(window)));
    }

    /// What was taken out of the latest frame.
    pub fn taken(&self) -> f32 {
        self.taken
    }

    /// Adds to what is `removed` from that frame, by an unscaled inverse FFT, all but `gain` of the
    /// offset.
    pub fn remove(&self, gain: f32, window: &[f32], removed: &mut [f32]) {
        if self.taken != 0.0 {
            let scale = (1.0 - gain) * self.taken * window.len() as f32;
            let samples = removed.iter_mut().zip(window);
            vectorized!(samples.for_each(|(removed, weight)| *removed += scale * weight));
        }
    }

    fn update(&mut self, grid: Grid, frame_mean: f32) {
        self.frames += 1.0;
        let coefficient = (1.0 - grid.decay(AVERAGING_S)).max(self.frames.recip());
        let deviation = frame_mean - self.mean;
        self.mean += coefficient * deviation;
        self.variance = (1.0 - coefficient) * (self.variance + coefficient * deviation * deviation);
    }

    fn value(&self, grid: Grid) -> f32 {
        let age_s = self.frames * grid.hop_s() - grid.frame_s();
        let significance = self.mean * self.mean / (self.variance + f32::MIN_POSITIVE);
        self.mean
            * ramp(age_s, WARM_UP_S.0, WARM_UP_S.1)
            * ramp(significance, SIGNIFICANCE.0, SIGNIFICANCE.1)
    }
}
