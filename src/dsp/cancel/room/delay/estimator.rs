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

use super::correlation::Correlation;
use super::origin::{Origin, OriginEstimator};
use super::peak_search::{Found, LATE_RATIO, NEAR_PARTITIONS, PeakSearch};
use crate::dsp::cancel::room::block_sizes::BlockSizes;
use crate::dsp::cancel::room::reference::{ROUNDING_FRACTION, ReferenceBuffer};
use crate::dsp::cancel::room::scratch::Scratch;
use crate::dsp::cancel::room::spectrum::{SpectrumHistory, SplitSpectrum};
use crate::dsp::cancel::simd::energy;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::{TINY_POWER, vectorized};

// Judged by `bleed`, `twomic` and `late`.
const MEMORY_S: f32 = 2.0;
/// Every lag is searched once in this many rounds, of two hops each.
const ROUNDS: usize = 4;
/// An onset gives way to one over a partition later only after so many searches without it. A click
/// track has equal peaks a beat apart, and any of them can drop out for a moment.
const HOLD_SEARCHES: u32 = 8;
/// The partitions, from the filter's first on, in which the error is searched for missed spill.
const ERROR_PARTITIONS: usize = 3;
/// A sidechain is reported late after this many searches. Unless the sound is known to be spill, it
/// must not have been in time for so many: a second microphone hears the performer late, and that
/// stands out whenever the spill pauses.
const LATE_SEARCHES: u32 = 3;
const IN_TIME_SEARCHES: u32 = 20;
/// It has been in time for long after this many searches in a row.
const LONG_SEARCHES: u32 = 6;

/// By how many samples the sidechain comes after the same sound in the main input.
#[derive(Clone, Copy, Debug)]
pub struct Lateness {
    /// After that sound's onset, its strongest part, and the faintest sign of it.
    pub onset: usize,
    pub strongest: usize,
    pub earliest: usize,
    pub origin: Origin,
    /// Whether much of that sound comes after the sidechain all the same.
    pub is_partly_in_time: bool,
}

/// What the last complete search found.
#[derive(Clone, Copy, Default)]
pub struct DelayEstimate {
    /// The lag at which the sidechain's sound begins in the main input, if it is there.
    pub onset: Option<usize>,
    pub late: Option<Lateness>,
    /// Whether what is in time, only because the main input is delayed, is that input's own sound.
    pub is_own_sound: bool,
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
    /// Those for which it has been in time, held once that is long.
    in_time_searches: u32,
    /// The last onset, and the searches since it was found.
    held_onset: Option<(usize, u32)>,
    origin: OriginEstimator,
    /// The peak that `origin` is measuring, and the place of the last that it was offered.
    suspect: Option<Found>,
    last_place: usize,
    /// Whether the main input is delayed for a late sidechain, so that what seems in time may
    /// still be the performer.
    pub is_main_delayed: bool,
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
            in_time_searches: 0,
            held_onset: None,
            origin: OriginEstimator::new(sizes),
            suspect: None,
            last_place: 0,
            is_main_delayed: false,
        }
    }

    pub fn reset(&mut self) {
        self.main.clear();
        self.round = 0;
        self.forget_error();
    }

    pub fn forget(&mut self) {
        (self.since_onset, self.late_searches, self.in_time_searches) = (u32::MAX, 0, 0);
        (self.held_onset, self.suspect) = (None, None);
        self.origin.forget();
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

    /// Whether the origin of what the last search found has to be measured.
    pub fn has_suspect(&self) -> bool {
        self.late_searches > 0 || self.is_main_delayed && self.since_onset == 0
    }

    /// Measures it in the partition's length of time that ended `age` samples ago.
    pub fn measure_origin(
        &mut self,
        main: &DelayLine,
        sources: &[ReferenceBuffer],
        age: usize,
        scratch: &mut Scratch,
    ) {
        if let Some(Found { source, place, .. }) = self.suspect {
            let len = self.sizes.partition;
            let no_delay = self.sizes.delay_partitions() * len;
            let main = main.slice(age + no_delay.saturating_sub(place), len);
            let sidechain = sources[source]
                .history
                .slice(age + place.saturating_sub(no_delay), len);
            self.origin.update(main, sidechain, scratch);
        }
    }

    /// Lines the origin estimator up on a peak. In a room, another is often the strongest for one
    /// search, so it takes two to move.
    fn aim_origin(&mut self, peak: Found) {
        let (near, far) = (self.sizes.partition / 8, self.sizes.partition / 2);
        let is_steady =
            std::mem::replace(&mut self.last_place, peak.place).abs_diff(peak.place) <= near;
        match self
            .suspect
            .map(|suspect| suspect.place.abs_diff(peak.place))
        {
            Some(gap) if gap <= near || gap <= far && !is_steady => return,
            Some(gap) if gap <= far => self.origin.forget_means(),
            _ => self.origin.forget(),
        }
        self.suspect = Some(peak);
    }

    /// Ends a round. After the last, says what was found. The filter has so many `partitions`, and
    /// the main input has `level_ratio` times the power of the sidechain.
    pub fn conclude(&mut self, partitions: usize, level_ratio: f32) -> Option<DelayEstimate> {
        self.round = (self.round + 1) % ROUNDS;
        let search = (self.round == 0).then(|| PeakSearch::new(self.sizes, &self.lags))??;
        let reach = self.sizes.delay_partitions();
        let in_time = search.strongest(reach..2 * reach, partitions / 2);
        let late = search.late(in_time.map_or(0.0, |peak| peak.power));
        let earliest = search.strongest(0..reach, 1);
        let is_missing_spill =
            (self.error_lags.iter().flatten()).any(|lags| search.strength(lags.peak) > 0.0);
        let in_time = in_time
            .filter(|in_time| late.is_none_or(|late| late.power <= LATE_RATIO * in_time.power));
        self.count(in_time.is_some(), late.is_some());
        let checked = in_time.filter(|_| self.is_main_delayed && late.is_none());
        if let Some(peak) = checked {
            self.aim_origin(peak);
        }
        let estimate = DelayEstimate {
            is_own_sound: checked.is_some() && self.origin.origin(None) == Origin::Main,
            onset: self
                .hold_onset(in_time.map(|in_time| in_time.onset - reach * self.sizes.partition)),
            late: late.and_then(|late| self.lateness(late, earliest?.onset, level_ratio)),
            is_missing_spill,
        };
        if estimate.is_missing_spill {
            self.forget_error();
        }
        Some(estimate)
    }

    fn hold_onset(&mut self, found: Option<usize>) -> Option<usize> {
        let held = (self.held_onset.map(|(onset, age)| (onset, age + 1)))
            .filter(|&(_, age)| age < HOLD_SEARCHES);
        let is_held = |&(onset, _): &(usize, u32)| {
            found.is_none_or(|found| found > onset + self.sizes.partition)
        };
        self.held_onset = held.filter(is_held).or(found.map(|onset| (onset, 0)));
        found.and(self.held_onset).map(|(onset, _)| onset)
    }

    fn count(&mut self, is_in_time: bool, is_late: bool) {
        let run = |searches: u32, goes_on: bool| {
            if goes_on {
                searches.saturating_add(1)
            } else {
                0
            }
        };
        self.since_onset = run(self.since_onset, !is_in_time);
        self.late_searches = run(self.late_searches, is_late);
        if self.in_time_searches < LONG_SEARCHES {
            self.in_time_searches = run(self.in_time_searches, is_in_time);
        }
    }

    /// What is to be reported of a late peak, whose faintest sign is at the place `earliest`.
    fn lateness(&mut self, late: Found, earliest: usize, level_ratio: f32) -> Option<Lateness> {
        let (reach, partition) = (self.sizes.delay_partitions(), self.sizes.partition);
        let strongest = reach * partition - late.place;
        self.aim_origin(late);
        // Levels are no guide to a sidechain that is in time for other sounds.
        let is_never_in_time = self.since_onset > 0 && self.in_time_searches < LONG_SEARCHES;
        let origin = self.origin.origin(is_never_in_time.then_some(level_ratio));
        let is_clear = origin == Origin::Sidechain && late.slot + NEAR_PARTITIONS >= reach;
        let is_sure = self.late_searches >= LATE_SEARCHES
            && (is_clear || self.since_onset > IN_TIME_SEARCHES);
        let is_decided = origin != Origin::Unknown || self.origin.has_had_time();
        (is_sure && is_decided).then_some(Lateness {
            onset: reach * partition - late.onset,
            strongest,
            earliest: reach * partition - earliest,
            origin,
            is_partly_in_time: self.since_onset == 0,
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
