//! One file, from its reading to its writing.

use super::meter::Meter;
use super::plan::Job;
use super::report::Report;
use super::take::Take;
use super::timing::TimingMonitor;
use super::{Common, Noise};
use crate::cli::block::BLOCK_FRAMES;
use crate::cli::failure::Result;
use crate::cli::learn::{self, LearnedProfile};
use crate::cli::plot::Plot;
use crate::cli::render::canceller_only;
use crate::cli::write::Writer;
use crate::dsp::{Config, Listen, Source};
use std::time::Instant;

/// Told the seconds that are done, and how many there are if that is known.
pub type Progress<'a> = &'a mut dyn FnMut(f64, Option<f64>);

pub fn run(job: &Job, common: &Common, progress: Progress) -> Result<Report> {
    let started = Instant::now();
    let request = common.request;
    let mut settings = request.settings;
    let mut warnings = Vec::new();
    let input = match request.reads_twice() {
        true => job.input.kept()?,
        false => job.input.clone(),
    };
    let mut take = Take::new(input, common.reference.clone());
    if request.two_pass {
        warnings.extend(take.prepare_second_pass(&mut settings)?);
    }
    let learned = learn_from(&take, &request.noise, &mut settings)?;

    let mut render = take.render(&settings)?;
    let own_profile = learned.as_ref().map(|learned| &learned.profile);
    if let Some(profile) = own_profile.or(common.profile.as_ref()) {
        render.engine.load_profile(profile);
    }
    let format = render.main.format.clone();
    let length_s = format.frames.map(|frames| format.seconds(frames));
    let mut writer = Writer::create(&job.output, job.container, &format, request.depth)?;
    let mut meter = Meter::new(&format);
    let mut monitor = TimingMonitor::default();
    let shows_removed = settings.listen == Listen::Removed;
    let mut plot = job.plot.as_ref().map(|_| Plot::new(&format, shows_removed));
    while render.advance(BLOCK_FRAMES)? > 0 {
        writer.write(&render.after)?;
        meter.add(&render.before, &render.after);
        monitor.add(render.engine.canceller().status());
        if let Some(plot) = &mut plot {
            plot.add(&render.before, &render.after);
        }
        progress(format.seconds(render.position), length_s);
    }

    let late_ms = monitor.conclude(&take, &settings, &mut warnings)?;
    warnings.extend(render.warnings());
    warnings.extend(meter.warning().map(|text| format!("{}: {text}", job.input)));
    warnings.extend(writer.finish(&render.main.findings.late_chunks)?);
    if let (Some(plot), Some(picture)) = (plot, &job.plot) {
        plot.save(&job.input.to_string(), picture)?;
    }
    Ok(Report {
        duration_s: format.seconds(render.position),
        elapsed_s: started.elapsed().as_secs_f64(),
        noise_db: meter.noise_db(),
        noise_origin: render.engine.status().noise,
        learned: matches!(request.noise, Noise::EachInput(_))
            .then(|| learned.map_or_else(Vec::new, |learned| learned.ranges)),
        late_ms,
        shift_ms: take
            .shift_frames()
            .map(|n| 1000.0 * n as f64 / f64::from(format.rate_hz)),
        format,
        warnings,
    })
}

/// Learns from the take itself, if that is asked for. Where no noise is found, the tracker steps in.
fn learn_from(take: &Take, noise: &Noise, settings: &mut Config) -> Result<Option<LearnedProfile>> {
    let Noise::EachInput(selection) = noise else {
        return Ok(None);
    };
    let start = || take.render(&canceller_only(settings));
    let learned = learn::from_render(start, selection, settings)?;
    if learned.is_none() && settings.source == Source::Profile {
        settings.source = Source::Track;
    }
    Ok(learned)
}
