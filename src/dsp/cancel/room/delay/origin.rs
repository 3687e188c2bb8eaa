//! Tells a sidechain that comes late from a second microphone that hears the performer.
//!
//! Either way the main input has the sound first, but only spill may be cancelled. The copy of a
//! sound has more in it than the original: a room, noise, a performer. So where the two inputs
//! agree in phase, the copy is quieter than usual against the original. That holds at any levels.
//!
//! With the inputs lined up, `p = D·X*/|D·X*|` in each bin, `C` the running mean of `p`, and `r`
//! the distance of `log₂ |D|²/|X|²` from its own running mean, the statistic is
//!
//! `Σ r·(Re(p·C*) − (|C|² − v)/(1 − v))`, in standard errors,
//!
//! where `v` is what `|C|²` would be by chance.
//!
//! It is negative if the main input `D` is the copy, and positive if the sidechain `X` is.

use rustfft::num_complex::Complex32;

use super::weighted_fit::WeightedFit;
use crate::dsp::cancel::room::block_sizes::BlockSizes;
use crate::dsp::cancel::room::scratch::Scratch;
use crate::dsp::cancel::room::spectrum::SplitSpectrum;
use crate::dsp::math::{TINY_POWER, log2};

// Judged by `late`, which wants a quick answer, and by the case of two podcast microphones.
/// The time constants of the means in each bin, and of the statistic.
const MEAN_S: f32 = 0.85;
const EVIDENCE_S: f32 = 2.0;
/// No ratio counts as further than this from its mean: 12 dB.
const MOST_DEVIATION: f32 = 4.0;
/// So many bins make one measurement, since neighbours move together.
const GROUP_BINS: usize = 11;
/// The bins below this one, at about 100 Hz, hold too little of either input.
const FIRST_BIN: usize = 4;
/// The standard errors that decide by themselves, once there has been so long to measure.
const SURE_ERRORS: f32 = 4.0;
const LEAST_S: f32 = 0.5;
/// A performer is at least this many times as loud in their own microphone as in another. Under
/// that ratio, so many standard errors will do.
const PERFORMER_RATIO: f32 = 2.5;
const LIKELY_ERRORS: f32 = 1.0;
/// And after this long it will do that as many do not speak against it: a copy that has nothing
/// more in it gives no evidence.
const PATIENCE_S: f32 = 1.5;
/// An origin that is still unknown after this long is likely to stay so.
const LONGEST_S: f32 = 3.0;

/// Which input has a sound first-hand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    Sidechain,
    Main,
    Unknown,
}

pub struct OriginEstimator {
    sizes: BlockSizes,
    /// `C` and the mean of the ratio, for every second low bin: the window is half a frame.
    means: Vec<(Complex32, f32)>,
    main: SplitSpectrum,
    evidence: WeightedFit,
    measured_s: f32,
    /// The frames in the means, and `v`: the sum of the squares of their weights.
    frames: usize,
    chance_power: f32,
}

impl OriginEstimator {
    pub fn new(sizes: BlockSizes) -> Self {
        Self {
            sizes,
            means: vec![(Complex32::ZERO, 0.0); sizes.low_bins() / 2],
            main: SplitSpectrum::new(sizes.bins()),
            evidence: WeightedFit::default(),
            measured_s: 0.0,
            frames: 0,
            chance_power: 0.0,
        }
    }

    pub fn forget(&mut self) {
        self.forget_means();
        (self.evidence, self.measured_s) = Default::default();
    }

    /// For when the same sound is lined up a little differently.
    pub fn forget_means(&mut self) {
        self.means.fill((Complex32::ZERO, 0.0));
        (self.frames, self.chance_power) = (0, 0.0);
    }

    /// Takes the next partition's length of both inputs, lined up.
    pub fn update(&mut self, main: &[f32], sidechain: &[f32], scratch: &mut Scratch) {
        if [main, sidechain]
            .iter()
            .any(|samples| samples.iter().all(|&sample| sample == 0.0))
        {
            return;
        }
        for (samples, spectrum) in [(main, &mut self.main), (sidechain, &mut scratch.spectrum)] {
            let (windowed, rest) = scratch.full.frame.split_at_mut(samples.len());
            for ((windowed, sample), weight) in
                windowed.iter_mut().zip(samples).zip(&scratch.window)
            {
                *windowed = sample * weight;
            }
            rest.fill(0.0);
            scratch.full.forward(spectrum);
        }
        self.frames = self.frames.saturating_add(1);
        let (sizes, bins) = (self.sizes, self.sizes.low_bins());
        let coefficient =
            (1.0 - sizes.decay(sizes.partition, MEAN_S)).max(1.0 / self.frames as f32);
        let (main, sidechain) = (self.main.row(bins), scratch.spectrum.row(bins));
        // A mean of one frame says nothing yet.
        let (chance, is_known) = (self.chance_power, self.frames > 2);
        self.chance_power = (1.0 - coefficient).powi(2) * chance + coefficient.powi(2);
        self.measured_s += sizes.seconds(sizes.partition);
        let mut frame = WeightedFit::default();
        for (group, means) in self.means[FIRST_BIN..].chunks_mut(GROUP_BINS).enumerate() {
            let mut total = 0.0;
            for (k, (mean_phase, mean_ratio)) in (FIRST_BIN + group * GROUP_BINS..).zip(means) {
                let (d, x) = (main.at(2 * k), sidechain.at(2 * k));
                let powers = [d, x].map(|bin| bin.norm_sqr() + TINY_POWER);
                let phase = (d / powers[0].sqrt()) * (x / powers[1].sqrt()).conj();
                let deviation = log2(powers[0]) - log2(powers[1]) - *mean_ratio;
                if is_known {
                    let usual = (mean_phase.norm_sqr() - chance) / (1.0 - chance);
                    let agreement = (phase * mean_phase.conj()).re - usual;
                    total += agreement * deviation.clamp(-MOST_DEVIATION, MOST_DEVIATION);
                }
                *mean_phase += (phase - *mean_phase) * coefficient;
                *mean_ratio += deviation * coefficient;
            }
            frame.add(total, 1.0);
        }
        self.evidence
            .follow(sizes.decay(sizes.partition, EVIDENCE_S), frame);
    }

    pub fn has_had_time(&self) -> bool {
        self.measured_s > LONGEST_S
    }

    /// `level_ratio` is the main input's power over the sidechain's, where that may be a guide.
    pub fn origin(&self, level_ratio: Option<f32>) -> Origin {
        let seconds = self.measured_s;
        let errors = self.evidence.product / (self.evidence.variance + TINY_POWER).sqrt();
        let is_likely = level_ratio.is_some_and(|ratio| ratio < PERFORMER_RATIO)
            && errors
                < if seconds > PATIENCE_S {
                    LIKELY_ERRORS
                } else {
                    -LIKELY_ERRORS
                };

        match errors {
            _ if seconds < LEAST_S => Origin::Unknown,
            _ if errors < -SURE_ERRORS || is_likely => Origin::Sidechain,
            _ if errors > SURE_ERRORS => Origin::Main,
            _ => Origin::Unknown,
        }
    }
}
