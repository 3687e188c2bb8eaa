//! Delay estimation by generalised cross-correlation with the phase transform (GCC-PHAT; Knapp and
//! Carter, 1976), over half a second either way.
//!
//! For each partition's worth of lags, a running cross-spectrum of the main input `D` and a source
//! `X`:
//!
//! `C ← λ·C + D/|D| · X*/√(|X|² + mean |X|²)`
//!
//! Its inverse FFT is searched for peaks over the noise floor. The same on the filter's error tells
//! whether spill is being missed.

use super::correlation::{Correlation, CorrelationPeak};
use crate::dsp::cancel::room::block_sizes::BlockSizes;
use crate::dsp::cancel::room::reference::{ROUNDING_FRACTION, ReferenceBuffer};
use crate::dsp::cancel::room::scratch::Scratch;
use crate::dsp::cancel::room::spectrum::{SpectrumHistory, SplitSpectrum};
use crate::dsp::cancel::simd::energy;
use crate::dsp::math::{TINY_POWER, vectorized};

// Judged by `bleed`, `twomic` and `late`; `harmless` holds the two ratios up.
const MEMORY_S: f32 = 2.0;
/// Every lag is searched once in this many rounds, of two hops each.
const ROUNDS: usize = 4;
/// A peak counts if its power is this many times the noise floor.
const PEAK_RATIO: f32 = 50.0;
/// And so does a whole partition, as of a room with no direct sound, at this many times.
const MEAN_RATIO: f32 = 2.5;
/// A peak is measured against this much of its own partition's mean, if that is over the floor.
const OWN_MEAN_WEIGHT: f32 = 0.7;
/// The power, over the strongest peak's, at which an earlier peak is taken for the onset: within
/// the filter's reach of it, and further off.
const NEAR_ONSET_FRACTION: f32 = 0.05;
const FAR_ONSET_FRACTION: f32 = 0.4;
/// The sidechain is late if its strongest late peak has this many times the power of any in time.
const LATE_RATIO: f32 = 1.7;
/// The noise floor is unknown until so many correlations hold something.
const LEAST_CORRELATIONS: usize = 4;
/// The partitions, from the filter's first on, in which the error is searched for missed spill.
const ERROR_PARTITIONS: usize = 3;
/// A sidechain is reported late after this many searches, if it has not been in time for so many.
/// A second microphone hears the performer late, and that stands out whenever the spill pauses.
const LATE_SEARCHES: u32 = 3;
const IN_TIME_SEARCHES: u32 = 20;
/// More than the lags of two sources at any rate.
const MAX_CORRELATIONS: usize = 80;

/// What the last complete search found.
#[derive(Clone, Copy, Default)]
pub struct DelayEstimate {
    /// The lag at which the sidechain's sound begins in the main input, if it is there.
    pub onset: Option<usize>,
    /// By how many samples the sidechain comes after its spill, if it does.
    pub late: Option<usize>,
    /// Whether the filter's error still holds some of the sidechain.
    pub is_missing_spill: bool,
}

pub struct DelayEstimator {
    sizes: BlockSizes,
    main: SpectrumHistory,
    error: SplitSpectrum,
    /// For each source, the main input against it: first the late partitions, latest first.
    lags: Vec<Vec<Correlation>>,
    error_lags: Vec<Vec<Correlation>>,
    round: usize,
    /// The searches since the sidechain was last found in time, and for which it has been late.
    since_onset: u32,
    late_searches: u32,
}

impl DelayEstimator {
    pub fn new(sizes: BlockSizes, sources: usize) -> Self {
        let bins = sizes.low_bins();
        let correlations = |count: usize| {
            let row = |_| (0..count).map(|_| Correlation::new(bins)).collect();
            (0..sources).map(row).collect()
        };
        Self {
            sizes,
            main: SpectrumHistory::new(sizes.delay_partitions() + 1, bins),
            error: SplitSpectrum::new(bins),
            lags: correlations(2 * sizes.delay_partitions()),
            error_lags: correlations(ERROR_PARTITIONS),
            round: 0,
            since_onset: u32::MAX,
            late_searches: 0,
        }
    }

    pub fn reset(&mut self) {
        self.main.clear();
        self.round = 0;
        self.forget_error();
    }

    pub fn forget(&mut self) {
        (self.since_onset, self.late_searches) = (u32::MAX, 0);
        self.lags.iter_mut().flatten().for_each(Correlation::clear);
        self.forget_error();
    }

    pub fn forget_error(&mut self) {
        self.error_lags
            .iter_mut()
            .flatten()
            .for_each(Correlation::clear);
    }

    /// Takes the main input and the error of a hop for which the sources have been whitened; none
    /// if it was silent.
    pub fn update(&mut self, spectra: Option<[&SplitSpectrum; 2]>) {
        if let (Some(whitened), Some([main, error])) = (self.main.push(spectra.is_some()), spectra)
        {
            vectorized!(whiten(main, whitened));
            vectorized!(whiten(error, &mut self.error));
        }
    }

    /// Adds that hop to one source's correlations. `first` is the filter's first partition.
    pub fn correlate(
        &mut self,
        index: usize,
        source: &ReferenceBuffer,
        first: usize,
        scratch: &mut Scratch,
    ) {
        let decay = self.sizes.decay(self.sizes.partition, MEMORY_S);
        let reach = self.sizes.delay_partitions();
        for (slot, correlation) in self.lags[index].iter_mut().enumerate() {
            let main = self.main.get(reach.saturating_sub(slot));
            if let (Some(main), Some(source)) =
                (main, source.whitened.get(slot.saturating_sub(reach)))
            {
                correlation.add(decay, main, source, &mut scratch.row);
            }
        }
        if self.main.get(0).is_some() {
            for (age, correlation) in (first..=reach).zip(&mut self.error_lags[index]) {
                if let Some(source) = source.whitened.get(age) {
                    correlation.add(decay, &self.error, source, &mut scratch.row);
                }
            }
        }
    }

    /// Searches this round's part of one source's lags.
    pub fn find_peaks(&mut self, index: usize, scratch: &mut Scratch) {
        let all = self.lags[index]
            .iter_mut()
            .chain(&mut self.error_lags[index]);
        for correlation in all.skip(self.round).step_by(ROUNDS) {
            correlation.find_peak(&mut scratch.low);
        }
    }

    /// Ends a round. After the last, says what was found. The filter has so many `partitions`.
    pub fn conclude(&mut self, partitions: usize) -> Option<DelayEstimate> {
        self.round = (self.round + 1) % ROUNDS;
        let noise_floor = (self.round == 0).then(|| self.noise_floor())??;
        let strength = |peak: CorrelationPeak| {
            let prominence =
                peak.peak_power / (PEAK_RATIO * noise_floor.max(OWN_MEAN_WEIGHT * peak.mean_power));
            let counts = prominence > 1.0 || peak.mean_power > MEAN_RATIO * noise_floor;
            if counts { peak.peak_power } else { 0.0 }
        };
        let (reach, partition) = (self.sizes.delay_partitions(), self.sizes.partition);
        // The strongest peak of some slots, and the place of the first that comes near it. Up to
        // `lead` slots before the strongest, a much weaker one counts too: the filter can cover
        // both.
        let search = |slots: std::ops::Range<usize>, lead: usize| {
            let peaks = || {
                slots
                    .clone()
                    .flat_map(|slot| self.lags.iter().map(move |lags| (slot, lags[slot].peak)))
            };
            let strengths = peaks().map(|(slot, peak)| (strength(peak), slot));
            let (best, best_slot) = strengths
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap_or_default();
            let needed = |slot: usize| {
                best * if slot + lead >= best_slot {
                    NEAR_ONSET_FRACTION
                } else {
                    FAR_ONSET_FRACTION
                }
            };
            let place = peaks()
                .filter(|&(slot, peak)| strength(peak) > needed(slot))
                .map(|(slot, peak)| slot * partition + (peak.rise * partition as f32) as usize)
                .min();
            (best, place)
        };
        let ((late_power, late), (power, onset)) = (
            search(0..reach, 0),
            search(reach..2 * reach, partitions / 2),
        );
        let is_late = late_power > LATE_RATIO * power;
        let is_in_time = onset.is_some() && !is_late;
        self.since_onset = if is_in_time {
            0
        } else {
            self.since_onset.saturating_add(1)
        };
        self.late_searches = if is_late {
            self.late_searches.saturating_add(1)
        } else {
            0
        };
        let is_surely_late =
            self.late_searches >= LATE_SEARCHES && self.since_onset > IN_TIME_SEARCHES;
        let estimate = DelayEstimate {
            onset: onset
                .filter(|_| !is_late)
                .map(|place| place - reach * partition),
            late: late
                .filter(|_| is_surely_late)
                .map(|place| reach * partition - place),
            is_missing_spill: (self.error_lags.iter().flatten())
                .any(|lags| strength(lags.peak) > 0.0),
        };
        if estimate.is_missing_spill {
            self.forget_error();
        }
        Some(estimate)
    }

    /// The power that unrelated signals give: that of the lower third of the partitions. Notes that
    /// both inputs happen to share raise every lag alike, and so raise this too.
    fn noise_floor(&self) -> Option<f32> {
        let (mut powers, mut count) = ([0.0; MAX_CORRELATIONS], 0);
        let known = self.lags.iter().flatten().map(|lags| lags.peak.mean_power);
        for (slot, power) in powers.iter_mut().zip(known.filter(|&power| power > 0.0)) {
            (*slot, count) = (power, count + 1);
        }
        (count >= LEAST_CORRELATIONS).then(|| {
            *powers[..count]
                .select_nth_unstable_by(count / 3, f32::total_cmp)
                .1
        })
    }
}

/// The phase transform: keeps only the phase of each low bin.
#[inline(always)]
fn whiten(spectrum: &SplitSpectrum, whitened: &mut SplitSpectrum) {
    let len = whitened.re.len();
    let floor = ROUNDING_FRACTION * energy(&spectrum.re[..len]) + TINY_POWER;
    let spectrum = spectrum.row(len);
    whitened.rewrite(len, |k, _| {
        spectrum.at(k) * (1.0 / (spectrum.at(k).norm_sqr() + floor).sqrt())
    });
}
