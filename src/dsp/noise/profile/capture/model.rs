//! What a capture's noise is like: a centre and a spread for the level of each band.

use std::array::from_fn;

use super::levels::{BandsDb, Levels, median};

/// The most segments that are judged together.
pub const WINDOW: usize = u64::BITS as usize;
/// The fractions of the segments in which a steady floor is looked for: the quietest, and those nearest
/// to the median. Each is at least so many segments.
const QUIET_FRACTION: f32 = 0.25;
const TYPICAL_FRACTION: f32 = 0.4;
const LEAST_FLOOR: usize = 3;
/// Steady noise has a spread of 0.7 to 1.4 dB, as the mean over the bands. Babble has over 2.3 dB.
const STEADY_DB: f32 = 1.8;
/// A level within this many spreads of the centre is in no excess.
const SPREADS: f32 = 2.0;
/// An excess is the mean of this many bands, those where it is greatest.
const LOUDEST_BANDS: usize = 3;
/// A segment with more excess holds something besides the noise.
pub const EXCESS_DB: f32 = 1.5;
/// A segment that lies this far under the centre, as the median over the bands, lacks the noise.
const DEFICIT_DB: f32 = 5.0;
/// One noise covers another if it lies this far above it in the lowest band and in this fraction of all.
/// So does the real floor cover dither or a closed gate; a held note does not cover the floor.
const COVER_DB: f32 = 4.0;
const COVERED_BANDS: f32 = 0.7;
/// The lowest band rises at most this much less than the median band does.
const LOWEST_SHORTFALL_DB: f32 = 12.0;
/// The times that a steady floor takes in the segments that fit it, and is estimated again.
const REFINEMENTS: usize = 2;
/// The standard deviation of a Gaussian over its median absolute deviation.
const MAD_TO_DEVIATION: f32 = 1.48;

#[derive(Clone, Copy)]
pub struct NoiseModel {
    bands: usize,
    centre: BandsDb,
    spread: BandsDb,
    /// The centre of the mean levels, which crackle raises above that of the sustained ones.
    mean_centre: BandsDb,
    /// Whether it was found as a steady floor, and not as the bulk of a restless noise.
    pub is_floor: bool,
}

impl NoiseModel {
    /// The quietest steady level among `segments` and an `earlier` floor, unless a louder steady one
    /// covers it. Where there is none, the noise is restless, and is whatever most segments are like.
    pub fn find(segments: &[Levels], bands: usize, earlier: Option<Self>) -> Self {
        let bulk = Self::of_bulk(segments, bands);
        let total = |levels: &BandsDb| levels[..bands].iter().sum();
        let quiet = Self::of_least(segments, QUIET_FRACTION, bands, total);
        let typical = Self::of_typical(segments, &bulk);
        let steady = [quiet, typical].into_iter().filter(Self::is_steady);
        let floor = earlier.into_iter().chain(steady).reduce(|quieter, next| {
            let is_no_louder =
                quieter.excess_db(&next.centre) < EXCESS_DB && !quieter.covers(&next);
            if is_no_louder || next.covers(&quieter) {
                next
            } else {
                quieter
            }
        });
        floor.map_or(bulk, |floor| {
            (0..REFINEMENTS).fold(floor, |floor, _| floor.refined(segments))
        })
    }

    /// By how far `levels` exceed what the noise has by chance.
    pub fn excess_db(&self, levels: &BandsDb) -> f32 {
        let mut excesses: BandsDb =
            from_fn(|band| levels[band] - self.centre[band] - SPREADS * self.spread[band]);
        let excesses = &mut excesses[..self.bands];
        excesses.sort_unstable_by(|a, b| b.total_cmp(a));
        excesses.iter().take(LOUDEST_BANDS).sum::<f32>() / LOUDEST_BANDS as f32
    }

    /// By how far a segment exceeds the noise in its sustained level and in its mean alike. A flurry of
    /// crackle does so only in the first, and a click only in the second.
    pub fn lasting_excess_db(&self, segment: &Levels) -> f32 {
        if segment.is_impulsive {
            return 0.0;
        }
        self.excess_db(&from_fn(|band| {
            let crackle_db = (self.mean_centre[band] - self.centre[band]).max(0.0);
            segment.sustained[band].min(segment.mean[band] - crackle_db)
        }))
    }

    /// Whether `levels` are too low to hold the noise.
    pub fn is_missing_from(&self, levels: &BandsDb) -> bool {
        let mut deficits: BandsDb =
            from_fn(|band| self.centre[band] - SPREADS * self.spread[band] - levels[band]);
        median(&mut deficits[..self.bands]) > DEFICIT_DB
    }

    fn is_steady(&self) -> bool {
        self.spread[..self.bands].iter().sum::<f32>() < STEADY_DB * self.bands as f32
    }

    fn covers(&self, other: &Self) -> bool {
        let mut rises: BandsDb = from_fn(|band| self.centre[band] - other.centre[band]);
        let (lowest, rises) = (rises[0], &mut rises[..self.bands]);
        let above = rises.iter().filter(|rise| **rise > COVER_DB).count();
        above as f32 >= COVERED_BANDS * self.bands as f32
            && lowest > COVER_DB.max(median(rises) - LOWEST_SHORTFALL_DB)
    }

    /// By the median and the median absolute deviation.
    fn of_bulk(segments: &[Levels], bands: usize) -> Self {
        let median_of = |value: &dyn Fn(&Levels) -> f32| {
            let mut values = [0.0; WINDOW];
            values
                .iter_mut()
                .zip(segments)
                .for_each(|(slot, segment)| *slot = value(segment));
            median(&mut values[..segments.len()])
        };
        let centre: BandsDb = from_fn(|band| median_of(&|segment| segment.sustained[band]));
        let deviation =
            |band: usize| median_of(&|segment| (segment.sustained[band] - centre[band]).abs());
        Self {
            bands,
            centre,
            spread: from_fn(|band| MAD_TO_DEVIATION * deviation(band)),
            mean_centre: from_fn(|band| median_of(&|segment| segment.mean[band])),
            is_floor: false,
        }
    }

    fn of_typical(segments: &[Levels], bulk: &Self) -> Self {
        // By the sum over the bands, so that a restless noise is not made to look steady.
        let distance = |levels: &BandsDb| {
            (0..bulk.bands)
                .map(|band| levels[band] - bulk.centre[band])
                .sum::<f32>()
                .abs()
        };
        Self::of_least(segments, TYPICAL_FRACTION, bulk.bands, distance)
    }

    /// Of the `fraction` of the segments that have the least `key`.
    fn of_least(
        segments: &[Levels],
        fraction: f32,
        bands: usize,
        key: impl Fn(&BandsDb) -> f32,
    ) -> Self {
        let mut ranked = [(0.0, 0); WINDOW];
        let ranked = &mut ranked[..segments.len()];
        for (index, (rank, segment)) in ranked.iter_mut().zip(segments).enumerate() {
            *rank = (key(&segment.sustained), index);
        }
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let least = ranked
            .iter()
            .take(((fraction * segments.len() as f32) as usize).max(LEAST_FLOOR));
        Self::of_all(
            segments,
            least.fold(0, |set, (_, index)| set | 1 << index),
            bands,
        )
    }

    /// By the mean and the standard deviation of a set of segments.
    fn of_all(segments: &[Levels], set: u64, bands: usize) -> Self {
        let count = set.count_ones() as f32;
        let members = || {
            (0..segments.len())
                .filter(|index| set >> index & 1 == 1)
                .map(|index| &segments[index])
        };
        let centre: BandsDb = from_fn(|band| {
            members()
                .map(|segment| segment.sustained[band])
                .sum::<f32>()
                / count
        });
        let squares = |band: usize| {
            members()
                .map(|segment| (segment.sustained[band] - centre[band]).powi(2))
                .sum::<f32>()
        };
        Self {
            bands,
            centre,
            spread: from_fn(|band| (squares(band) / (count - 1.0)).sqrt()),
            mean_centre: from_fn(|band| {
                members().map(|segment| segment.mean[band]).sum::<f32>() / count
            }),
            is_floor: true,
        }
    }

    fn refined(self, segments: &[Levels]) -> Self {
        let fits =
            |levels: &BandsDb| self.excess_db(levels) < EXCESS_DB && !self.is_missing_from(levels);
        let set = (0..segments.len())
            .filter(|&index| fits(&segments[index].sustained))
            .fold(0u64, |set, index| set | 1 << index);
        let refined = Self::of_all(segments, set, self.bands);
        if set.count_ones() as usize >= LEAST_FLOOR && refined.is_steady() {
            refined
        } else {
            Self {
                is_floor: true,
                ..self
            }
        }
    }
}
