//! Which file becomes which. Whatever could lose data is refused here, before any is written.

use super::Request;
use super::folder::{self, Member, Skipped};
use crate::cli::failure::{About, Failure, Result};
use crate::cli::ffmpeg::{self, Media, StreamKind};
use crate::cli::input_paths::InputPaths;
use crate::cli::plot::check_name;
use crate::cli::read::{self, Input};
use crate::cli::scratch::create_folder;
use crate::cli::write::{Container, Output};
use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::io::{self, IsTerminal};
use std::path::{self, Path};

pub struct Plan {
    pub jobs: Vec<Job>,
    pub skipped: Vec<Skipped>,
}

pub struct Job {
    pub input: Input,
    pub output: Output,
    pub container: Container,
    pub plot: Option<Output>,
    /// See [`Member::is_optional`].
    is_optional: bool,
}

impl Job {
    /// Whether the file is skipped for this, with no effect on the exit code.
    pub fn forgives(&self, failure: &Failure) -> bool {
        self.is_optional && failure.subject == Some(self.input.to_string())
    }
}

pub fn make(request: &Request) -> Result<Plan> {
    let all_inputs = request.inputs.iter().chain(request.aids());
    if all_inputs.filter(|input| input.is_standard_input()).count() > 1 {
        let cure = "Give `-` once, and files for the rest";
        return Err(Failure::new("it can only be read once", cure).about("standard input"));
    }
    let mut skipped = Vec::new();
    let mut jobs = match &request.inputs[..] {
        [input] if !input.path().is_dir() && !names_folder(&request.output) => {
            vec![single(input, request)?]
        }
        _ => into_folder(request, &mut skipped)?,
    };
    if let Some(job) = jobs.iter().find(|job| job.container.needs_ffmpeg()) {
        ffmpeg::require().about(&job.output)?;
    }
    if let Some(plot) = &request.plot {
        add_plots(&mut jobs, plot, &request.output)?;
    }
    let input_paths = InputPaths::of(jobs.iter().map(|job| &job.input).chain(request.aids()));
    let mut safe = Vec::new();
    for job in jobs {
        let protect = |output: &Output| input_paths.protect_from(output);
        match protect(&job.output).and(job.plot.iter().try_for_each(protect)) {
            Ok(()) => safe.push(job),
            Err(failure) if job.is_optional => skipped.push(Skipped::new(job.input, failure.cause)),
            Err(failure) => return Err(failure),
        }
    }
    Ok(Plan {
        jobs: safe,
        skipped,
    })
}

fn names_folder(path: &Path) -> bool {
    path != Path::new("-")
        && (path.is_dir() || path.to_string_lossy().ends_with(path::is_separator))
}

fn single(input: &Input, request: &Request) -> Result<Job> {
    let output = Output(request.output.clone());
    if output.is_standard_output() && io::stdout().is_terminal() {
        let cure = "Pipe it into a program, or give -o a file's name";
        return Err(Failure::new("audio cannot go to a terminal", cure).about(output));
    }
    // A pipe, or a --format that is written here, takes no notice of another format's extension.
    let is_plain = output.is_pipe() || request.container.is_some_and(|c| !c.needs_ffmpeg());
    let named = Container::of(&output.0).filter(|named| !(is_plain && named.needs_ffmpeg()));
    let container = match (named, request.container) {
        (Some(named), Some(asked)) if named != asked => {
            let cause = "its extension and --format disagree";
            return Err(Failure::new(cause, "Leave --format out").about(output));
        }
        (Some(container), _) | (None, Some(container)) => container,
        (None, None) if output.is_pipe() => Container::Wav,
        (None, None) => {
            let cause = "its extension is not that of a format that Unhiss writes";
            let cure = "End it in .wav, .flac, .aiff, .mp3, .m4a, .ogg, .opus, .mp4, .mov, .mkv or \
                        .webm, or in / for a folder";
            return Err(Failure::new(cause, cure).about(output));
        }
    };
    if request.keeps_video && !container.holds_video() {
        let cure = "End its name in .mp4, .mov, .mkv or .webm, or leave --keep-video out";
        return Err(Failure::new("this format holds no video", cure).about(output));
    }
    Ok(Job {
        input: input.clone(),
        output,
        container,
        plot: None,
        is_optional: false,
    })
}

fn into_folder(request: &Request, skipped: &mut Vec<Skipped>) -> Result<Vec<Job>> {
    let folder = &request.output;
    let is_file_name = folder.exists()
        || read::looks_like_audio(folder)
        || Container::of(folder).is_some()
        || folder == "-";
    if !names_folder(folder) && is_file_name {
        let cause = "several inputs, or a folder of them, cannot go into one file";
        let cure = "Give -o a folder, such as cleaned/";
        return Err(Failure::new(cause, cure).about(Output(folder.clone())));
    }
    if request.keeps_video {
        ffmpeg::require().about("--keep-video")?;
    }
    let mut jobs = Vec::new();
    for input in &request.inputs {
        for member in members(input, folder, skipped)? {
            let own = Container::of(&member.name);
            let video = (request.keeps_video && has_picture(&member.input)).then(|| {
                own.filter(|own| own.holds_video())
                    .unwrap_or(Container::Mkv)
            });
            let lossless = own.filter(|own| !own.needs_ffmpeg());
            let container = video
                .or(request.container)
                .or(lossless)
                .unwrap_or(Container::Wav);
            let name = match own == Some(container) {
                true => member.name,
                false => member.name.with_extension(container.extension()),
            };
            jobs.push(Job {
                input: member.input,
                output: Output(folder.join(name)),
                container,
                plot: None,
                is_optional: member.is_optional,
            });
        }
    }
    let jobs = without_twins(jobs, skipped)?;
    create_folders(jobs.iter().map(|job| &job.output))?;
    Ok(jobs)
}

/// The recordings that `input` stands for.
fn members(input: &Input, output: &Path, skipped: &mut Vec<Skipped>) -> Result<Vec<Member>> {
    if input.is_standard_input() {
        let cure = "Give -o a file's name, and clean other inputs in a run of their own";
        return Err(Failure::new("it has no name to give its output", cure).about(input));
    }
    if input.given().is_dir() {
        return folder::members(input, output, skipped);
    }
    Ok(vec![Member {
        input: input.clone(),
        name: input
            .given()
            .file_name()
            .unwrap_or("unnamed".as_ref())
            .into(),
        is_optional: false,
    }])
}

fn has_picture(input: &Input) -> bool {
    input.can_be_read_again()
        && !input.is_wav_or_aiff()
        && Media::probe(input.path()).is_ok_and(|m| m.of_kind(StreamKind::Video).count() > 0)
}

/// Names that differ only in case count as one, as they do on Windows, macOS and memory cards.
fn without_twins(jobs: Vec<Job>, skipped: &mut Vec<Skipped>) -> Result<Vec<Job>> {
    let key = |job: &Job| -> OsString {
        let name = job.output.0.as_os_str();
        name.to_str()
            .map_or(name.into(), |n| n.to_lowercase().into())
    };
    let mut owners = HashMap::new();
    for is_optional in [false, true] {
        for (index, job) in jobs
            .iter()
            .enumerate()
            .filter(|(_, job)| job.is_optional == is_optional)
        {
            let (owner, first) = owners.entry(key(job)).or_insert((index, job.input.clone()));
            if *owner != index && !is_optional {
                return Err(Failure::new(
                    format!("both {first} and {} would get this name", job.input),
                    "Rename one of them, or clean them into different folders",
                )
                .about(&job.output));
            }
        }
    }
    let mut kept = Vec::new();
    for (index, job) in jobs.into_iter().enumerate() {
        match &owners[&key(&job)] {
            (owner, _) if *owner == index => kept.push(job),
            (_, first) => {
                let reason = format!("the name {} is taken by {first}", job.output);
                skipped.push(Skipped::new(job.input, reason));
            }
        }
    }
    Ok(kept)
}

fn add_plots(jobs: &mut [Job], plot: &Path, output_folder: &Path) -> Result<()> {
    match jobs {
        _ if names_folder(plot) => {}
        [job] => {
            check_name(plot)?;
            // The picture is written last, which is too late to find that it cannot be.
            let folder = plot
                .parent()
                .filter(|folder| !folder.as_os_str().is_empty());
            fs::metadata(folder.unwrap_or(".".as_ref())).about(plot.display())?;
            job.plot = Some(Output(plot.into()));
            return Ok(());
        }
        _ => {
            let cure = "Give --plot a folder, such as plots/";
            return Err(Failure::new("each input gets a plot", cure).about(plot.display()));
        }
    }
    for job in jobs.iter_mut() {
        let output = &job.output.0;
        let name = match output.strip_prefix(output_folder) {
            Ok(name) if !name.as_os_str().is_empty() => name,
            _ => output.file_name().unwrap_or_default().as_ref(),
        };
        job.plot = Some(Output(plot.join(name).with_added_extension("png")));
    }
    create_folders(jobs.iter().flat_map(|job| &job.plot))
}

fn create_folders<'a>(outputs: impl Iterator<Item = &'a Output>) -> Result<()> {
    for folder in outputs.filter_map(|output| output.0.parent()) {
        create_folder(folder).about(folder.display())?;
    }
    Ok(())
}
