//! STFT analysis and synthesis, for one group of channels at a time.

use super::input::InputBuffer;
use super::plan::Plan;
use super::pre_echo::PreEchoControl;
use super::signals::Signals;
use crate::dsp::NoiseOrigin;
use crate::dsp::math::{TINY_POWER, max, min, refill, sum, vectorized};
use crate::dsp::noise::dc_offset::DcOffset;
use crate::dsp::stft::{self, Complex32, Fft, Grid, MAX_FRAME, Shape, Windows};

/// Ahead of an onset, a bin with over this many times the noise's power is a sound that has begun
/// since the held gains were chosen.
const STANDS_OUT: f32 = 4.0;

pub struct Transform {
    pub fft: Fft,
    /// `X`, for each channel.
    pub spectra: Vec<Vec<Complex32>>,
    /// `|X|²`, as the mean over the group.
    pub power: Vec<f32>,
    /// The same of the group's sidechain channels, if they are the noise's origin.
    pub sidechain_power: Vec<f32>,
    offsets: Vec<DcOffset>,
    windows: Windows,
    /// What `windows` is shaped for.
    windows_for: Option<(Shape, Grid)>,
    spare_spectrum: Vec<Complex32>,
    /// What is removed from the part of a frame that lies before an onset.
    before_onset: Vec<f32>,
}

impl Transform {
    pub fn new(channels: usize) -> Self {
        Self {
            fft: Fft::default(),
            spectra: (0..channels).map(|_| stft::row()).collect(),
            power: stft::row(),
            sidechain_power: stft::row(),
            offsets: vec![DcOffset::default(); channels],
            windows: Windows::default(),
            windows_for: None,
            spare_spectrum: stft::row(),
            before_onset: Vec::with_capacity(MAX_FRAME),
        }
    }

    /// Takes one channel's spectrum, of the frame that ended `age` samples ago.
    pub fn analyse(&mut self, plan: &Plan, channel: usize, age: usize, signals: &Signals) {
        let (grid, shape) = (plan.grid, plan.controls.shape);
        if self.windows_for.replace((shape, grid)) != Some((shape, grid)) {
            self.windows.shape(shape, grid);
        }
        let is_first = channel.is_multiple_of(plan.channels_per_group);
        let weight = 1.0 / plan.channels_per_group as f32;
        let mut add_power = |input: Option<&InputBuffer>,
                             offset: Option<&mut DcOffset>,
                             spectrum: &mut Vec<Complex32>,
                             power: &mut Vec<f32>| {
            if is_first {
                refill(power, grid.bins(), 0.0);
            }
            let Some(input) = input else { return };
            spectrum.resize(grid.bins(), Complex32::ZERO);
            let (samples, window) = (input.history.slice(age, grid.frame), &self.windows.analysis);
            match offset {
                Some(offset) => offset.analyse(grid, samples, window, &mut self.fft, spectrum),
                None => self.fft.analyse(samples, window, spectrum),
            }
            vectorized! {
                for (power, bin) in power.iter_mut().zip(&*spectrum) {
                    *power += weight * bin.norm_sqr();
                }
            }
        };
        let finds_offset = !plan.controls.method.is_textbook()
            && plan.controls.origin != NoiseOrigin::Sidechain
            && signals.main[channel].was_whole;
        let offset = &mut self.offsets[channel];
        if !finds_offset {
            *offset = DcOffset::default();
        }
        add_power(
            Some(&signals.main[channel]),
            finds_offset.then_some(offset),
            &mut self.spectra[channel],
            &mut self.power,
        );
        if plan.controls.origin == NoiseOrigin::Sidechain {
            let paired = channel
                .checked_rem(signals.sidechain.len())
                .map(|index| &signals.sidechain[index]);
            add_power(
                paired,
                None,
                &mut self.spare_spectrum,
                &mut self.sidechain_power,
            );
        }
    }

    /// Adds what `gains` remove from one channel to its overlapping frames.
    pub fn synthesise(
        &mut self,
        plan: &Plan,
        channel: usize,
        age: usize,
        gains: &[f32],
        (pre_echo, noise): (&PreEchoControl, &[f32]),
        signals: &mut Signals,
    ) {
        let crossfade = pre_echo.crossfade(plan.grid);
        if let Some(crossfade) = &crossfade {
            let samples = signals.main[channel].history.slice(age, plan.grid.frame);
            self.remove_before_onset(
                channel,
                &samples[..crossfade.end],
                &pre_echo.held_gains,
                noise,
                gains,
            );
        }
        let spectrum = &mut self.spectra[channel];
        vectorized!(
            spectrum
                .iter_mut()
                .zip(gains)
                .for_each(|(bin, gain)| *bin *= 1.0 - gain)
        );
        let removed = self.fft.inverse(spectrum);
        if let Some(crossfade) = crossfade {
            // Parseval's theorem, for the unscaled inverse of one half of the spectrum.
            let noise_energy = 2.0 * plan.grid.frame as f32 * sum(noise);
            blend_before_onset(removed, &self.before_onset, crossfade.len(), noise_energy);
        }
        let floor = plan.controls.beta * 10f32.powf(-plan.controls.curve_db[0] / 20.0);
        self.offsets[channel].remove(floor.min(1.0), &self.windows.analysis, removed);
        signals.removed[channel].add(plan.end, removed, &self.windows.synthesis);
    }

    /// `samples` are the frame's first. In bins that the onset has opened, the rest of the frame
    /// counts as silence, so that none of the onset spreads back. The others keep the whole frame,
    /// which a narrow filter needs.
    fn remove_before_onset(
        &mut self,
        channel: usize,
        samples: &[f32],
        held: &[f32],
        noise: &[f32],
        gains: &[f32],
    ) {
        let spectrum = &mut self.spare_spectrum;
        spectrum.resize(gains.len(), Complex32::ZERO);
        let offset = self.offsets[channel].taken();
        self.fft
            .analyse_less(offset, samples, &self.windows.analysis, spectrum);
        let bins = gains.len();
        let (spectrum, whole_frame) = (&mut spectrum[..bins], &self.spectra[channel][..bins]);
        let (held, noise) = (&held[..bins], &noise[..bins]);
        // A bin's gain ahead of the onset, and what it takes from the rest of the frame.
        let parts = |bin: usize, before: Complex32| {
            let standing_out = 1.0 - STANDS_OUT * noise[bin] / (before.norm_sqr() + TINY_POWER);
            let kept = min(max(standing_out, held[bin]), gains[bin]);
            (
                kept,
                (whole_frame[bin] - before) * (kept / gains[bin]).powi(2),
            )
        };
        // The rest of the frame spreads back only as far as its gains differ, so their mean goes.
        let (mut weighted, mut weights) = (0.0, TINY_POWER);
        for (bin, before) in spectrum.iter().enumerate() {
            let (kept, after) = parts(bin, *before);
            weighted += kept * after.norm_sqr();
            weights += after.norm_sqr();
        }
        let mean_kept = weighted / weights;
        for (bin, before) in spectrum.iter_mut().enumerate() {
            let (kept, after) = parts(bin, *before);
            *before = *before * (1.0 - kept) - after * (kept - mean_kept);
        }
        let removed = self.fft.inverse(spectrum);
        self.before_onset.clear();
        self.before_onset
            .extend_from_slice(&removed[..samples.len()]);
    }
}

/// Moves the start of `removed` to `held`, less and less over the last `fade_len` samples of that.
///
/// Only the noise ahead of the onset is to be won. A greater change than `noise_energy` would be
/// taken from the signal, so it is scaled down to that.
fn blend_before_onset(removed: &mut [f32], held: &[f32], fade_len: usize, noise_energy: f32) {
    let weight = |n: usize| min(((held.len() - n) as f32 - 0.5) / fade_len as f32, 1.0);
    let changes = held.iter().zip(&*removed).enumerate();
    let change_energy: f32 = changes
        .map(|(n, (held, removed))| (weight(n) * (held - removed)).powi(2))
        .sum();
    let scale = min(noise_energy / (change_energy + TINY_POWER), 1.0);
    for (n, (removed, held)) in removed.iter_mut().zip(held).enumerate() {
        *removed += scale * weight(n) * (held - *removed);
    }
}
