//! The noise level before and after: the power, in and out, of the input's quietest tenth.
//!
//! That tenth may all lie in one part of the file. So each section's quietest pause is measured
//! too, to find any that got far less reduction.

use crate::cli::block::{Block, decibels};
use crate::cli::format::Format;
use crate::cli::time::TimeRange;

const WINDOW_S: f64 = 0.05;
const QUIET_FRACTION: f64 = 0.1;
/// Windows are sorted into classes by their level, so that memory does not grow with the length.
const CLASS_DB: f64 = 0.25;
/// A window under this is digital silence, which says nothing of the noise.
const SILENCE_DB: f64 = -140.0;
const CLASSES: usize = 640;
/// Windows in a section, and in a pause: 5 s and 0.3 s. A pause's levels lie within `STEADY_DB`.
const SECTION_WINDOWS: usize = 100;
const PAUSE_WINDOWS: usize = 6;
const STEADY_DB: f64 = 3.0;
/// A section falls short if it got under half of the reduction, and this much less.
const SHORTFALL_DB: f64 = 6.0;

/// The part of a file whose pauses got far less reduction than its quietest tenth.
#[derive(Clone, Copy)]
pub struct Shortfall {
    /// From the first such section to the last.
    pub range: TimeRange,
    pub reduction_db: f64,
}

#[derive(Clone, Copy, Default)]
struct Sums {
    frames: f64,
    before: f64,
    after: f64,
}

impl Sums {
    fn add(&mut self, other: Self, fraction: f64) {
        self.frames += fraction * other.frames;
        self.before += fraction * other.before;
        self.after += fraction * other.after;
    }
}

pub struct Meter {
    window_frames: usize,
    window: Sums,
    classes: Vec<Sums>,
    section: Vec<Sums>,
    /// For each whole section, by how much its pause fell, if it has one.
    reductions_db: Vec<Option<f32>>,
    has_non_finite: bool,
}

impl Meter {
    pub fn new(format: &Format) -> Self {
        Self {
            window_frames: format.frames_in(WINDOW_S) as usize,
            window: Sums::default(),
            classes: vec![Sums::default(); CLASSES],
            section: Vec::new(),
            reductions_db: Vec::new(),
            has_non_finite: false,
        }
    }

    pub fn add(&mut self, before: &Block, after: &Block) {
        let mut start = 0;
        while start < before.frames() {
            let room = self.window_frames - self.window.frames as usize;
            let end = before.frames().min(start + room);
            let piece = Sums {
                frames: (end - start) as f64,
                before: before.energy(start..end),
                after: after.energy(start..end),
            };
            self.has_non_finite |= !piece.before.is_finite();
            self.window.add(piece, 1.0);
            if end - start == room {
                let window = std::mem::take(&mut self.window);
                let above_silence_db = decibels(window.before / window.frames) - SILENCE_DB;
                if above_silence_db > 0.0 && window.before.is_finite() {
                    let class = (above_silence_db / CLASS_DB) as usize;
                    self.classes[class.min(CLASSES - 1)].add(window, 1.0);
                }
                self.section.push(window);
                if self.section.len() == SECTION_WINDOWS {
                    self.reductions_db.push(pause_reduction_db(&self.section));
                    self.section.clear();
                }
            }
            start = end;
        }
    }

    /// The levels before and after in dBFS, unless there was no whole window of sound.
    pub fn noise_db(&self) -> Option<[f64; 2]> {
        let wanted_frames = QUIET_FRACTION * self.classes.iter().map(|c| c.frames).sum::<f64>();
        let mut quiet = Sums::default();
        for class in self.classes.iter().filter(|class| class.frames > 0.0) {
            let fraction = (wanted_frames - quiet.frames) / class.frames;
            quiet.add(*class, fraction.clamp(0.0, 1.0));
        }
        let levels_db = [quiet.before, quiet.after].map(|sum| decibels(sum / quiet.frames));
        (quiet.frames > 0.0).then_some(levels_db)
    }

    pub fn shortfall(&self) -> Option<Shortfall> {
        let [before_db, after_db] = self.noise_db()?;
        let claimed_db = before_db - after_db;
        let least_db = (0.5 * claimed_db).min(claimed_db - SHORTFALL_DB);
        let sections = self.reductions_db.iter().copied();
        let sections = sections.chain([pause_reduction_db(&self.section)]);
        let short: Vec<(usize, f64)> = (sections.enumerate())
            .filter_map(|(index, db)| Some((index, f64::from(db?).max(0.0))))
            .filter(|&(_, db)| db < least_db)
            .collect();
        let windows = self.reductions_db.len() * SECTION_WINDOWS + self.section.len();
        let start_s = |section: usize| (section * SECTION_WINDOWS).min(windows) as f64 * WINDOW_S;
        Some(Shortfall {
            range: TimeRange {
                start_s: start_s(short.first()?.0),
                end_s: start_s(short.last()?.0 + 1),
            },
            reduction_db: short.iter().map(|(_, db)| db).sum::<f64>() / short.len() as f64,
        })
    }

    pub fn warning(&self) -> Option<&'static str> {
        self.has_non_finite
            .then_some("some samples are not numbers, or are absurdly large, and became silence")
    }
}

/// By how much the quietest moment of a section fell, if it is steady, as noise alone is.
fn pause_reduction_db(section: &[Sums]) -> Option<f32> {
    let level_db = |window: &Sums| decibels(window.before / window.frames);
    let total = |windows: &[Sums], part: fn(&Sums) -> f64| windows.iter().map(part).sum::<f64>();
    let has_sound = |windows: &&[Sums]| windows.iter().all(|w| level_db(w) > SILENCE_DB);
    let moments = section.windows(PAUSE_WINDOWS).filter(has_sound);
    let pause = moments.min_by(|a, b| total(a, |w| w.before).total_cmp(&total(b, |w| w.before)))?;
    let levels_db = pause.iter().map(level_db);
    let spread_db = levels_db.clone().fold(f64::MIN, f64::max) - levels_db.fold(f64::MAX, f64::min);
    let fall_db = decibels(total(pause, |w| w.before)) - decibels(total(pause, |w| w.after));
    (spread_db < STEADY_DB).then_some(fall_db as f32)
}
