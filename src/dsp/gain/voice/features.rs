//! What the network is told about each band. Every level is a ratio, so loudness does not matter,
//! and none rests on the noise tracker.

use std::array;

use super::Row;
use super::instantaneous_frequency::InstantaneousFrequency;
use super::levels::Levels;
use crate::dsp::gain::Frame;
use crate::dsp::gain::neural::front_end::bands::{BANDS, Bands, UNIT_HZ, position};
use crate::dsp::gain::neural::front_end::harmonicity::cepstral_harmonicity;
use crate::dsp::gain::neural::front_end::phase_coherence::PhaseCoherence;
use crate::dsp::gain::neural::front_end::snr_features::LEAST_POWER;
use crate::dsp::gain::neural::front_end::subframe_snr::upsample_bins;
use crate::dsp::math::{exp2, log2, max, min};
use crate::dsp::stft::{Fft, Grid, Rows};

/// Numbers for each band.
pub const FEATURES: usize = 24;

const COHERENCE_S: f32 = 0.06;

pub struct Features {
    pub levels: Levels,
    phase: PhaseCoherence,
    frequency: InstantaneousFrequency,
    /// For each bin: the powers of the two subframes, and three terms of the group delay.
    rows: Rows<5>,
    /// The level of the pre-emphasis in each band.
    emphasis: Row,
}

impl Default for Features {
    fn default() -> Self {
        Self {
            levels: Levels::default(),
            phase: PhaseCoherence::default(),
            frequency: InstantaneousFrequency::default(),
            rows: Rows::new(),
            emphasis: [0.0; BANDS],
        }
    }
}

impl Features {
    /// Forgets the past. `emphasis` is each bin's gain ahead of the subframes.
    pub fn reset(&mut self, grid: Grid, bands: &Bands, emphasis: &[f32]) {
        self.levels = Levels::default();
        self.phase.reset();
        self.frequency.arrange(grid);
        self.rows.reset(emphasis.len(), 0.0);
        let [gains] = bands.pool([emphasis]);
        self.emphasis = gains.map(|gain| 2.0 * log2(max(gain, 0.01)));
    }

    /// Writes a row of `FEATURES` for each band, `step_s` after it last did.
    #[inline(always)]
    pub fn extract(
        &mut self,
        frame: &Frame,
        (bands, subframes): (&Bands, [&[f32]; 2]),
        step_s: f32,
        fft: &mut Fft,
        features: &mut [f32],
    ) {
        let [middle, late, real, imaginary, scale] = self.rows.split();
        upsample_bins(subframes[0], middle);
        upsample_bins(subframes[1], late);
        group_delay(frame, real, imaginary, scale);
        let [power, middle, late, real, imaginary, scale] =
            bands.pool([frame.power, middle, late, real, imaginary, scale]);
        let [known] = bands.pool([frame.known_noise]);
        self.phase.update(frame, (-step_s / COHERENCE_S).exp());
        let [cosine, sine] = self.frequency.deviations(&self.phase.advances);
        let [evenness, coherence, cosine, sine] =
            bands.pool([&self.phase.evenness, &self.phase.coherence, &cosine, &sine]);
        self.levels.update(&power, step_s, frame.grid.frame_s());

        let Levels {
            overall,
            floor,
            now,
            earlier,
            smoothed,
            mean,
            minimum,
            peak,
            spread,
            noise,
            ..
        } = &self.levels;
        let mut columns = [[0.0; BANDS]; FEATURES];
        let (mut over_minimum, mut over_quiet) = ([0.0; BANDS], [0.0; BANDS]);
        for band in 0..BANDS {
            let [middle, late] = [log2(middle[band] + floor), log2(late[band] + floor)];
            let spectrum = now[band] + self.emphasis[band] - overall;
            let inverse_scale = (scale[band] + floor).recip();
            let known = known[band] / (known[band] + power[band] + LEAST_POWER);
            columns[0][band] = limited(0.75 * spectrum + 7.0, 16.0);
            columns[1][band] = limited(now[band] - minimum[band] - 3.0, 16.0);
            columns[2][band] = limited(now[band] - mean[band], 16.0);
            columns[3][band] = limited(now[band] - earlier[0][band], 8.0) * 1.5;
            columns[4][band] = limited(middle - self.emphasis[band] - now[band], 12.0);
            columns[5][band] = limited(late - middle, 12.0);
            columns[6][band] = 1.5 * real[band] * inverse_scale;
            columns[7][band] = 2.0 * imaginary[band] * inverse_scale;
            columns[8][band] = 0.4 * log2(1.0 + 64.0 * known);
            columns[9][band] = position(band);
            let noise_level = log2(noise.power[band] + floor);
            columns[16][band] = 1.5 * salience(now[band] - noise_level - 1.0) - 0.7;
            columns[17][band] = 1.5 * limited(smoothed[band] - noise_level, 8.0);
            columns[18][band] = 3.0 * noise.presence[band] - 1.0;
            columns[19][band] = limited(now[band] - earlier[2][band], 12.0);
            columns[20][band] = limited(now[band] - peak[band] + 5.0, 16.0);
            columns[21][band] = limited(2.0 * spread[band] - 3.0, 12.0);
            over_minimum[band] = salience(now[band] - minimum[band] - 2.0);
            over_quiet[band] = salience(spectrum + 9.0);
        }
        columns[10] = evenness;
        columns[11] = coherence;
        columns[12] = cepstral_harmonicity(&over_minimum, fft);
        columns[13] = cepstral_harmonicity(&over_quiet, fft);
        columns[14].fill(if frame.grid.is_live { 1.0 } else { 0.0 });
        columns[15].fill(limited(2.0 * (frame.grid.bin_hz() / UNIT_HZ).log2(), 6.0));

        (columns[22], columns[23]) = (cosine, sine);

        let (used, unused) = features.split_at_mut(bands.ranges().len() * FEATURES);
        for (band, row) in used.as_chunks_mut::<FEATURES>().0.iter_mut().enumerate() {
            *row = array::from_fn(|feature| columns[feature][band]);
        }
        unused.fill(0.0);
    }
}

/// Writes `X[k + 1]·X[k]*`, whose angle tells when in the frame a bin's sound lies, and the mean
/// power of the two bins.
#[inline(always)]
fn group_delay(frame: &Frame, real: &mut [f32], imaginary: &mut [f32], scale: &mut [f32]) {
    let weight = (frame.spectra.len() as f32).recip();
    real.fill(0.0);
    imaginary.fill(0.0);
    for spectrum in frame.spectra {
        let neighbours = spectrum.iter().zip(&spectrum[1..]);
        for ((real, imaginary), (bin, next)) in real.iter_mut().zip(&mut *imaginary).zip(neighbours)
        {
            let cross = next * bin.conj();
            *real += weight * cross.re;
            *imaginary += weight * cross.im;
        }
    }
    for (scale, (power, next)) in scale
        .iter_mut()
        .zip(frame.power.iter().zip(&frame.power[1..]))
    {
        *scale = 0.5 * (power + next);
    }
}

/// A difference of levels, held within `±limit` and brought to about unit size.
#[inline(always)]
fn limited(level: f32, limit: f32) -> f32 {
    min(max(level, -limit), limit) / 4.0
}

/// A level as the cepstrum takes it: 0 for what is faint, and at most 5.
#[inline(always)]
fn salience(level: f32) -> f32 {
    0.5 * log2(1.0 + exp2(min(level, 10.0)))
}
