//! Finds when the spill arrives, by correlating whitened signals half a second either way.

use super::Bench;
use super::correlation::{Correlation, Look};
use super::geometry::Geometry;
use super::innovation::Innovation;
use super::source::Source;
use super::spectrum::{Ring, Spectrum};
use crate::dsp::cancel::vector::energy;
use crate::dsp::math::{TINY_POWER, vectorized};

const MEMORY_S: f32 = 2.0;
/// Every lag is looked at once in this many rounds, of two hops each.
const ROUNDS: usize = 4;
/// A peak counts if its power is this many times that of chance.
const PEAK_RATIO: f32 = 50.0;
/// And so does a whole partition, as of a room with no direct sound, at this many times.
const MEAN_RATIO: f32 = 2.5;
/// The partitions, from the filter's first on, in which the error is searched for missed spill.
const ERROR_PARTITIONS: usize = 3;
/// A sidechain is reported late after this many looks, if it has not been in time for so many.
/// A second microphone hears the performer late, and that stands out whenever the spill pauses.
const LATE_LOOKS: u32 = 3;
const IN_TIME_LOOKS: u32 = 20;
/// More than the lags of two sources at any rate.
const MAX_CORRELATIONS: usize = 80;

/// What the last complete look found.
#[derive(Clone, Copy, Default)]
pub struct Finding {
    /// The lag at which the sidechain's sound begins in the main input, if it is there.
    pub onset: Option<usize>,
    /// By how many samples the sidechain comes after its spill, if it does.
    pub late: Option<usize>,
    /// Whether the filter's error still holds some of the sidechain.
    pub is_missing_spill: bool,
}

pub struct Finder {
    geometry: Geometry,
    main: Ring,
    error: Spectrum,
    /// For each source, the main input against it: first the late partitions, latest first.
    lags: Vec<Vec<Correlation>>,
    error_lags: Vec<Vec<Correlation>>,
    round: usize,
    /// The looks since the sidechain was last found in time, and for which it has been late.
    since_onset: u32,
    late_looks: u32,
}

impl Finder {
    pub fn new(geometry: Geometry, sources: usize) -> Self {
        let bins = geometry.low_bins();
        let correlations = |count: usize| {
            let row = |_| (0..count).map(|_| Correlation::new(bins)).collect();
            (0..sources).map(row).collect()
        };
        Self {
            geometry,
            main: Ring::new(geometry.delay_partitions() + 1, bins),
            error: Spectrum::new(bins),
            lags: correlations(2 * geometry.delay_partitions()),
            error_lags: correlations(ERROR_PARTITIONS),
            round: 0,
            since_onset: u32::MAX,
            late_looks: 0,
        }
    }

    pub fn reset(&mut self) {
        self.main.clear();
        self.round = 0;
        self.forget_error();
    }

    pub fn forget(&mut self) {
        (self.since_onset, self.late_looks) = (u32::MAX, 0);
        self.lags.iter_mut().flatten().for_each(Correlation::clear);
        self.forget_error();
    }

    pub fn forget_error(&mut self) {
        self.error_lags
            .iter_mut()
            .flatten()
            .for_each(Correlation::clear);
    }

    /// Takes in a hop for which the sources have been whitened; none if it was silent.
    pub fn update(&mut self, innovation: Option<&Innovation>) {
        if let (Some(main), Some(innovation)) = (self.main.push(innovation.is_some()), innovation) {
            whiten(&innovation.main, main);
            whiten(&innovation.error, &mut self.error);
        }
    }

    /// Adds that hop to one source's correlations. `first` is the filter's first partition.
    pub fn correlate(&mut self, index: usize, source: &Source, first: usize, bench: &mut Bench) {
        let memory = self.geometry.memory(self.geometry.partition, MEMORY_S);
        let reach = self.geometry.delay_partitions();
        for (slot, correlation) in self.lags[index].iter_mut().enumerate() {
            let main = self.main.get(reach.saturating_sub(slot));
            if let (Some(main), Some(source)) =
                (main, source.whitened.get(slot.saturating_sub(reach)))
            {
                correlation.add(memory, main, source, &mut bench.row);
            }
        }
        if self.main.get(0).is_some() {
            for (age, correlation) in (first..=reach).zip(&mut self.error_lags[index]) {
                if let Some(source) = source.whitened.get(age) {
                    correlation.add(memory, &self.error, source, &mut bench.row);
                }
            }
        }
    }

    /// Looks at this round's share of one source's lags.
    pub fn look(&mut self, index: usize, bench: &mut Bench) {
        let all = self.lags[index]
            .iter_mut()
            .chain(&mut self.error_lags[index]);
        for correlation in all.skip(self.round).step_by(ROUNDS) {
            correlation.look_again(&mut bench.low);
        }
    }

    /// Ends a round. After the last, says what was found. The filter has so many `partitions`.
    pub fn conclude(&mut self, partitions: usize) -> Option<Finding> {
        self.round = (self.round + 1) % ROUNDS;
        let chance = (self.round == 0).then(|| self.chance_power())??;
        let strength = |look: Look| {
            let peak = look.peak_power / (PEAK_RATIO * chance.max(0.7 * look.mean_power));
            let counts = peak > 1.0 || look.mean_power > MEAN_RATIO * chance;
            if counts { look.peak_power } else { 0.0 }
        };
        let (reach, partition) = (self.geometry.delay_partitions(), self.geometry.partition);
        // The strongest peak of some slots, and the place of the first that comes near it. Up to
        // `lead` slots before the strongest, a much weaker one counts too: the filter can cover both.
        let search = |slots: std::ops::Range<usize>, lead: usize| {
            let looks = || {
                slots
                    .clone()
                    .flat_map(|slot| self.lags.iter().map(move |lags| (slot, lags[slot].look)))
            };
            let strengths = looks().map(|(slot, look)| (strength(look), slot));
            let (best, best_slot) = strengths
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap_or_default();
            let needed = |slot: usize| best * if slot + lead >= best_slot { 0.05 } else { 0.4 };
            let place = looks()
                .filter(|&(slot, look)| strength(look) > needed(slot))
                .map(|(slot, look)| slot * partition + (look.rise * partition as f32) as usize)
                .min();
            (best, place)
        };
        let ((late_power, late), (power, onset)) = (
            search(0..reach, 0),
            search(reach..2 * reach, partitions / 2),
        );
        let is_late = late_power > 1.7 * power;
        let is_in_time = onset.is_some() && !is_late;
        self.since_onset = if is_in_time {
            0
        } else {
            self.since_onset.saturating_add(1)
        };
        self.late_looks = if is_late {
            self.late_looks.saturating_add(1)
        } else {
            0
        };
        let is_surely_late = self.late_looks >= LATE_LOOKS && self.since_onset > IN_TIME_LOOKS;
        let finding = Finding {
            onset: onset
                .filter(|_| !is_late)
                .map(|place| place - reach * partition),
            late: late
                .filter(|_| is_surely_late)
                .map(|place| reach * partition - place),
            is_missing_spill: (self.error_lags.iter().flatten())
                .any(|lags| strength(lags.look) > 0.0),
        };
        if finding.is_missing_spill {
            self.forget_error();
        }
        Some(finding)
    }

    /// The power that chance gives: that of the lower third of the partitions. Notes that both
    /// inputs happen to share raise every lag alike, and so raise this too.
    fn chance_power(&self) -> Option<f32> {
        let (mut powers, mut count) = ([0.0; MAX_CORRELATIONS], 0);
        let known = self.lags.iter().flatten().map(|lags| lags.look.mean_power);
        for (slot, power) in powers.iter_mut().zip(known.filter(|&power| power > 0.0)) {
            (*slot, count) = (power, count + 1);
        }
        (count >= 4).then(|| {
            *powers[..count]
                .select_nth_unstable_by(count / 3, f32::total_cmp)
                .1
        })
    }
}

/// Keeps only the phase of each low bin.
fn whiten(spectrum: &Spectrum, whitened: &mut Spectrum) {
    vectorized! {
        let len = whitened.re.len();
        let floor = 1e-10 * energy(&spectrum.re[..len]) + TINY_POWER;
        let spectrum = spectrum.row(len);
        whitened.rewrite(len, |k, _| spectrum.at(k) * (1.0 / (spectrum.at(k).norm_sqr() + floor).sqrt()));
    }
}
