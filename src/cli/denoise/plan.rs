//! Which file becomes which. Whatever could lose data is refused here, before any is written.

use super::Request;
use crate::cli::console;
use crate::cli::failure::{About, Failure, Result};
use crate::cli::input_paths::InputPaths;
use crate::cli::plot::check_name;
use crate::cli::read::{self, Input};
use crate::cli::write::{Container, Output};
use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::io::{self, IsTerminal};
use std::path::{self, Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

pub struct Job {
    pub input: Input,
    pub output: Output,
    pub container: Container,
    pub plot: Option<Output>,
}

pub fn jobs(request: &Request) -> Result<Vec<Job>> {
    let all_inputs = request.inputs.iter().chain(request.aids());
    if all_inputs.filter(|input| input.is_standard_input()).count() > 1 {
        let cure = "Give `-` once, and files for the rest";
        return Err(Failure::new("it can only be read once", cure).about("standard input"));
    }
    let mut jobs = match &request.inputs[..] {
        [input] if !input.path().is_dir() && !names_folder(&request.output) => {
            vec![single(input, request)?]
        }
        _ => into_folder(request)?,
    };
    if let Some(plot) = &request.plot {
        add_plots(&mut jobs, plot, &request.output)?;
    }
    let input_paths = InputPaths::of(jobs.iter().map(|job| &job.input).chain(request.aids()));
    for job in &jobs {
        input_paths.protect_from(&job.output)?;
        job.plot
            .iter()
            .try_for_each(|p| input_paths.protect_from(p))?;
    }
    Ok(jobs)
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
    let container = match (Container::of(&output.0), request.container) {
        (Some(named), Some(asked)) if named != asked => {
            let cause = "its extension and --format disagree";
            return Err(Failure::new(cause, "Leave --format out").about(output));
        }
        (Some(container), _) | (None, Some(container)) => container,
        (None, None) if output.is_pipe() => Container::Wav,
        (None, None) => {
            let cause = "its extension is not that of a format that Unhiss writes";
            let cure = "End it in .wav, .flac or .aiff, or in / for a folder";
            return Err(Failure::new(cause, cure).about(output));
        }
    };
    Ok(Job {
        input: input.clone(),
        output,
        container,
        plot: None,
    })
}

fn into_folder(request: &Request) -> Result<Vec<Job>> {
    let folder = &request.output;
    let is_file_name = folder.exists() || read::looks_like_audio(folder) || folder == "-";
    if !names_folder(folder) && is_file_name {
        let cause = "several inputs, or a folder of them, cannot go into one file";
        let cure = "Give -o a folder, such as cleaned/";
        return Err(Failure::new(cause, cure).about(Output(folder.clone())));
    }
    let mut jobs = Vec::new();
    for input in &request.inputs {
        for (input, name) in members(input, request)? {
            let own = Container::of(&name);
            let container = request.container.or(own).unwrap_or(Container::Wav);
            let name = match own == Some(container) {
                true => name,
                false => name.with_extension(container.extension()),
            };
            jobs.push(Job {
                input,
                output: Output(folder.join(name)),
                container,
                plot: None,
            });
        }
    }
    refuse_twins(&jobs)?;
    create_folders(jobs.iter().map(|job| &job.output))?;
    Ok(jobs)
}

/// The recordings that `input` stands for, each with its path below the output folder.
fn members(input: &Input, request: &Request) -> Result<Vec<(Input, PathBuf)>> {
    let root = input.given();
    if input.is_standard_input() {
        let cure = "Give -o a file's name, and clean other inputs in a run of their own";
        return Err(Failure::new("it has no name to give its output", cure).about(input));
    }
    if !root.is_dir() {
        let name = root.file_name().unwrap_or("unnamed".as_ref());
        return Ok(vec![(input.clone(), name.into())]);
    }
    // Hidden files hold other programs' notes, and the output folder holds earlier results.
    let is_wanted = |entry: &DirEntry| {
        let is_output = || same_file::is_same_file(entry.path(), &request.output).unwrap_or(false);
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        entry.depth() == 0 || !(is_hidden || entry.file_type().is_dir() && is_output())
    };
    let (mut members, mut passed_over) = (Vec::new(), Vec::new());
    let walk = WalkDir::new(root).sort_by_file_name().into_iter();
    for entry in walk.filter_entry(is_wanted) {
        let path = match entry {
            Ok(entry) if entry.file_type().is_dir() => continue,
            Ok(entry) => entry.into_path(),
            Err(error) => {
                console::warning(format!("a part of {input} cannot be read: {error}"));
                continue;
            }
        };
        let name = path.strip_prefix(root).unwrap_or(&path).to_owned();
        // A dangling link is kept, so that it is reported as the missing file that it is.
        if (path.is_file() || !path.exists()) && read::looks_like_audio(&path) {
            members.push((Input::new(path), name));
        } else {
            passed_over.push(name.display().to_string());
        }
    }
    if members.is_empty() {
        let cure = "Check the folder, or name the files one by one";
        return Err(Failure::new("the folder holds no audio files", cure).about(input));
    }
    if !passed_over.is_empty() {
        const SHOWN: usize = 5;
        let more = if passed_over.len() > SHOWN {
            " and more"
        } else {
            ""
        };
        passed_over.truncate(SHOWN);
        let names = passed_over.join(", ");
        console::warning(format!("{input}: passed over, as not audio: {names}{more}"));
    }
    Ok(members)
}

/// Names that differ only in case count as one, as they do on Windows, macOS and memory cards.
fn refuse_twins(jobs: &[Job]) -> Result<()> {
    let mut taken = HashMap::new();
    for job in jobs {
        let name = job.output.0.as_os_str();
        let key: OsString = name
            .to_str()
            .map_or(name.into(), |n| n.to_lowercase().into());
        if let Some(first) = taken.insert(key, &job.input) {
            return Err(Failure::new(
                format!("both {first} and {} would get this name", job.input),
                "Rename one of them, or clean them into different folders",
            )
            .about(&job.output));
        }
    }
    Ok(())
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
        fs::create_dir_all(folder).about(folder.display())?;
    }
    Ok(())
}
