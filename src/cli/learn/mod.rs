//! Noise profiles: learning one from a recording, and the `learn` subcommand that saves it.

mod capture;
mod pauses;

use super::console;
use super::failure::{About, Failure, Result};
use super::originals::Originals;
use super::read::{self, Input, Reader};
use super::render::{Render, canceller_only};
use super::time::Stretch;
use super::write::{Container, Output, write_whole};
use crate::dsp::{Config, Profile};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Which parts of a recording hold only noise.
#[derive(Clone)]
pub enum Selection {
    /// Whichever can be found.
    Auto,
    Given(Vec<Stretch>),
}

/// A profile, and the parts of the recording that it came from.
pub struct Lesson {
    pub profile: Profile,
    /// Digital silence does not count.
    pub heard_s: f32,
    pub stretches: Vec<Stretch>,
    pub warnings: Vec<String>,
}

pub struct Request {
    pub input: Input,
    pub output: Output,
    pub selection: Selection,
    pub settings: Config,
}

pub fn run(request: &Request) -> Result<()> {
    let Request { input, output, .. } = request;
    Originals::of([input]).protect_from(output)?;
    if Container::of(&output.0).is_some() || output.0.is_file() && read::looks_like_audio(&output.0)
    {
        let cure = "End its name in .unhiss; to clean a file, use `unhiss denoise`";
        return Err(Failure::new("a profile is not audio", cure).about(output));
    }
    let lesson = from_file(input, &request.selection, &request.settings)?;
    write_whole(output, &lesson.profile.to_bytes())?;
    lesson.warnings.iter().for_each(console::warning);
    let (seconds, stretches) = (lesson.heard_s, list(&lesson.stretches));
    let line = format!("{input} -> {output}: learned {seconds:.2} s of noise from {stretches}");
    console::result(&line, output.is_standard_output());
    Ok(())
}

/// Learns from a file as it is. Finding no noise in it is a failure.
pub fn from_file(input: &Input, selection: &Selection, settings: &Config) -> Result<Lesson> {
    let input = match selection {
        Selection::Auto => &input.kept()?,
        Selection::Given(_) => input,
    };
    let start = || Render::new(Reader::open(input)?, None, &canceller_only(settings));
    from_render(start, selection, settings)?.ok_or_else(|| {
        let cure = "Choose one with --range, or denoise without a profile";
        Failure::new("no stretch of noise alone was found", cure).about(input)
    })
}

/// Learns from what comes out of a render, which `start` begins anew each time that it is called.
/// There is no lesson if the selection is automatic and finds nothing.
pub fn from_render(
    start: impl Fn() -> Result<Render>,
    selection: &Selection,
    settings: &Config,
) -> Result<Option<Lesson>> {
    let stretches = match selection {
        Selection::Auto => pauses::find(start()?)?,
        Selection::Given(stretches) => stretches.clone(),
    };
    if stretches.is_empty() {
        return Ok(None);
    }
    let render = start()?;
    let name = render.main.name.clone();
    let lesson = capture::learn(render, stretches, settings).about(&name)?;
    match (lesson.profile.is_empty(), selection) {
        (false, _) => Ok(Some(lesson)),
        (true, Selection::Auto) => Ok(None),
        (true, Selection::Given(_)) => {
            let (heard_s, least_s) = (lesson.heard_s, Profile::MIN_SECONDS);
            let cause = format!(
                "there are {heard_s:.2} s of sound to learn from, and {least_s} s are needed"
            );
            let cure = "Choose a longer stretch of noise; digital silence does not count";
            Err(Failure::new(cause, cure).about(name))
        }
    }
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

pub fn list(stretches: &[Stretch]) -> String {
    let texts: Vec<String> = stretches.iter().map(Stretch::to_string).collect();
    texts.join(", ")
}
