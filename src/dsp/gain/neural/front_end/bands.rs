//! The frequency bands that the network sees, which hardly depend on rate or frame size.

use std::ops::Range;

use crate::dsp::math::log2;

/// How many there are.
pub const BANDS: usize = 256;

/// The spacing of bins that the network is most at home with. A band is an integer of units,
/// and a unit is the bins' real spacing, doubled or halved until it is nearest to this.
pub const UNIT_HZ: f32 = 48_000.0 / 2048.0;

/// Bands that are one unit wide: up to 3.4 kHz, where a voice's harmonics stand apart.
pub const FINE_BANDS: usize = 144;

/// From the bottom up: a count of bands, and the units in each.
const ZONES: [(usize, usize); 5] = [(FINE_BANDS, 1), (48, 2), (32, 5), (16, 13), (16, 26)];

/// The feature that tells a network where in the spectrum a band lies: from −2.5 to 1.
#[inline(always)]
pub fn position(band: usize) -> f32 {
    log2(band as i32 as f32 + 2.0) / 2.0 - 3.0
}

/// Which bins belong to which band.
pub struct Bands {
    /// Each band's bins. Coarse bins serve several bands; bands past half the rate are left out.
    ranges: Vec<Range<usize>>,
    /// The bins that follow each band's curve: each bin once, and those past the last band with it.
    owned: Vec<Range<usize>>,
    /// The inverse of each band's number of bins.
    weights: [f32; BANDS],
    /// So many of the first bands are just the bin of the same number.
    single_bins: usize,
}

impl Default for Bands {
    fn default() -> Self {
        Self {
            ranges: Vec::with_capacity(BANDS),
            owned: Vec::with_capacity(BANDS),
            weights: [0.0; BANDS],
            single_bins: 0,
        }
    }
}

impl Bands {
    /// Lays the bands over `bins` bins that are `bin_hz` apart.
    pub fn arrange(&mut self, bins: usize, bin_hz: f32) {
        let bins_per_unit = (UNIT_HZ / bin_hz).log2().round().exp2();
        let first_bin_from = |unit: usize| ((unit as f32 - 0.5) * bins_per_unit).ceil() as usize;
        self.ranges.clear();
        self.owned.clear();
        let (mut unit, mut taken) = (0, 0);
        for (count, units) in ZONES {
            for _ in 0..count {
                let nearest = (unit as f32 * bins_per_unit).round() as usize;
                let start = first_bin_from(unit).min(nearest);
                unit += units;
                let end = first_bin_from(unit).min(bins);
                if start < bins {
                    self.owned.push(taken..end);
                    taken = end;
                    self.ranges.push(start..end.max(start + 1));
                }
            }
        }
        if let Some(last) = self.owned.last_mut() {
            last.end = bins;
        }
        for (weight, range) in self.weights.iter_mut().zip(&self.ranges) {
            *weight = 1.0 / range.len() as f32;
        }
        let bands = self.ranges.iter().enumerate();
        self.single_bins = bands
            .take_while(|&(band, range)| *range == (band..band + 1))
            .count();
    }

    /// The bins of each band that is in use.
    #[inline(always)]
    pub fn ranges(&self) -> &[Range<usize>] {
        &self.ranges
    }

    /// The bins that follow the curve of each band that is in use. They tile the spectrum.
    #[inline(always)]
    pub fn owned(&self) -> &[Range<usize>] {
        &self.owned
    }

    /// Each band's mean of each of several spectra; 0 in bands that the spectra do not reach.
    #[inline(always)]
    pub fn pool<const N: usize>(&self, spectra: [&[f32]; N]) -> [[f32; BANDS]; N] {
        let mut means = [[0.0; BANDS]; N];
        let len = spectra[0].len();
        let (spectra, single_bins) = (spectra.map(|row| &row[..len]), self.single_bins.min(len));
        for (means, spectrum) in means.iter_mut().zip(spectra) {
            means[..single_bins].copy_from_slice(&spectrum[..single_bins]);
        }
        for (band, range) in self.ranges.iter().enumerate().skip(single_bins) {
            if range.end > len {
                break;
            }
            let mut sums = [0.0; N];
            for bin in range.clone() {
                for (sum, spectrum) in sums.iter_mut().zip(spectra) {
                    *sum += spectrum[bin];
                }
            }
            for (means, sum) in means.iter_mut().zip(sums) {
                means[band] = sum * self.weights[band];
            }
        }
        means
    }
}
