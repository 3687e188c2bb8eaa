//! Measures and synthesises all the harmonics at once, through tables of one mains period.
//!
//! The hum is `Re Σ Aₖ·e^(i·k·φ)`. An inverse FFT of the `Aₖ` gives a wavetable, which is read at the
//! oscillator's phase `φ` by linear interpolation. The input is added into another table at the same
//! phase, with the same weights, and an FFT of that demodulates every harmonic. So a sample costs the
//! same for 100 harmonics as for one.

use std::f32::consts::{PI, TAU};

use crate::dsp::math::vectorized;
use crate::dsp::stft::{Complex32, Fft};

pub const MAX_HARMONICS: usize = 100;
/// Points in a period. Interpolation leaves images `(k/POINTS)²` under harmonic `k`: −39 dB at most.
const POINTS: usize = 1024;
/// The bits of the phase that lie between two points.
const FRACTION_BITS: u32 = u32::BITS - POINTS.ilog2();
/// A new wavetable fades in over this part of a period.
const CROSSFADE: f32 = 0.25;
const FULL_TURN: f64 = (1u64 << u32::BITS) as f64;

/// A complex amplitude for each harmonic, the fundamental first.
pub type Phasors = [Complex32; MAX_HARMONICS];
/// A period, and its first point again.
type Table = [f32; POINTS + 1];

/// Between a period's points and its harmonics.
pub struct PeriodTransform {
    pub fft: Fft,
    spectrum: Vec<Complex32>,
    /// Makes up for linear interpolation, which scales harmonic `k` by `sinc²(k/POINTS)`.
    equaliser: [f32; MAX_HARMONICS],
    /// The first half of a Hann window of two periods.
    rise: Vec<f32>,
}

impl PeriodTransform {
    pub fn new() -> Self {
        let angle = |point: usize| PI * point as f32 / POINTS as f32;
        Self {
            fft: Fft::default(),
            spectrum: vec![Complex32::ZERO; POINTS / 2 + 1],
            equaliser: std::array::from_fn(|i| (angle(i + 1) / angle(i + 1).sin()).powi(2)),
            rise: (0..POINTS).map(|n| 0.5 - 0.5 * angle(n).cos()).collect(),
        }
    }

    /// `Re Σ Aₖ·e^(i·k·φ)` at each point.
    fn waveform(&mut self, phasors: impl Iterator<Item = Complex32>) -> &[f32] {
        self.spectrum.fill(Complex32::ZERO);
        for (bin, phasor) in self.spectrum[1..].iter_mut().zip(phasors) {
            *bin = 0.5 * phasor;
        }
        self.fft.inverse(&mut self.spectrum)
    }

    /// The `φ` at which `Re Σ Aₖ·e^(i·k·φ)` is greatest, and its value there.
    pub fn peak(&mut self, phasors: impl Iterator<Item = Complex32>) -> (f32, f32) {
        let points = self.waveform(phasors).iter().copied().enumerate();
        let (point, value) = points.fold((0, f32::MIN), |a, b| if b.1 > a.1 { b } else { a });
        (TAU * point as f32 / POINTS as f32, value)
    }
}

/// Sums of squares over one period.
#[derive(Clone, Copy, Default)]
pub struct Energies {
    pub input: f32,
    /// Of the input less the predicted hum, whether that was subtracted or not.
    pub error: f32,
}

pub struct Oscillator {
    /// In 2⁻³² of a period.
    phase: u32,
    step: u32,
    /// The whole periods since the reset, up to 2.
    periods: u32,
    /// The input by phase, in the period before and in this one.
    folded: Box<[Table; 2]>,
    /// The predicted hum, of the period before and of this one.
    waves: Box<[Table; 2]>,
    /// For each of `waves`: 1 if it is subtracted, else 0.
    gains: [f32; 2],
    energies: Energies,
    was_zero: bool,
}

impl Oscillator {
    pub fn new() -> Self {
        Self {
            phase: 0,
            step: 1,
            periods: 0,
            folded: Box::new([[0.0; POINTS + 1]; 2]),
            waves: Box::new([[0.0; POINTS + 1]; 2]),
            gains: [0.0; 2],
            energies: Energies::default(),
            was_zero: false,
        }
    }

    /// Starts at phase 0, from silence.
    pub fn reset(&mut self) {
        (self.phase, self.periods, self.gains, self.was_zero) = (0, 0, [0.0; 2], false);
        self.energies = Energies::default();
        self.waves.as_flattened_mut().fill(0.0);
    }

    pub fn cycles_per_sample(&self) -> f64 {
        f64::from(self.step) / FULL_TURN
    }

    /// The samples up to the period's end.
    pub fn samples_left(&self) -> usize {
        (!self.phase / self.step) as usize + 1
    }

    pub fn subtracts(&self) -> bool {
        self.gains[1] > 0.0
    }

    pub fn energies(&self) -> Energies {
        self.energies
    }

    pub fn begin_period(
        &mut self,
        cycles_per_sample: f64,
        hum: Option<&Phasors>,
        subtracts: bool,
        transform: &mut PeriodTransform,
    ) {
        self.step = ((cycles_per_sample * FULL_TURN).round() as u32).max(1);
        self.energies = Energies::default();
        self.gains = [self.gains[1], f32::from(subtracts)];
        let ([before, folded], [old, wave]) = (&mut *self.folded, &mut *self.waves);
        (*before, *old) = (*folded, *wave);
        folded.fill(0.0);
        let Some(hum) = hum else {
            return wave.fill(0.0);
        };
        let equalised = hum
            .iter()
            .zip(transform.equaliser)
            .map(|(a, gain)| a * gain);
        wave[..POINTS].copy_from_slice(transform.waveform(equalised));
        wave[POINTS] = wave[0];
    }

    /// Takes in, and cleans, samples up to the period's end at most. Returns whether it has ended.
    pub fn process(&mut self, samples: &mut [f32]) -> bool {
        let has_ended = samples.len() == self.samples_left();
        let (folded, [old, new]) = (&mut self.folded[1], &*self.waves);
        let (mut phase, mut energies) = (self.phase, self.energies);
        for sample in samples {
            let (input, point) = (*sample, (phase >> FRACTION_BITS) as usize);
            let fraction = (phase % (1 << FRACTION_BITS)) as f32 / (1 << FRACTION_BITS) as f32;
            folded[point] += input - fraction * input;
            folded[point + 1] += fraction * input;
            let read = |wave: &Table| wave[point] + fraction * (wave[point + 1] - wave[point]);
            let predicted = read(new);
            energies.input += input * input;
            energies.error += (input - predicted).powi(2);
            let mut hum = self.gains[1] * predicted;
            if point < (CROSSFADE * POINTS as f32) as usize {
                let faded = (point as f32 + fraction) * (1.0 / (CROSSFADE * POINTS as f32));
                hum += (1.0 - faded) * (self.gains[0] * read(old) - hum);
            }
            // Digital silence holds no hum, and stays silent.
            if !(input == 0.0 && self.was_zero) {
                *sample = input - hum;
            }
            self.was_zero = input == 0.0;
            phase = phase.wrapping_add(self.step);
        }
        (self.phase, self.energies) = (phase, energies);
        has_ended
    }

    /// At a period's end: the input's phasors one period ago, through a Hann window of two periods,
    /// in which no harmonic leaks into another. None until there are two, and in digital silence.
    pub fn measure(&mut self, transform: &mut PeriodTransform) -> Option<Phasors> {
        self.periods = if self.energies.input > 0.0 {
            (self.periods + 1).min(2)
        } else {
            0
        };
        if self.periods < 2 {
            return None;
        }
        let ([before, now], frame) = (&*self.folded, transform.fft.frame_mut(POINTS));
        let weighted = before.iter().zip(now).zip(&transform.rise);
        vectorized! {
            for (point, ((before, now), rise)) in frame.iter_mut().zip(weighted) {
                *point = now + rise * (before - now);
            }
        }
        frame[0] += before[POINTS];
        transform.fft.forward(&mut transform.spectrum);
        let scale = 2.0 * self.cycles_per_sample() as f32;
        Some(std::array::from_fn(|i| {
            transform.spectrum[i + 1] * (scale * transform.equaliser[i])
        }))
    }
}
