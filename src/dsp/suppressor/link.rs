//! Linking for smooth and neural: it holds an image still, and costs no channel its signal.
//!
//! Each channel has its own noise estimate and its own gains. Then a channel's gain is raised to that of
//! any other whose signal it carries too. No gain is ever lowered. The cases `four_microphones` and
//! `stereo_image_holds` judge the constants.
//!
//! Channels carry the same signal if their bins' phases advance alike, whatever the panning, delay or
//! room between them. With `zₙ = Xₙ(t)·Xₙ*(t − T)` and weights `w` on the bins in which `d` has signal,
//!
//! `similarity(c, d) = Σ w·cos(arg z_c − arg z_d) / Σ w`.

use super::group::Group;
use crate::dsp::math::{TINY_POWER, max, ramp, refill, sum, vectorized};
use crate::dsp::stft::{Complex32, Grid};

/// `T` is this, or the frame if that is longer, so that the two frames share no samples.
const LAG_S: f32 = 0.04;
/// The bins that are compared.
const TOP_HZ: f32 = 6000.0;
const MAX_BINS: usize = 1024;
/// A bin has signal between these ratios to the noise, and fully above.
const SIGNAL_SNRS: (f32, f32) = (4.0, 16.0);
/// A comparison counts half with signal in this many bins.
const HALF_CONFIDENCE_BINS: f32 = 6.0;
/// The similarity is the mean over this many comparisons that count fully.
const MEMORY: f32 = 24.0;
/// Until there is evidence, two channels are taken for a stereo pair and more for separate microphones:
/// a similarity, and the comparisons that it counts as.
const PAIR_PRIOR: (f32, f32) = (0.4, 1.0);
const MULTICHANNEL_PRIOR: (f32, f32) = (0.0, 4.0);
/// Linking starts at the first similarity, and is whole from the second.
const RELATED: (f32, f32) = (0.15, 0.35);
/// A much cleaner channel has high gains all over, and would leave another its noise. So its say starts
/// at the first ratio of its noise to the other's, and is whole from the second.
const NOISE_RATIOS: (f32, f32) = (0.01, 0.1);

struct Channel {
    /// `X(t − T)`.
    earlier: Vec<Complex32>,
    /// `z/|z|`, and the same times `w/Σw`.
    advance: Vec<Complex32>,
    weighted: Vec<Complex32>,
    /// Of the latest comparison, from 0 to 1; and the sum of those so far, up to [`MEMORY`].
    confidence: f32,
    evidence: f32,
    /// Of each other channel to this one.
    similarities: Vec<f32>,
}

pub struct Link {
    channels: Vec<Channel>,
    /// Until the next comparison.
    hops_left: usize,
}

impl Link {
    /// It needs a [`reset`](Self::reset) before the first frame.
    pub fn new(channels: usize) -> Self {
        let channel = |_| Channel {
            earlier: Vec::with_capacity(MAX_BINS),
            advance: Vec::with_capacity(MAX_BINS),
            weighted: Vec::with_capacity(MAX_BINS),
            confidence: 0.0,
            evidence: 0.0,
            similarities: vec![0.0; channels],
        };
        Self {
            channels: (0..channels).map(channel).collect(),
            hops_left: 0,
        }
    }

    pub fn reset(&mut self) {
        self.hops_left = 0;
        let is_pair = self.channels.len() == 2;
        let (similarity, evidence) = if is_pair {
            PAIR_PRIOR
        } else {
            MULTICHANNEL_PRIOR
        };
        for channel in &mut self.channels {
            channel.earlier.clear();
            channel.evidence = evidence;
            channel.similarities.fill(similarity);
        }
    }

    /// Takes a frame: a spectrum and a group for each channel.
    pub fn update(&mut self, grid: Grid, spectra: &[Vec<Complex32>], groups: &[Group]) {
        if self.hops_left > 0 {
            self.hops_left -= 1;
            return;
        }
        self.hops_left = (LAG_S.max(grid.frame_s()) / grid.hop_s()).round() as usize - 1;
        let bins = grid
            .bins_in(TOP_HZ)
            .min(grid.bins() - 1)
            .min(MAX_BINS)
            .next_multiple_of(8);
        for ((channel, spectrum), group) in self.channels.iter_mut().zip(spectra).zip(groups) {
            if channel.earlier.len() != bins || group.is_idle {
                for row in [
                    &mut channel.earlier,
                    &mut channel.advance,
                    &mut channel.weighted,
                ] {
                    refill(row, bins, Complex32::ZERO);
                }
            }
            channel.confidence = 0.0;
            if !group.is_idle {
                vectorized!(channel.measure(&spectrum[..bins], &group.noise.power[..bins]));
            }
        }
        for source in 0..self.channels.len() {
            let channel = &mut self.channels[source];
            channel.evidence = (channel.evidence + channel.confidence).min(MEMORY);
            let weight = channel.confidence / channel.evidence;
            for other in
                (0..groups.len()).filter(|&other| other != source && !groups[other].is_idle)
            {
                let now = vectorized!(dot(
                    &self.channels[source].weighted,
                    &self.channels[other].advance
                ));
                let similarity = &mut self.channels[source].similarities[other];
                *similarity += weight * (now - *similarity);
            }
        }
    }

    /// Raises `gains`, which are those of `channel`, to those of the channels that it is related to.
    pub fn raise(&self, channel: usize, groups: &[Group], gains: &mut [f32]) {
        let own = &groups[channel];
        for (source, other) in groups.iter().enumerate() {
            let weight = ramp(
                self.channels[source].similarities[channel],
                RELATED.0,
                RELATED.1,
            );
            if source != channel && !other.is_idle && weight > 0.0 {
                vectorized!(raise_towards(gains, own, other, weight));
            }
        }
    }
}

impl Channel {
    #[inline(always)]
    fn measure(&mut self, spectrum: &[Complex32], noise: &[f32]) {
        let (mut total, mut bins_with_signal) = (TINY_POWER, 0.0);
        for (bin, (now, noise)) in spectrum.iter().zip(noise).enumerate() {
            let earlier = std::mem::replace(&mut self.earlier[bin], *now);
            let power = (now.norm_sqr() * earlier.norm_sqr()).sqrt();
            let signal = ramp(power / noise, SIGNAL_SNRS.0, SIGNAL_SNRS.1);
            let weight = signal * power.sqrt().sqrt();
            self.advance[bin] = now * earlier.conj() * (1.0 / (power + TINY_POWER));
            self.weighted[bin] = self.advance[bin] * weight;
            total += weight;
            bins_with_signal += signal;
        }
        self.weighted
            .iter_mut()
            .for_each(|value| *value *= 1.0 / total);
        self.confidence =
            bins_with_signal.powi(2) / (bins_with_signal.powi(2) + HALF_CONFIDENCE_BINS.powi(2));
    }
}

/// `Re Σ a·b*`, over a multiple of 8 values.
#[inline(always)]
fn dot(a: &[Complex32], b: &[Complex32]) -> f32 {
    let mut lanes = [0.0; 16];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        for lane in 0..8 {
            lanes[2 * lane] += a[lane].re * b[lane].re;
            lanes[2 * lane + 1] += a[lane].im * b[lane].im;
        }
    }
    sum(&lanes)
}

#[inline(always)]
fn raise_towards(gains: &mut [f32], own: &Group, other: &Group, weight: f32) {
    let noises = own.noise.power.iter().zip(&other.noise.power);
    let pairs = own.gains.iter().zip(&other.gains);
    for (gain, ((own, other), (own_noise, other_noise))) in gains.iter_mut().zip(pairs.zip(noises))
    {
        let say = weight * ramp(other_noise / own_noise, NOISE_RATIOS.0, NOISE_RATIOS.1);
        *gain = max(own + say * (other - own), *gain);
    }
}
