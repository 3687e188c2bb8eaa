//! Cepstral harmonicity: how far each band lies on a comb of evenly spaced partials.

use super::bands::{BANDS, FINE_BANDS};
use crate::dsp::math::{max, sum};
use crate::dsp::stft::{Complex32, Fft};

/// The ripple that a voice's or a note's harmonics leave in the logarithmic `levels`, enhanced.
/// Their cepstrum is half-wave rectified and squared over the quefrencies of likely pitches, and
/// transformed back. So a harmonic that is lost in the noise is predicted from the others.
#[inline(always)]
pub fn cepstral_harmonicity(levels: &[f32; BANDS], fft: &mut Fft) -> [f32; BANDS] {
    const SIZE: usize = 2 * BANDS;
    /// Periods, in steps of 1/12 ms: 600 Hz down to 60 Hz.
    const PERIODS: std::ops::Range<usize> = 20..200;

    let levels = &levels[..FINE_BANDS];
    let mean = sum(levels) / FINE_BANDS as f32;
    let frame = fft.frame_mut(SIZE);
    frame.fill(0.0);
    for (sample, level) in frame.iter_mut().zip(levels) {
        *sample = level - mean;
    }
    let mut transform = [Complex32::ZERO; BANDS + 1];
    fft.forward(&mut transform);

    let frame = fft.frame_mut(SIZE);
    frame.fill(0.0);
    for (peak, bin) in frame[PERIODS].iter_mut().zip(&transform[PERIODS]) {
        *peak = max(bin.re, 0.0).powi(2);
    }
    let scale = 0.15 / (sum(frame).sqrt() + 5.0);
    fft.forward(&mut transform);

    let mut ripple = [0.0; BANDS];
    for (ripple, bin) in ripple[..FINE_BANDS].iter_mut().zip(&transform) {
        *ripple = scale * bin.re;
    }
    ripple
}
