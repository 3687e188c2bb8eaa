//! Finds the segments of one channel that are not the noise. The `spoilt` suite judges the constants,
//! and `profile` that a clean capture loses nothing.
//!
//! An event is a run of segments in excess of the [`NoiseModel`]. It is left out only if it would raise
//! the profile to matter, so that the odd drip or rattle stays part of the noise.

use super::levels::{BandsDb, Levels};
use super::model::{EXCESS_DB, NoiseModel, WINDOW};

/// Fewer segments are too few to judge.
const LEAST_SEGMENTS: usize = 5;
/// A floor that is found among this many is remembered, for when a performance fills the window.
const RELIABLE_SEGMENTS: usize = 20;
/// An event is left out if its excess holds as much energy as this many segments of the noise: one
/// that lasts, and a click.
const EVENT_ENERGY: f32 = 20.0;
const CLICK_ENERGY: f32 = 60.0;
/// A segment with this much excess in its mean holds a click. More than so many are a crackle, which
/// is noise.
const CLICK_DB: f32 = 10.0;
const MAX_CLICKS: u32 = 2;
/// So is a noise in which this fraction of the segments is impulsive.
const CRACKLE_FRACTION: f32 = 0.25;
/// Events that take up this fraction of the time, with no more than this mean excess, are the swells
/// of a restless noise.
const SWELL_FRACTION: f32 = 0.35;
const SWELL_DB: f32 = 7.0;
/// The segments that have been settled are left out after all, if their mean has this much excess.
const SETTLED_EXCESS_DB: f32 = 3.0;

/// Sets of segments. Bit 0 is the oldest in the window.
#[derive(Clone, Copy, Default)]
pub struct Outliers {
    pub loud: u64,
    pub quiet: u64,
    /// Whether the segments that were settled as noise have turned out to be too loud, or too quiet.
    pub is_settled_loud: bool,
    pub is_settled_quiet: bool,
    /// Whether there is no steady floor.
    pub is_restless: bool,
}

impl Outliers {
    /// What is not the noise in either of two channels.
    pub fn or(self, other: Self) -> Self {
        Self {
            loud: self.loud | other.loud,
            quiet: self.quiet | other.quiet,
            is_settled_loud: self.is_settled_loud | other.is_settled_loud,
            is_settled_quiet: self.is_settled_quiet | other.is_settled_quiet,
            is_restless: self.is_restless | other.is_restless,
        }
    }
}

pub struct OutlierDetector {
    /// The newest segments, oldest first.
    window: Vec<Levels>,
    floor: Option<NoiseModel>,
    /// The sustained power of the segments that were settled as noise, and their count.
    settled: (BandsDb, f32),
}

impl OutlierDetector {
    pub fn new() -> Self {
        Self {
            window: Vec::with_capacity(WINDOW),
            floor: None,
            settled: Default::default(),
        }
    }

    pub fn reset(&mut self) {
        self.window.clear();
        self.floor = None;
        self.forget_settled();
    }

    pub fn forget_settled(&mut self) {
        self.settled = Default::default();
    }

    /// A segment with no levels of its own has those of the one before.
    pub fn push(&mut self, levels: Option<Levels>) {
        let levels = levels.or(self.window.last().copied()).unwrap_or_default();
        if self.window.len() == WINDOW {
            self.window.remove(0);
        }
        self.window.push(levels);
    }

    /// Notes that a segment of the window has been settled as noise.
    pub fn settle(&mut self, index: usize) {
        let (powers, count) = &mut self.settled;
        *count += 1.0;
        for (power, db) in powers.iter_mut().zip(self.window[index].sustained) {
            *power += (power_of(db) - *power) / *count;
        }
    }

    pub fn find(&mut self, bands: usize) -> Outliers {
        let (segments, len) = (&self.window, self.window.len());
        if len < LEAST_SEGMENTS || bands == 0 {
            return Outliers::default();
        }
        let model = NoiseModel::find(segments, bands, self.floor);
        if model.is_floor && len >= RELIABLE_SEGMENTS {
            self.floor = Some(model);
        }
        let (mut sustained, mut means) = ([0.0; WINDOW], [0.0; WINDOW]);
        for (index, segment) in segments.iter().enumerate() {
            sustained[index] = model.lasting_excess_db(segment);
            means[index] = model.excess_db(&segment.mean);
        }
        let events = with_neighbours(events(&sustained[..len]), len);
        // The sustained level of a crackle comes and goes, so only its events can be judged.
        let impulsive = segments
            .iter()
            .filter(|segment| segment.is_impulsive)
            .count();
        let is_crackle = impulsive as f32 > CRACKLE_FRACTION * len as f32;
        let quiet = set_of(len, |index| {
            model.is_missing_from(&segments[index].sustained)
        });
        let settled =
            (self.settled.1 > 0.0).then(|| self.settled.0.map(|power| 10.0 * power.log10()));
        let settled = settled.filter(|_| model.is_floor && !is_crackle);
        Outliers {
            loud: events | clicks(&means[..len], events),
            quiet: if is_crackle {
                0
            } else {
                with_neighbours(quiet, len)
            },
            is_settled_loud: settled
                .is_some_and(|levels| model.excess_db(&levels) > SETTLED_EXCESS_DB),
            is_settled_quiet: settled.is_some_and(|levels| model.is_missing_from(&levels)),
            is_restless: !model.is_floor,
        }
    }
}

fn power_of(db: f32) -> f32 {
    10f32.powf(0.1 * db)
}

fn set_of(len: usize, is_member: impl Fn(usize) -> bool) -> u64 {
    (0..len)
        .filter(|&index| is_member(index))
        .fold(0, |set, index| set | 1 << index)
}

/// A sound starts and dies away in the segments beside those that it fills.
fn with_neighbours(set: u64, len: usize) -> u64 {
    (set | set << 1 | set >> 1) & u64::MAX >> (WINDOW - len)
}

fn events(excesses_db: &[f32]) -> u64 {
    let (mut set, mut start, mut total_db) = (0u64, 0, 0.0);
    for run in excesses_db.chunk_by(|a, b| *a > EXCESS_DB && *b > EXCESS_DB) {
        if run.iter().map(|db| power_of(*db) - 1.0).sum::<f32>() > EVENT_ENERGY {
            set |= u64::MAX >> (WINDOW - run.len()) << start;
            total_db += run.iter().sum::<f32>();
        }
        start += run.len();
    }
    let count = set.count_ones() as f32;
    let are_swells =
        count > SWELL_FRACTION * excesses_db.len() as f32 && total_db < SWELL_DB * count;
    if are_swells { 0 } else { set }
}

fn clicks(excesses_db: &[f32], events: u64) -> u64 {
    let clicks = set_of(excesses_db.len(), |index| excesses_db[index] > CLICK_DB) & !events;
    let loud = set_of(excesses_db.len(), |index| {
        power_of(excesses_db[index]) > CLICK_ENERGY
    }) & clicks;
    let runs = (clicks & !(clicks << 1)).count_ones();
    let is_crackle = runs > MAX_CLICKS || clicks.count_ones() > 2 * MAX_CLICKS;
    // The frames that are measured end a little after the shortest ones that hold the same click.
    if is_crackle { 0 } else { loud | loud >> 1 }
}
