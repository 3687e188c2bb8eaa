//! Noise profiles: learning one from a recording, and the `learn` subcommand that saves it.

mod capture;
mod floor;
mod pauses;

use super::console;
use super::failure::{About, Failure, Result};
use super::input_paths::InputPaths;
use super::read::{self, Input, Reader};
use super::render::{Render, canceller_only};
use super::time::TimeRange;
use super::write::{Container, Output, write_whole};
use crate::dsp::{Config, Profile};
pub use floor::warning as floor_warning;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Which parts of a recording hold only noise.
#[derive(Clone)]
pub enum Selection {
    /// Whichever can be found.
    Auto,
    Given(Vec<TimeRange>),
}

/// A profile, and the parts of the recording that it came from.
pub struct LearnedProfile {
    pub profile: Profile,
    /// Digital silence does not count.
    pub sound_s: f32,
    /// How much was not the noise: a word, a cough, a closed gate.
    pub left_out_s: f32,
    pub is_mostly_performance: bool,
    pub ranges: Vec<TimeRange>,
    /// Of the file that was read, with its name.
    pub warnings: Vec<String>,
}

impl LearnedProfile {
    pub fn warning(&self) -> Option<String> {
        self.is_mostly_performance.then(|| {
            format!(
                "most of {} is speech or music, so the profile may harm the recording. Learn \
                 where the noise is alone, or let `auto` find that",
                describe(&self.ranges, 0.0)
            )
        })
    }
}

pub struct Request {
    pub input: Input,
    pub output: Output,
    pub selection: Selection,
    pub settings: Config,
}

pub fn run(request: &Request) -> Result<()> {
    let Request { input, output, .. } = request;
    InputPaths::of([input]).protect_from(output)?;
    if Container::of(&output.0).is_some() || output.0.is_file() && read::looks_like_audio(&output.0)
    {
        let cure = "End its name in .unhiss; to clean a file, use `unhiss denoise`";
        return Err(Failure::new("a profile is not audio", cure).about(output));
    }
    let learned = from_file(input, &request.selection, &request.settings)?;
    write_whole(output, &learned.profile.to_bytes())?;
    learned.warnings.iter().for_each(console::warning);
    let (seconds, ranges) = (
        learned.sound_s,
        describe(&learned.ranges, learned.left_out_s),
    );
    let line = format!("{input} -> {output}: learned {seconds:.2} s of noise from {ranges}");
    console::result(&line, output.is_standard_output());
    Ok(())
}

/// Learns from a file as it is. Finding no noise in it is a failure.
pub fn from_file(
    input: &Input,
    selection: &Selection,
    settings: &Config,
) -> Result<LearnedProfile> {
    let input = match selection {
        Selection::Auto => &input.kept()?,
        Selection::Given(_) => input,
    };
    let start = || Render::new(Reader::open(input)?, None, &canceller_only(settings));
    let mut learned = from_render(start, selection, settings)?.ok_or_else(|| {
        let cure = "Choose one with --range, or denoise without a profile";
        Failure::new("no stretch of noise alone was found", cure).about(input)
    })?;
    let mut warnings = Vec::from_iter(learned.warning());
    if matches!(selection, Selection::Given(ranges) if ranges[..] != [TimeRange::WHOLE])
        && input.can_be_read_again()
    {
        warnings.extend(floor::check(start()?, &learned.profile)?);
    }
    let named = |warning| format!("{input}: {warning}");
    learned.warnings.extend(warnings.into_iter().map(named));
    Ok(learned)
}

/// Learns from what comes out of a render, which `start` begins anew each time that it is called.
/// There is no profile if the selection is automatic and finds nothing.
pub fn from_render(
    start: impl Fn() -> Result<Render>,
    selection: &Selection,
    settings: &Config,
) -> Result<Option<LearnedProfile>> {
    let capture = |ranges| {
        let render = start()?;
        let name = render.main.name.clone();
        let learned = capture::learn(render, ranges, settings).about(&name)?;
        Result::Ok((learned, name))
    };
    let Selection::Given(ranges) = selection else {
        for ranges in pauses::find(start()?)? {
            let (learned, _) = capture(ranges)?;
            if learned.profile.is_empty() || learned.is_mostly_performance {
                break;
            }
            if floor::check(start()?, &learned.profile)?.is_none() {
                return Ok(Some(learned));
            }
        }
        return Ok(None);
    };
    let (learned, name) = capture(ranges.clone())?;
    if learned.profile.is_empty() {
        let (sound_s, least_s) = (learned.sound_s, Profile::MIN_SECONDS);
        let cause =
            format!("there are {sound_s:.2} s of sound to learn from, and {least_s} s are needed");
        let cure = "Choose a longer stretch of noise; digital silence does not count";
        return Err(Failure::new(cause, cure).about(name));
    }
    Ok(Some(learned))
}

pub fn load(path: &Path) -> Result<Profile> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|f| {
        f.take(Profile::MAX_BYTES as u64 + 1)
            .read_to_end(&mut bytes)
    });
    read.about(path.display())?;
    Profile::from_bytes(&bytes).map_err(|error| {
        let failure = match read::looks_like_audio(path) {
            true => Failure::new("this is audio, not a profile", "Give it to --noise instead"),
            false => Failure::from_sentence(error),
        };
        failure.about(path.display())
    })
}

/// The ranges that were learned from, and how much of them was not noise.
pub fn describe(ranges: &[TimeRange], left_out_s: f32) -> String {
    let texts: Vec<String> = ranges.iter().map(TimeRange::to_string).collect();
    match texts.join(", ") {
        list if left_out_s < 0.005 => list,
        list => format!("{list}, leaving out {left_out_s:.2} s that are not the noise"),
    }
}
