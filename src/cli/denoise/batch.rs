//! Runs the jobs on all cores, and tells how each went.

use super::folder::Skipped;
use super::plan::{Job, Plan};
use super::report::{self, Report};
use super::{Common, clean};
use crate::cli::console;
use crate::cli::failure::{Failure, Result};
use crate::cli::time::clock;
use indicatif::{ProgressBar, ProgressStyle};
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;

/// Each file's fraction of the progress bar.
const STEPS: u64 = 1000;
const BAR: &str = "{bar:30} {percent:>3}%  {eta:>3} left  {wide_msg}";

pub fn run(plan: Plan, common: &Common) -> ExitCode {
    let Plan { jobs, mut skipped } = plan;
    let request = common.request;
    let audio_is_on_stdout = jobs.iter().any(|job| job.output.is_standard_output());
    // The bar hides itself unless standard error is a terminal.
    let bar = match request.quiet {
        true => ProgressBar::hidden(),
        false => ProgressBar::new(STEPS * jobs.len() as u64),
    };
    if let Ok(style) = ProgressStyle::with_template(BAR) {
        bar.set_style(style);
    }
    // A decoder that panics on a hostile file is reported as that file's failure.
    panic::set_hook(Box::new(|_| {}));
    let run_one = |job: &Job| {
        let outcome = run_with_progress(job, common, &bar);
        bar.suspend(|| match &outcome {
            Ok(report) => {
                report.warnings.iter().for_each(console::warning);
                if !request.json && !request.quiet {
                    console::result(&report.as_line(job), audio_is_on_stdout);
                }
            }
            Err(failure) if job.forgives(failure) => {}
            Err(failure) => console::error(failure),
        });
        outcome
    };
    let pool = || ThreadPoolBuilder::new().num_threads(request.jobs.unwrap_or(0).min(jobs.len()));
    let outcomes: Vec<_> = match (jobs.len() > 1).then(|| pool().build()) {
        Some(Ok(pool)) => pool.install(|| jobs.par_iter().with_max_len(1).map(run_one).collect()),
        _ => jobs.iter().map(run_one).collect(),
    };
    bar.finish_and_clear();

    let (jobs, outcomes): (Vec<&Job>, Vec<_>) = (jobs.iter().zip(outcomes))
        .filter(|(job, outcome)| match outcome {
            Err(failure) if job.forgives(failure) => {
                let reason = format!("{}. {}", failure.cause, failure.cure);
                skipped.push(Skipped::new(job.input.clone(), reason));
                false
            }
            _ => true,
        })
        .unzip();
    if jobs.is_empty() {
        let cure = "See the warnings above";
        console::error(&Failure::new("no file could be cleaned", cure));
    }
    let is_success = !jobs.is_empty() && outcomes.iter().all(Result::is_ok);
    if request.json {
        console::result(
            &report::as_json(&jobs, &outcomes, &skipped),
            audio_is_on_stdout,
        );
    } else if jobs.len() > 1 && !(request.quiet && is_success) {
        console::result(&report::summary(&jobs, &outcomes), !is_success);
    }
    ExitCode::from(u8::from(!is_success))
}

fn run_with_progress(job: &Job, common: &Common, bar: &ProgressBar) -> Result<Report> {
    let mut shown = 0;
    let is_hidden = bar.is_hidden();
    let mut progress = |done_s: f64, fraction: f64| {
        if is_hidden {
            return;
        }
        let steps = ((fraction * STEPS as f64) as u64).clamp(shown, STEPS);
        bar.set_message(format!("{} at {}", job.input, clock(done_s, 0)));
        bar.inc(steps - shown);
        shown = steps;
    };
    let work = AssertUnwindSafe(|| clean::run(job, common, &mut progress));
    let outcome = panic::catch_unwind(work).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied());
        Err(Failure::new(
            format!("it could not be processed ({})", text.unwrap_or("a fault")),
            "If it plays elsewhere, export it from there as WAV, and report this as a bug",
        ))
    });
    bar.inc(STEPS - shown);
    outcome.map_err(|failure| failure.about(&job.input))
}
