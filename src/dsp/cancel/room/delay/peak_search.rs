//! Picks the peaks that count from the delay estimator's correlations.

use std::ops::Range;

use super::correlation::{Correlation, CorrelationPeak};
use crate::dsp::cancel::room::block_sizes::BlockSizes;

// Judged by `bleed`, `twomic` and `late`; `harmless` holds the first two up.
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
pub const LATE_RATIO: f32 = 1.7;
/// Within so many partitions of no delay, this fraction of the strongest peak will do. A room can
/// have reflections as strong as its direct sound, and a loop has a peak for every repeat.
const PARTLY_LATE_FRACTION: f32 = 0.4;
pub const NEAR_PARTITIONS: usize = 2;
/// The noise floor is unknown until so many correlations hold something.
const LEAST_CORRELATIONS: usize = 4;
/// More than the lags of two sources at any rate.
const MAX_CORRELATIONS: usize = 80;

/// The strongest peak of some slots. Places count samples from the start of the first of all slots.
#[derive(Clone, Copy)]
pub struct Found {
    pub power: f32,
    pub source: usize,
    pub slot: usize,
    pub place: usize,
    /// The place of the first peak that comes near it in power.
    pub onset: usize,
}

pub struct PeakSearch<'a> {
    sizes: BlockSizes,
    /// For each source, a slot for each partition of lags: first the late ones, latest first.
    lags: &'a [Vec<Correlation>],
    noise_floor: f32,
}

impl<'a> PeakSearch<'a> {
    /// None until the noise floor is known.
    pub fn new(sizes: BlockSizes, lags: &'a [Vec<Correlation>]) -> Option<Self> {
        Some(Self {
            sizes,
            lags,
            noise_floor: noise_floor(lags)?,
        })
    }

    /// The late peak, if there is one that counts beside a peak in time of this power.
    pub fn late(&self, in_time_power: f32) -> Option<Found> {
        let reach = self.sizes.delay_partitions();
        let any = self.strongest(0..reach, 0)?;
        let first_near = reach.saturating_sub(NEAR_PARTITIONS);
        let least_power = PARTLY_LATE_FRACTION * any.power.max(in_time_power);
        let near = match any.slot {
            slot if slot >= first_near => Some(any),
            // What follows a peak so soon is its own reverberation.
            slot if slot + NEAR_PARTITIONS >= first_near => None,
            _ => self.strongest(first_near..reach, 0),
        };
        (near.filter(|near| near.power > least_power))
            .or((any.power > LATE_RATIO * in_time_power).then_some(any))
    }

    /// Up to `lead` slots before the strongest peak, a much weaker one counts as the onset too: the
    /// filter can cover both.
    pub fn strongest(&self, slots: Range<usize>, lead: usize) -> Option<Found> {
        let partition = self.sizes.partition;
        let found = |slot: usize, source: usize| {
            let peak = self.lags[source][slot].peak;
            let place = slot * partition + (peak.rise * partition as f32) as usize;
            Found {
                power: self.strength(peak),
                source,
                slot,
                place,
                onset: place,
            }
        };
        let peaks =
            slots.flat_map(|slot| (0..self.lags.len()).map(move |source| found(slot, source)));
        let best = peaks.clone().max_by(|a, b| a.power.total_cmp(&b.power))?;
        let fraction = |slot: usize| {
            if slot + lead >= best.slot {
                NEAR_ONSET_FRACTION
            } else {
                FAR_ONSET_FRACTION
            }
        };
        let onsets = peaks.filter(|peak| peak.power > fraction(peak.slot) * best.power);
        Some(Found {
            onset: onsets.map(|peak| peak.place).min()?,
            ..best
        })
    }

    /// A peak's power, or 0 if unrelated signals could have made it.
    pub fn strength(&self, peak: CorrelationPeak) -> f32 {
        let noise_floor = self.noise_floor;
        let prominence =
            peak.peak_power / (PEAK_RATIO * noise_floor.max(OWN_MEAN_WEIGHT * peak.mean_power));
        let counts = prominence > 1.0 || peak.mean_power > MEAN_RATIO * noise_floor;
        if counts { peak.peak_power } else { 0.0 }
    }
}

/// The power that unrelated signals give: that of the lower third of the partitions. Notes that
/// both inputs happen to share raise every lag alike, and so raise this too.
fn noise_floor(lags: &[Vec<Correlation>]) -> Option<f32> {
    let (mut powers, mut count) = ([0.0; MAX_CORRELATIONS], 0);
    let known = lags.iter().flatten().map(|lags| lags.peak.mean_power);
    for (slot, power) in powers.iter_mut().zip(known.filter(|&power| power > 0.0)) {
        (*slot, count) = (power, count + 1);
    }
    (count >= LEAST_CORRELATIONS).then(|| {
        *powers[..count]
            .select_nth_unstable_by(count / 3, f32::total_cmp)
            .1
    })
}
