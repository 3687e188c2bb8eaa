//! How a run went, for people and for scripts.

use super::advice::duration;
use super::folder::Skipped;
use super::hum::HumSummary;
use super::meter::Shortfall;
use super::plan::Job;
use crate::cli::failure::{Failure, Result};
use crate::cli::format::Track;
use crate::cli::learn;
use crate::cli::time::TimeRange;
use crate::dsp::NoiseOrigin;
use serde_json::{Value, json};

/// Grows when a field of the JSON goes or changes its meaning.
const JSON_VERSION: u32 = 1;
/// What lasts for less than this fraction of a file is told with its time.
const MOST: f64 = 0.8;

/// A file that was cleaned.
pub struct Report {
    pub rate_hz: u32,
    pub channels: usize,
    pub track: Option<Track>,
    pub duration_s: f64,
    pub elapsed_s: f64,
    /// Before and after.
    pub noise_db: Option<[f64; 2]>,
    pub shortfall: Option<Shortfall>,
    pub noise_origin: NoiseOrigin,
    pub hum: Option<HumSummary>,
    /// If a profile was to be learned from the file itself.
    pub learning: Option<Learning>,
    pub reference: ReferenceUse,
    pub warnings: Vec<String>,
}

pub struct Learning {
    /// Empty if no noise was found.
    pub ranges: Vec<TimeRange>,
    /// How much of them was not the noise.
    pub left_out_s: f32,
}

pub struct ReferenceUse {
    /// By how much it came after its spill.
    pub late_ms: Option<f64>,
    /// How much later it was played, with two passes.
    pub shift_ms: Option<f64>,
    /// The channels that were chosen, from 1.
    pub channels: Option<Vec<usize>>,
    /// Whether it was muted while it held the performer.
    pub is_gated: bool,
}

impl ReferenceUse {
    fn phrases(&self) -> impl Iterator<Item = String> {
        let shift = self.shift_ms.map(|shift_ms| match shift_ms {
            0.0 => "reference not moved".into(),
            ..0.0 => format!("reference moved {} earlier", duration(-shift_ms)),
            _ => format!("reference moved {} later", duration(shift_ms)),
        });
        let channels = self.channels.as_ref().map(|channels| {
            let numbers: Vec<String> = channels.iter().map(usize::to_string).collect();
            format!("reference taken from channel {}", numbers.join(" and "))
        });
        let gate = "the reference hears the performer too, and was muted there";
        let gate = self.is_gated.then(|| gate.into());
        [shift, channels, gate].into_iter().flatten()
    }
}

impl Report {
    fn speed(&self) -> f64 {
        self.duration_s / self.elapsed_s.max(1e-6)
    }

    pub fn as_line(&self, job: &Job) -> String {
        let mut parts = vec![match (self.noise_db, self.shortfall) {
            (Some([before, after]), None) => format!("noise {before:.1} -> {after:.1} dBFS"),
            (
                Some([before, after]),
                Some(Shortfall {
                    range,
                    reduction_db,
                }),
            ) => format!(
                "noise {before:.1} -> {after:.1} dBFS in part of it, but quiet moments in {range} \
                 fell by only {reduction_db:.1} dB"
            ),
            (None, _) => "too short or silent to measure its noise".into(),
        }];
        parts.extend(self.hum.map(|hum| {
            let (hz, depth_db) = (hum.frequency_hz, hum.depth_db);
            let part = match hum.seconds < MOST * self.duration_s {
                true => format!(" for {:.1} of {:.1} s", hum.seconds, self.duration_s),
                false => String::new(),
            };
            format!("hum at {hz:.2} Hz down {depth_db:.0} dB{part}")
        }));
        parts.push(format!("{:.0}x real time", self.speed()));
        parts.extend(
            self.track
                .filter(|t| t.count > 1)
                .map(|Track { index, count }| {
                    format!(
                        "cleaned audio track {} of {count} (--track chooses)",
                        index + 1
                    )
                }),
        );
        parts.extend(self.reference.phrases());
        parts.extend(
            self.learning
                .as_ref()
                .map(|learning| match &learning.ranges[..] {
                    [] => "no stretch of noise alone, so the tracker was used".into(),
                    ranges => format!(
                        "learned from {}",
                        learn::describe(ranges, learning.left_out_s)
                    ),
                }),
        );
        format!("{} -> {}: {}", job.input, job.output, parts.join("; "))
    }

    fn as_json(&self, job: &Job) -> Value {
        let ends = |range: &TimeRange| [rounded(range.start_s, 3), rounded(range.end_s, 3)];
        let learned = self.learning.iter().flat_map(|l| &l.ranges).map(ends);
        json!({
            "input": job.input.given().to_string_lossy(),
            "output": job.output.0.to_string_lossy(),
            "ok": true,
            "sample_rate": self.rate_hz,
            "channels": self.channels,
            "track": self.track.map(|track| track.index + 1),
            "tracks": self.track.map(|track| track.count),
            "duration_s": self.duration_s,
            "noise_before_db": self.noise_db.map(|[before, _]| rounded(before, 2)),
            "noise_after_db": self.noise_db.map(|[_, after]| rounded(after, 2)),
            "less_reduced_s": self.shortfall.map(|shortfall| ends(&shortfall.range)),
            "less_reduced_db": self.shortfall.map(|short| rounded(short.reduction_db, 2)),
            "hum_hz": self.hum.map(|hum| rounded(hum.frequency_hz, 3)),
            "hum_depth_db": self.hum.map(|hum| rounded(hum.depth_db, 1)),
            "hum_s": self.hum.map(|hum| rounded(hum.seconds, 2)),
            "noise_source": match self.noise_origin {
                NoiseOrigin::None => "none",
                NoiseOrigin::Profile => "profile",
                NoiseOrigin::Tracker => "tracker",
                NoiseOrigin::Sidechain => "sidechain",
            },
            "learned_s": learned.collect::<Vec<_>>(),
            "left_out_s": self.learning.as_ref().map(|l| rounded(l.left_out_s.into(), 3)),
            "reference_late_ms": self.reference.late_ms.map(|ms| rounded(ms, 2)),
            "reference_shift_ms": self.reference.shift_ms.map(|ms| rounded(ms, 2)),
            "reference_channels": self.reference.channels,
            "reference_gated": self.reference.is_gated,
            "speed": rounded(self.speed(), 1),
            "warnings": self.warnings,
        })
    }
}

pub fn summary(jobs: &[&Job], outcomes: &[Result<Report>]) -> String {
    let failed = jobs.iter().zip(outcomes).filter(|(_, o)| o.is_err());
    let failed: Vec<String> = failed.map(|(job, _)| job.input.to_string()).collect();
    let cleaned = format!(
        "{} of {} files cleaned",
        jobs.len() - failed.len(),
        jobs.len()
    );
    match failed.len() {
        0 => cleaned,
        count => format!("{cleaned}; {count} failed: {}", failed.join(", ")),
    }
}

pub fn as_json(jobs: &[&Job], outcomes: &[Result<Report>], skipped: &[Skipped]) -> String {
    let files = jobs
        .iter()
        .zip(outcomes)
        .map(|(job, outcome)| match outcome {
            Ok(report) => report.as_json(job),
            Err(failure) => json!({
                "input": job.input.given().to_string_lossy(),
                "ok": false,
                "error": failure_as_json(failure),
            }),
        });
    let failed = outcomes.iter().filter(|outcome| outcome.is_err()).count();
    let skipped = skipped.iter().map(
        |file| json!({ "input": file.input.given().to_string_lossy(), "reason": file.reason }),
    );
    let run = json!({
        "version": JSON_VERSION,
        "ok": failed == 0 && !jobs.is_empty(),
        "files": files.collect::<Vec<_>>(),
        "skipped": skipped.collect::<Vec<_>>(),
    });
    format!("{run:#}")
}

/// A run that was refused before any file was begun.
pub fn refusal_as_json(failure: &Failure) -> String {
    let run = json!({
        "version": JSON_VERSION,
        "ok": false,
        "files": [],
        "error": failure_as_json(failure),
    });
    format!("{run:#}")
}

fn failure_as_json(failure: &Failure) -> Value {
    json!({ "file": failure.subject, "cause": failure.cause, "cure": failure.cure })
}

fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10_f64.powi(decimals);
    (value * scale).round() / scale
}
