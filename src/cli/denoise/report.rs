//! How a run went, for people and for scripts.

use super::plan::Job;
use crate::cli::failure::{Failure, Result};
use crate::cli::format::Format;
use crate::cli::learn;
use crate::cli::time::TimeRange;
use crate::dsp::NoiseOrigin;
use serde_json::{Value, json};

/// Grows when a field of the JSON goes or changes its meaning.
const JSON_VERSION: u32 = 1;

/// A file that was cleaned.
pub struct Report {
    pub format: Format,
    pub duration_s: f64,
    pub elapsed_s: f64,
    /// Before and after.
    pub noise_db: Option<[f64; 2]>,
    pub noise_origin: NoiseOrigin,
    /// The stretches that were learned from, if any were sought.
    pub learned: Option<Vec<TimeRange>>,
    /// By how much the reference came after its spill.
    pub late_ms: Option<f64>,
    /// How much later the reference was played, with two passes.
    pub shift_ms: Option<f64>,
    pub warnings: Vec<String>,
}

impl Report {
    fn speed(&self) -> f64 {
        self.duration_s / self.elapsed_s.max(1e-6)
    }

    pub fn as_line(&self, job: &Job) -> String {
        let mut parts = vec![match self.noise_db {
            Some([before, after]) => format!("noise {before:.1} -> {after:.1} dBFS"),
            None => "too short or silent to measure its noise".into(),
        }];
        parts.push(format!("{:.0}x real time", self.speed()));
        parts.extend(self.shift_ms.map(|shift_ms| match shift_ms {
            0.0 => "reference not moved".into(),
            ..0.0 => format!("reference moved {:.1} ms earlier", -shift_ms),
            _ => format!("reference moved {shift_ms:.1} ms later"),
        }));
        parts.extend(self.learned.as_deref().map(|learned| match learned {
            [] => "no stretch of noise alone, so the tracker was used".into(),
            _ => format!("learned from {}", learn::list(learned)),
        }));
        format!("{} -> {}: {}", job.input, job.output, parts.join("; "))
    }

    fn as_json(&self, job: &Job) -> Value {
        let learned = self.learned.iter().flatten();
        let learned = learned.map(|s| [rounded(s.start_s, 3), rounded(s.end_s, 3)]);
        json!({
            "input": job.input.given().to_string_lossy(),
            "output": job.output.0.to_string_lossy(),
            "ok": true,
            "sample_rate": self.format.rate_hz,
            "channels": self.format.channels,
            "duration_s": self.duration_s,
            "noise_before_db": self.noise_db.map(|[before, _]| rounded(before, 2)),
            "noise_after_db": self.noise_db.map(|[_, after]| rounded(after, 2)),
            "noise_source": match self.noise_origin {
                NoiseOrigin::None => "none",
                NoiseOrigin::Profile => "profile",
                NoiseOrigin::Tracker => "tracker",
                NoiseOrigin::Sidechain => "sidechain",
            },
            "learned_s": learned.collect::<Vec<_>>(),
            "reference_late_ms": self.late_ms.map(|ms| rounded(ms, 2)),
            "reference_shift_ms": self.shift_ms.map(|ms| rounded(ms, 2)),
            "speed": rounded(self.speed(), 1),
            "warnings": self.warnings,
        })
    }
}

pub fn summary(jobs: &[Job], outcomes: &[Result<Report>]) -> String {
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

pub fn as_json(jobs: &[Job], outcomes: &[Result<Report>]) -> String {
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
    let run = json!({
        "version": JSON_VERSION,
        "ok": failed == 0,
        "files": files.collect::<Vec<_>>(),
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
