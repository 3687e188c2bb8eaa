//! From an STFT frame to the network's features, and from its output to a logit for each bin. The
//! trainer runs this same code.
//!
//! The network gives each band a gain curve, `G = σ(c₀ + Σ cᵢ·xᵢ)`. The terms `xᵢ` are measured in
//! every bin at every hop, so the gains are finer than the network's bands and steps:
//!
//! 1. the bin's level against its band's at the step;
//! 2. how far the end of the frame has risen since the step, which matters in live mode;
//! 3. the fraction of the bin's power that the known noise explains.

use super::design::OUTPUTS;
use super::features::Features;
use crate::dsp::gain::Frame;
use crate::dsp::gain::neural::front_end::bands::Bands;
use crate::dsp::gain::neural::front_end::hops_per_step;
use crate::dsp::gain::neural::front_end::subframe_snr::{SubframeSnr, upsample_bins};
use crate::dsp::math::{exp2, log2, max, min, refill, vectorized};
use crate::dsp::stft::{Complex32, Fft, Grid, Rows, row};

/// The terms of a gain curve, beside its offset.
pub const TERMS: usize = 3;

/// The subframes are too short to keep the bass out of the treble, so the frame is first tilted by
/// 6 dB an octave between these frequencies.
const EMPHASIS_HZ: [f32; 2] = [150.0, 2000.0];

pub struct FrontEnd {
    pub bands: Bands,
    features: Features,
    subframes: SubframeSnr,
    emphasised: Vec<Complex32>,
    /// For each bin: the gain of the pre-emphasis; the inverse of its band's power at the step; and
    /// in the subframes' coarse bins, the late one's power at the step and its rise since.
    rows: Rows<4>,
}

impl Default for FrontEnd {
    fn default() -> Self {
        Self {
            bands: Bands::default(),
            features: Features::default(),
            subframes: SubframeSnr::default(),
            emphasised: row(),
            rows: Rows::new(),
        }
    }
}

impl FrontEnd {
    /// Starts afresh, on `grid`.
    pub fn reset(&mut self, grid: Grid) {
        self.bands.arrange(grid.bins(), grid.bin_hz());
        self.subframes.arrange(grid);
        self.rows.reset(grid.bins(), 0.0);
        refill(&mut self.emphasised, grid.bins(), Complex32::ZERO);
        let [emphasis, ..] = self.rows.split();
        for (bin, gain) in emphasis.iter_mut().enumerate() {
            let hz = bin as f32 * grid.bin_hz();
            *gain = (hz + EMPHASIS_HZ[0]) / (hz + EMPHASIS_HZ[1]);
        }
        self.features.reset(grid, &self.bands, emphasis);
    }

    /// Measures the subframes. Call it at every hop.
    pub fn update(&mut self, frame: &Frame, fft: &mut Fft) {
        vectorized!(self.measure_subframes(frame, fft))
    }

    #[inline(always)]
    fn measure_subframes(&mut self, frame: &Frame, fft: &mut Fft) {
        let [emphasis, ..] = self.rows.split();
        self.subframes.begin();
        for spectrum in frame.spectra {
            for (emphasised, (bin, gain)) in self
                .emphasised
                .iter_mut()
                .zip(spectrum.iter().zip(&*emphasis))
            {
                *emphasised = bin * gain;
            }
            self.subframes.add(
                &mut self.emphasised,
                (frame.spectra.len() as f32).recip(),
                fft,
            );
        }
    }

    /// Writes the features of the frame of the last `update`. Call it once a step.
    pub fn extract_features(&mut self, frame: &Frame, fft: &mut Fft, features: &mut [f32]) {
        let step_s = hops_per_step(frame.grid) as f32 * frame.grid.hop_s();
        let subframes = self.subframes.powers();
        vectorized!(
            self.features
                .extract(frame, (&self.bands, subframes), step_s, fft, features)
        );
        let [_, inverse_power, late_at_step, _] = self.rows.split();
        late_at_step[..subframes[1].len()].copy_from_slice(subframes[1]);
        for (bins, level) in self.bands.owned().iter().zip(&self.features.levels.now) {
            inverse_power[bins.clone()].fill(exp2(-level));
        }
    }

    /// Writes each term for each bin of the frame of the last `update`.
    pub fn terms(&mut self, frame: &Frame, terms: [&mut [f32]; TERMS]) {
        vectorized!(self.measure_terms(frame, terms))
    }

    #[inline(always)]
    fn measure_terms(&mut self, frame: &Frame, [detail, rise, known]: [&mut [f32]; TERMS]) {
        let [_, inverse_power, late_at_step, coarse_rise] = self.rows.split();
        let (floor, [_, late]) = (self.features.levels.floor, self.subframes.powers());
        for (detail, (power, inverse)) in detail
            .iter_mut()
            .zip(frame.power.iter().zip(&*inverse_power))
        {
            *detail = 0.5 * log2(0.2 + 0.8 * min(power * inverse, 1000.0));
        }
        for (rise, (now, before)) in coarse_rise.iter_mut().zip(late.iter().zip(&*late_at_step)) {
            *rise = 0.5 * log2(min(max((now + floor) / (before + floor), 0.01), 1e4));
        }
        upsample_bins(&coarse_rise[..late.len()], rise);
        known.fill(0.0);
        for (known, (noise, power)) in known
            .iter_mut()
            .zip(frame.known_noise.iter().zip(frame.power))
        {
            *known = 3.0 * noise / (noise + power + floor);
        }
    }

    /// Writes `c₀ + Σ cᵢ·xᵢ` for each bin, with the coefficients in the network's `output`.
    pub fn logits(&self, output: &[f32], terms: [&[f32]; TERMS], logits: &mut [f32]) {
        for (c, bins) in output
            .as_chunks::<OUTPUTS>()
            .0
            .iter()
            .zip(self.bands.owned())
        {
            let [x, y, z] = terms.map(|term| &term[bins.clone()]);
            for (at, logit) in logits[bins.clone()].iter_mut().enumerate() {
                *logit = c[0] + c[1] * x[at] + c[2] * y[at] + c[3] * z[at];
            }
        }
    }
}
