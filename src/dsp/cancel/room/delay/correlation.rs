//! A running cross-correlation over one partition's worth of lags.

use crate::dsp::cancel::room::spectrum::{SplitFft, SplitSpectrum};
use crate::dsp::cancel::simd::energy;
use crate::dsp::math::{sum, vectorized};

/// With less than this energy in a bin, only a frame or two have been added. They say too little,
/// and mostly where their own transients lie.
const LEAST_ENERGY_PER_BIN: f32 = 0.25;

/// What a [`Correlation`] held when it was last searched. Powers are over the noise floor, up to a
/// factor that all of a channel's correlations share.
#[derive(Clone, Copy, Default)]
pub struct CorrelationPeak {
    pub mean_power: f32,
    pub peak_power: f32,
    /// Where it first reaches half its peak, as a fraction of the partition.
    pub rise: f32,
}

pub struct Correlation {
    cross: SplitSpectrum,
    /// The energy that `cross` would have if the signals were unrelated.
    noise_floor: f32,
    pub peak: CorrelationPeak,
}

impl Correlation {
    pub fn new(bins: usize) -> Self {
        Self {
            cross: SplitSpectrum::new(bins),
            noise_floor: 0.0,
            peak: CorrelationPeak::default(),
        }
    }

    pub fn clear(&mut self) {
        if self.noise_floor > 0.0 {
            self.cross.clear();
        }
        (self.noise_floor, self.peak) = (0.0, CorrelationPeak::default());
    }

    /// `cross = decay·cross + later·earlier*`
    pub fn add(
        &mut self,
        decay: f32,
        later: &SplitSpectrum,
        earlier: &SplitSpectrum,
        row: &mut [f32],
    ) {
        let power = vectorized!(self.accumulate(decay, later, earlier, row));
        self.noise_floor = decay * decay * self.noise_floor + power;
    }

    /// Returns the energy of the product that it adds.
    #[inline(always)]
    fn accumulate(
        &mut self,
        decay: f32,
        later: &SplitSpectrum,
        earlier: &SplitSpectrum,
        row: &mut [f32],
    ) -> f32 {
        let len = self.cross.re.len();
        let (later, earlier, row) = (later.row(len), earlier.row(len), &mut row[..len]);
        self.cross.rewrite(
            len,
            #[inline(always)]
            |k, cross| {
                let product = later.at(k) * earlier.at(k).conj();
                row[k] = product.norm_sqr();
                cross * decay + product
            },
        );
        sum(row)
    }

    pub fn find_peak(&mut self, fft: &mut SplitFft) {
        if self.noise_floor < LEAST_ENERGY_PER_BIN * self.cross.re.len() as f32 {
            self.peak = CorrelationPeak::default();
            return;
        }
        let frame = fft.inverse(&self.cross);
        let lags = &frame[..frame.len() / 2];
        let bits = vectorized!(lags.iter().map(|lag| lag.abs().to_bits()).max());
        let size = f32::from_bits(bits.unwrap_or(0));
        let mut rise = lags
            .iter()
            .position(|lag| lag.abs() >= 0.5 * size)
            .unwrap_or(0);
        while lags
            .get(rise + 1)
            .is_some_and(|next| next.abs() > lags[rise].abs())
        {
            rise += 1;
        }
        self.peak = CorrelationPeak {
            mean_power: energy(lags) / (lags.len() as f32 * self.noise_floor),
            peak_power: size * size / self.noise_floor,
            rise: rise as f32 / lags.len() as f32,
        };
    }
}
