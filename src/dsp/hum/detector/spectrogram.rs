//! The last seconds of a channel's low end, as an STFT of the decimated signal.

use std::f32::consts::{PI, TAU};

use crate::dsp::CHUNK;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::{sum, vectorized};
use crate::dsp::stft::{Complex32, Fft};

/// The signal is decimated to about this rate.
const DECIMATED_HZ: f32 = 3000.0;
/// The decimator's taps for each sample that it skips.
const TAPS_PER_PHASE: usize = 4;
/// In decimated samples: 85 ms, with a Hann window whose main lobe ends short of the next harmonic.
pub const FRAME: usize = 256;
const HOP: usize = FRAME / 2;
/// The bins that the decimator keeps clear enough of aliases.
pub const BINS: usize = 108;
/// The bins below the lowest hum.
const RUMBLE_BINS: usize = 3;
/// The frames that are kept: 5.5 s.
pub const HISTORY: usize = 128;

/// The decimator and the transform, for one sample rate.
pub struct Analysis {
    sample_rate: f32,
    factor: usize,
    /// A Hann-windowed sinc that ends at half the decimated rate.
    taps: Vec<f32>,
    /// Its gain at each bin.
    response: [f32; BINS],
    window: [f32; FRAME],
    fft: Fft,
}

impl Analysis {
    pub fn new(sample_rate: f32) -> Self {
        let factor = ((sample_rate / DECIMATED_HZ).round() as usize).max(1);
        let len = (TAPS_PER_PHASE * factor).next_multiple_of(16);
        let offset = |tap: usize| tap as f32 - 0.5 * (len - 1) as f32;
        let tap =
            |x: f32| sinc(x / factor as f32) * (PI * x / len as f32).cos().powi(2) / factor as f32;
        let taps: Vec<f32> = (0..len).map(offset).map(tap).collect();
        let gain_at = |bin: usize| {
            let step = TAU * bin as f32 / (FRAME * factor) as f32;
            (0..len).map(|n| taps[n] * (step * offset(n)).cos()).sum()
        };
        Self {
            sample_rate,
            factor,
            response: std::array::from_fn(gain_at),
            taps,
            window: std::array::from_fn(|n| (PI * n as f32 / FRAME as f32).sin().powi(2)),
            fft: Fft::default(),
        }
    }

    pub fn hop_samples(&self) -> usize {
        HOP * self.factor
    }

    pub fn hop_s(&self) -> f32 {
        self.hop_samples() as f32 / self.sample_rate
    }

    pub fn bin_hz(&self) -> f32 {
        self.sample_rate / (FRAME * self.factor) as f32
    }

    /// The bin that is nearest to a frequency, if it is kept.
    pub fn bin_at(&self, hz: f32) -> Option<usize> {
        Some((hz / self.bin_hz() + 0.5) as usize).filter(|bin| *bin < BINS)
    }

    /// The second nearest, if it is kept.
    pub fn other_bin_at(&self, hz: f32) -> Option<usize> {
        let below = (hz / self.bin_hz()) as usize;
        Some(2 * below + 1 - self.bin_at(hz)?).filter(|bin| *bin < BINS)
    }

    /// What turns the newest value of `bin` into the phasor, at the next input sample, of a sinusoid
    /// at `hz`.
    pub fn to_phasor(&self, bin: usize, hz: f32) -> Complex32 {
        let offset = hz / self.bin_hz() - bin as f32;
        let lobe = sinc(offset) + 0.5 * (sinc(offset - 1.0) + sinc(offset + 1.0));
        let window_gain = 0.5 * FRAME as f32 * lobe;
        let age_samples = 0.5 * (self.taps.len() + 1) as f32 + ((HOP - 1) * self.factor) as f32;
        let cycles = hz * age_samples / self.sample_rate + 0.5 * bin as f32;
        Complex32::from_polar(
            2.0 / (window_gain * self.response[bin]),
            TAU * cycles.fract(),
        )
    }
}

fn sinc(x: f32) -> f32 {
    if x == 0.0 {
        1.0
    } else {
        (PI * x).sin() / (PI * x)
    }
}

pub struct Spectrogram {
    input: DelayLine,
    /// The input samples since the last frame.
    pending: usize,
    decimated: [f32; FRAME],
    /// A ring.
    frames: Vec<[Complex32; BINS]>,
    /// The input's mean square in the last hop of each.
    powers: [f32; HISTORY],
    /// The hops since the reset or the last hop of digital silence.
    hops: usize,
}

impl Spectrogram {
    pub fn new(analysis: &Analysis) -> Self {
        Self {
            input: DelayLine::new((analysis.hop_samples() + analysis.taps.len()).max(CHUNK)),
            pending: 0,
            decimated: [0.0; FRAME],
            frames: vec![[Complex32::ZERO; BINS]; HISTORY],
            powers: [0.0; HISTORY],
            hops: 0,
        }
    }

    pub fn reset(&mut self) {
        self.input.clear();
        (self.pending, self.hops) = (0, 0);
    }

    pub fn samples_until_frame(&self, analysis: &Analysis) -> usize {
        analysis.hop_samples() - self.pending
    }

    /// The frames since the sound began. The hop in which it began is in none of them.
    pub fn frames(&self) -> usize {
        self.hops.saturating_sub(2)
    }

    /// The frame that is `age` hops older than the newest.
    pub fn frame(&self, age: usize) -> &[Complex32; BINS] {
        &self.frames[self.hops.wrapping_sub(age) % HISTORY]
    }

    /// The input's power in the quietest of the newest `frames`.
    pub fn least_power(&self, frames: usize) -> f32 {
        let powers = (0..frames).map(|age| self.powers[self.hops.wrapping_sub(age) % HISTORY]);
        powers.fold(f32::MAX, f32::min)
    }

    /// The same of the band that the harmonics lie in, without offset and rumble.
    pub fn least_band_power(&self, frames: usize) -> f32 {
        let energy = |age| {
            self.frame(age)[RUMBLE_BINS..]
                .iter()
                .map(Complex32::norm_sqr)
                .sum()
        };
        // Parseval's theorem, for one side of the spectrum and a window with a mean square of 3/8.
        (0..frames).map(energy).fold(f32::MAX, f32::min) * (16.0 / 3.0) / (FRAME * FRAME) as f32
    }

    /// Takes samples up to the next frame's end at most. Returns whether there is a new frame.
    pub fn extend(&mut self, samples: &[f32], analysis: &mut Analysis) -> bool {
        self.input.extend(samples);
        self.pending += samples.len();
        if self.pending < analysis.hop_samples() {
            return false;
        }
        self.pending = 0;
        let power = vectorized!(mean_square(self.input.slice(0, analysis.hop_samples())));
        if power == 0.0 {
            self.hops = 0;
            return false;
        }
        self.hops = self.hops.wrapping_add(1);
        self.powers[self.hops % HISTORY] = power;
        self.decimated.copy_within(HOP.., 0);
        let input = self
            .input
            .slice(0, (HOP - 1) * analysis.factor + analysis.taps.len());
        vectorized!(decimate(
            input,
            &analysis.taps,
            analysis.factor,
            &mut self.decimated[HOP..]
        ));
        let mut spectrum = [Complex32::ZERO; FRAME / 2 + 1];
        analysis
            .fft
            .analyse(&self.decimated, &analysis.window, &mut spectrum);
        self.frames[self.hops % HISTORY].copy_from_slice(&spectrum[..BINS]);
        self.frames() > 0
    }
}

#[inline(always)]
fn decimate(input: &[f32], taps: &[f32], factor: usize, output: &mut [f32]) {
    let taps = taps.as_chunks::<16>().0;
    for (n, output) in output.iter_mut().enumerate() {
        let mut lanes = [0.0; 16];
        for (samples, taps) in input[n * factor..].as_chunks::<16>().0.iter().zip(taps) {
            for lane in 0..16 {
                lanes[lane] += samples[lane] * taps[lane];
            }
        }
        *output = sum(&lanes);
    }
}

/// `samples` come in multiples of 16.
#[inline(always)]
fn mean_square(samples: &[f32]) -> f32 {
    let mut lanes = [0.0; 16];
    for samples in samples.as_chunks::<16>().0 {
        for lane in 0..16 {
            lanes[lane] += samples[lane] * samples[lane];
        }
    }
    sum(&lanes) / samples.len() as f32
}
