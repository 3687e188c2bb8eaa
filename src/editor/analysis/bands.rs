//! From samples to levels on the display's frequency axis.

use std::sync::Arc;

use realfft::num_complex::Complex;
use realfft::{RealFftPlanner, RealToComplex};

use super::{FLOOR_DB, Levels, POINTS, frequency_hz};

/// Length of the analysis window: 4096 samples at 48 kHz, enough to part 50 Hz from 100 Hz.
const WINDOW_SECONDS: f32 = 0.085;
/// Zero padding, so that the bass is drawn as curves rather than steps.
const PADDING: usize = 2;
/// Every level is stated for a band this wide, so pink noise is drawn level.
pub const BAND_OCTAVES: f32 = 1.0 / 6.0;

/// Width in hertz of a band of so many octaves around `hz`.
fn width_hz(hz: f32, octaves: f32) -> f32 {
    hz * ((octaves / 2.0).exp2() - (-octaves / 2.0).exp2())
}

/// The level of a band around `hz` that has this power per hertz. A full-scale sine is 0 dB:
///
/// `L = 10·log₁₀(2·density·width)`
pub fn level_db(density: f32, hz: f32) -> f32 {
    let level_db = 10.0 * (2.0 * density * width_hz(hz, BAND_OCTAVES)).log10();
    if level_db.is_finite() {
        level_db.max(FLOOR_DB)
    } else {
        FLOOR_DB
    }
}

/// The power spectrum of the latest window, averaged over two channels.
pub struct Bands {
    fft: Arc<dyn RealToComplex<f32>>,
    /// A Hann window, scaled so that a bin's squared magnitude is one channel's share of the
    /// power per hertz.
    window: Vec<f32>,
    samples: Vec<f32>,
    bins: Vec<Complex<f32>>,
    /// Power per hertz in each bin.
    densities: Vec<f32>,
    bin_hz: f32,
}

impl Bands {
    pub fn new(sample_rate: f32) -> Self {
        let length = 1 << (WINDOW_SECONDS * sample_rate).log2().round() as u32;
        let fft = RealFftPlanner::new().plan_fft_forward(PADDING * length);
        // One-sided density is 2·|X|² / (rate·Σw²), Hann has Σw² = 3N/8, and each channel is half.
        let scale = (sample_rate * 0.375 * length as f32).sqrt().recip();
        let hann = |n| {
            (std::f32::consts::PI * n as f32 / length as f32)
                .sin()
                .powi(2)
        };
        Self {
            window: (0..length).map(|n| scale * hann(n)).collect(),
            samples: fft.make_input_vec(),
            bins: fft.make_output_vec(),
            densities: vec![0.0; fft.complex_len()],
            bin_hz: sample_rate / fft.len() as f32,
            fft,
        }
    }

    pub fn window_samples(&self) -> usize {
        self.window.len()
    }

    /// Analyses one window of left and right samples, oldest first.
    pub fn measure<'a>(&mut self, frames: impl Iterator<Item = &'a [f32; 2]> + Clone) {
        self.densities.fill(0.0);
        for channel in 0..2 {
            self.samples.fill(0.0);
            let weighted = frames.clone().zip(&self.window);
            for (sample, (frame, weight)) in self.samples.iter_mut().zip(weighted) {
                *sample = frame[channel] * weight;
            }
            // It fails only on wrong lengths, and the buffers were made by the transform itself.
            let _ = self.fft.process(&mut self.samples, &mut self.bins);
            for (density, bin) in self.densities.iter_mut().zip(&self.bins) {
                *density += bin.norm_sqr();
            }
        }
    }

    /// The level at each point of the axis, from the mean density in a band `octaves` wide.
    pub fn levels(&self, octaves: f32) -> Levels {
        std::array::from_fn(|point| {
            let hz = frequency_hz(point as f32 / (POINTS - 1) as f32);
            let width_bins = (width_hz(hz, octaves) / self.bin_hz).max(PADDING as f32);
            level_db(
                mean_around(&self.densities, hz / self.bin_hz, width_bins),
                hz,
            )
        })
    }
}

/// The mean of `values` under a bell that has the area of a box of this `width`, and is twice as
/// wide at its foot. A box would draw every harmonic with a flat top. Beyond the ends are zeros.
pub fn mean_around(values: &[f32], centre: f32, width: f32) -> f32 {
    let reach = (centre - width).ceil() as usize..=(centre + width) as usize;
    let weighted = reach.map_while(|index| {
        let nearness = 1.0 - (index as f32 - centre).abs() / width;
        Some(values.get(index)? * nearness * nearness * (3.0 - 2.0 * nearness))
    });
    weighted.sum::<f32>() / width
}

#[cfg(test)]
mod tests {
    use super::super::level_at;
    use super::*;

    #[test]
    fn a_full_scale_sine_reads_zero_decibels_at_every_rate() {
        for rate in [8_000.0, 44_100.0, 48_000.0, 384_000.0] {
            let mut bands = Bands::new(rate);
            let sine: Vec<_> = (0..bands.window_samples())
                .map(|n| [(std::f32::consts::TAU * 2000.0 * n as f32 / rate).sin(); 2])
                .collect();
            bands.measure(sine.iter());
            let levels = bands.levels(BAND_OCTAVES);
            assert!(level_at(&levels, 2000.0).abs() < 0.1, "{rate}");
            assert!(level_at(&levels, 500.0) < -80.0, "{rate}");
        }
    }
}
