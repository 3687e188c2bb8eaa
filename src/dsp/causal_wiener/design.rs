//! Chooses the causal filter's taps from the signal's last few milliseconds.

use super::toeplitz;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::{TINY_POWER, max, ramp, sum, vectorized};
use crate::dsp::stft::{Complex32, Fft, Grid};

pub const TAPS: usize = 32;
/// Last tap first, in the order of a history.
pub type Taps = [f32; TAPS];

// Judged by `late`, which shows harm, and by `tests/cancel/late.rs`.
/// Powers are averaged over this many bins on either side.
const REACH_BINS: usize = 3;
const SLOW_S: f32 = 0.03;
/// The power, over the noise's, from which a bin starts to count as sound, and where it does in
/// full: in one frame, and in the slow mean. Noise alone hardly ever gets there.
const SUDDEN_RATIOS: (f32, f32) = (4.0, 6.0);
const LASTING_RATIOS: (f32, f32) = (2.0, 3.0);
/// White noise of this fraction of the power keeps the equations well conditioned.
const DIAGONAL_LOADING: f64 = 1e-5;

/// What is known of a group of linked channels. White noise has its variance as power in each bin.
pub struct Spectra {
    /// `N`, and `N` times the part of it that is to be removed.
    pub noise: Vec<f32>,
    pub removed: Vec<f32>,
    /// `N`, averaged over bins as the signal's power is.
    smooth_noise: Vec<f32>,
    /// The autocorrelation of `removed`; none while there is no noise to remove.
    target: Option<[f64; TAPS]>,
    slow_power: Vec<f32>,
}

impl Spectra {
    pub fn new(grid: Grid) -> Self {
        let row = vec![0.0; grid.bins()];
        Self {
            noise: row.clone(),
            removed: row.clone(),
            smooth_noise: row.clone(),
            target: None,
            slow_power: row,
        }
    }

    pub fn reset(&mut self) {
        self.slow_power.fill(0.0);
        self.forget_noise();
    }

    pub fn forget_noise(&mut self) {
        self.target = None;
    }

    /// The noise's power in the samples.
    pub fn noise_variance(&self) -> f32 {
        sum(&self.noise) / self.noise.len() as f32
    }
}

pub struct Designer {
    grid: Grid,
    fft: Fft,
    /// A Hann window of unit energy.
    window: Vec<f32>,
    bins: Vec<Complex32>,
    power: Vec<f32>,
    row: Vec<f32>,
}

impl Designer {
    pub fn new(grid: Grid) -> Self {
        let scale = (8.0 / (3.0 * grid.frame as f32)).sqrt();
        let hann = |n| {
            (std::f32::consts::PI * (n as f32 + 0.5) / grid.frame as f32)
                .sin()
                .powi(2)
        };
        Self {
            grid,
            fft: Fft::default(),
            window: (0..grid.frame).map(|n| scale * hann(n)).collect(),
            bins: vec![Complex32::ZERO; grid.bins()],
            power: vec![0.0; grid.bins()],
            row: vec![0.0; grid.bins()],
        }
    }

    /// Takes up a new `noise` and `removed`.
    pub fn prepare(&mut self, spectra: &mut Spectra) {
        vectorized!(smooth(&spectra.noise, &mut spectra.smooth_noise));
        self.row.copy_from_slice(&spectra.removed);
        spectra.target = Some(self.autocorrelation());
    }

    /// The taps that predict the noise in what follows the frames that ended `age` samples ago.
    pub fn design(
        &mut self,
        spectra: &mut Spectra,
        inputs: &[DelayLine],
        age: usize,
    ) -> Option<Taps> {
        let target = spectra.target?;
        self.row.fill(0.0);
        for input in inputs {
            self.fft.analyse(
                input.slice(age, self.grid.frame),
                &self.window,
                &mut self.bins,
            );
            for (power, bin) in self.row.iter_mut().zip(&self.bins) {
                *power += bin.norm_sqr() / inputs.len() as f32;
            }
        }
        vectorized!(smooth(&self.row, &mut self.power));
        let decay = self.grid.decay(SLOW_S);
        vectorized!(expect_power(spectra, &self.power, decay, &mut self.row));
        let (mut r, mut p) = (self.autocorrelation(), target);
        r[0] += DIAGONAL_LOADING * r[0];
        p[0] += DIAGONAL_LOADING * p[0];
        let taps = toeplitz::solve(&r, &p)?;
        Some(std::array::from_fn(|index| taps[TAPS - 1 - index] as f32))
    }

    /// Of the power spectrum in `row`.
    fn autocorrelation(&mut self) -> [f64; TAPS] {
        for (bin, &power) in self.bins.iter_mut().zip(&self.row) {
            *bin = Complex32::new(power, 0.0);
        }
        let lags = self.fft.inverse(&mut self.bins);
        std::array::from_fn(|lag| f64::from(lags[lag]))
    }
}

/// `S + N`, where `S` is the recent power in bins that stand out of the noise, and 0 in the others.
#[inline(always)]
fn expect_power(spectra: &mut Spectra, power: &[f32], decay: f32, expected: &mut [f32]) {
    let len = expected.len();
    let (noise, smooth_noise) = (&spectra.noise[..len], &spectra.smooth_noise[..len]);
    let (power, slow) = (&power[..len], &mut spectra.slow_power[..len]);
    for k in 0..len {
        slow[k] = power[k] + decay * (slow[k] - power[k]);
        let per_noise = 1.0 / (smooth_noise[k] + TINY_POWER);
        let presence = max(
            ramp(power[k] * per_noise, SUDDEN_RATIOS.0, SUDDEN_RATIOS.1),
            ramp(slow[k] * per_noise, LASTING_RATIOS.0, LASTING_RATIOS.1),
        );
        expected[k] = noise[k] + presence * max(power[k], slow[k]);
    }
}

/// A moving mean. Each is summed afresh, since the powers span too much for a running sum.
#[inline(always)]
fn smooth(powers: &[f32], means: &mut [f32]) {
    const WIDTH: usize = 2 * REACH_BINS + 1;
    for (mean, around) in means[REACH_BINS..]
        .iter_mut()
        .zip(powers.array_windows::<WIDTH>())
    {
        *mean = around.iter().sum::<f32>() * (1.0 / WIDTH as f32);
    }
    let last = means.len() - 1;
    for edge in 0..REACH_BINS {
        means[edge] = means[REACH_BINS];
        means[last - edge] = means[last - REACH_BINS];
    }
}
