//! Two microphones that hear each other, as in a podcast: whose turn it is to talk.
//!
//! The ratio of their levels then has two values, one for each talker. While the recording's own
//! talker speaks, the reference holds only that talker's spill, and whatever a canceller made of it
//! would be taken out of the talker.

use super::envelope::Envelope;
use crate::cli::read::Gate;

/// Levels fall no faster than this, so that the farther microphone's reverberation decides nothing.
const RELEASE_DB_PER_S: f32 = 40.0;
/// A point counts if either level is within this of that recording's loud passages.
const ACTIVE_DB: f32 = 20.0;
const LOUD_QUANTILE: f32 = 0.97;
/// The two ratios lie at least this far apart: each microphone hears the other talker 7 dB down.
const LEAST_SEPARATION_DB: f32 = 14.0;
/// In the own talker's turns, the two envelopes correlate at least this much. A backing track and
/// a singer reach about 0.05.
const LEAST_CORRELATION: f32 = 0.2;
/// The gate is closed within this of the own talker's ratio, where that talker is most of the
/// reference.
const GATE_MARGIN_DB: f32 = 8.0;
/// The gate moves this many points early, to be ready for a first syllable.
const LOOKAHEAD_POINTS: usize = 2;

pub struct Turns {
    hop_frames: usize,
    /// The reference is this many points later in the recording.
    lag: i64,
    /// The recording's level over the reference's, for each point of their overlap.
    ratios_db: Vec<f32>,
    is_active: Vec<bool>,
    /// The usual ratio while the reference's talker speaks, and while the recording's own does.
    pub other_db: f32,
    pub own_db: f32,
}

impl Turns {
    /// There are none unless the reference follows the recording where that is the louder.
    pub fn find(main: &Envelope, reference: &Envelope, lag: i64, rate_hz: f64) -> Option<Self> {
        let release_db = RELEASE_DB_PER_S * main.hop_frames as f32 / rate_hz as f32;
        let pairs = main.overlap(reference, lag);
        let thresholds_db = [main, reference].map(|each| loud_db(&each.levels_db) - ACTIVE_DB);
        let mut held_db = [f32::MIN; 2];
        let (ratios_db, is_active): (Vec<f32>, Vec<bool>) = (pairs.clone())
            .map(|(a, b)| {
                let now_db = [main.levels_db[a], reference.levels_db[b]].map(f32::from);
                held_db = [0, 1].map(|n| now_db[n].max(held_db[n] - release_db));
                let is_active = (0..2).any(|n| now_db[n] > thresholds_db[n]);
                (held_db[0] - held_db[1], is_active)
            })
            .unzip();
        let active = ratios_db.iter().zip(&is_active).filter(|point| *point.1);
        let [other_db, own_db] = two_means(active.map(|point| *point.0))?;
        let turns = Self {
            hop_frames: main.hop_frames,
            lag,
            ratios_db,
            is_active,
            other_db,
            own_db,
        };
        let mut sums = [0; 3];
        for (_, (a, b)) in pairs.enumerate().filter(|(n, _)| turns.is_turn(*n, true)) {
            sums[0] += main.product(a, reference, b);
            sums[1] += main.product(a, main, a);
            sums[2] += reference.product(b, reference, b);
        }
        let correlation = sums[0] as f32 / (sums[1] as f32 * sums[2] as f32).sqrt();
        let is_two_way = own_db > 0.0 && own_db - other_db >= LEAST_SEPARATION_DB;
        (is_two_way && correlation > LEAST_CORRELATION).then_some(turns)
    }

    /// 1 at the recording's frames where one talker speaks, the own or the other, and else 0.
    pub fn weight(&self, frame: u64, is_own: bool) -> f32 {
        let place = frame as f64 / self.hop_frames as f64 - self.lag.max(0) as f64;
        let at = |point: f64| f32::from(point >= 0.0 && self.is_turn(point as usize, is_own));
        let fraction = (place - place.floor()) as f32;
        (1.0 - fraction) * at(place.floor()) + fraction * at(place.floor() + 1.0)
    }

    /// Mutes the reference in the own talker's turns.
    pub fn gate(&self) -> Gate {
        let threshold_db = self.middle_db().max(self.own_db - GATE_MARGIN_DB);
        let before_overlap = std::iter::repeat_n(true, (-self.lag).max(0) as usize);
        let ratios_db = self.ratios_db.iter().skip(LOOKAHEAD_POINTS);
        Gate {
            hop_frames: self.hop_frames,
            is_open: (before_overlap.chain(ratios_db.map(|&db| db < threshold_db))).collect(),
        }
    }

    fn middle_db(&self) -> f32 {
        0.5 * (self.other_db + self.own_db)
    }

    fn is_turn(&self, point: usize, is_own: bool) -> bool {
        self.is_active.get(point) == Some(&true)
            && (self.ratios_db[point] > self.middle_db()) == is_own
    }
}

fn loud_db(levels_db: &[i8]) -> f32 {
    let mut levels_db = levels_db.to_vec();
    let rank = (LOUD_QUANTILE * levels_db.len().saturating_sub(1) as f32) as usize;
    match levels_db.is_empty() {
        true => 0.0,
        false => f32::from(*levels_db.select_nth_unstable(rank).1),
    }
}

/// The centres of the lower and the upper cluster, by Lloyd's algorithm.
fn two_means(values: impl Iterator<Item = f32> + Clone) -> Option<[f32; 2]> {
    const ITERATIONS: usize = 8;
    let mean = |is_wanted: &dyn Fn(f32) -> bool| {
        let wanted = values.clone().filter(|&value| is_wanted(value));
        let (sum, count) = wanted.fold((0.0, 0.0), |(sum, n), x| (sum + f64::from(x), n + 1.0));
        (count > 0.0).then(|| (sum / count) as f32)
    };
    let mut centres = [mean(&|_| true)?; 2];
    for _ in 0..ITERATIONS {
        let middle = 0.5 * (centres[0] + centres[1]);
        centres = [mean(&|x| x <= middle)?, mean(&|x| x > middle)?];
    }
    Some(centres)
}
