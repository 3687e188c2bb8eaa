//! Spectrograms of before, after and removed, and the `plot` subcommand that draws them for any
//! two files.

mod canvas;
mod figure;
mod spectrogram;

use super::block::{BLOCK_FRAMES, Block};
use super::failure::{About, Failure, Result};
use super::format::Format;
use super::input_paths::InputPaths;
use super::read::{Input, Reader};
use super::write::{Output, write_whole};
use spectrogram::Spectrogram;
use std::path::Path;

pub struct Request {
    pub before: Input,
    pub after: Input,
    pub output: Output,
}

pub fn run(request: &Request) -> Result<()> {
    let output = &request.output;
    InputPaths::of([&request.before, &request.after]).protect_from(output)?;
    if !output.is_pipe() {
        check_name(&output.0)?;
    }
    let mut before = Reader::open(&request.before)?;
    let mut after = Reader::open(&request.after)?.resampled(before.format.rate_hz)?;
    let channels = before.format.channels;
    if after.format.channels != channels {
        let cause = format!("it has not the same number of channels as {}", before.name);
        return Err(Failure::new(cause, "Plot two versions of one recording").about(after.name));
    }
    let mut plot = Plot::new(&before.format, false);
    let (mut first, mut second) = (Block::new(channels), Block::new(channels));
    while before.read(&mut first, BLOCK_FRAMES)? > 0 {
        after.read(&mut second, first.frames())?;
        second.resize(first.frames());
        plot.add(&first, &second);
    }
    plot.save(&format!("{} and {}", before.name, after.name), output)
}

pub fn check_name(path: &Path) -> Result<()> {
    match path.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("png") => Ok(()),
        _ => Err(
            Failure::new("a plot is a PNG picture", "End its name in .png").about(path.display()),
        ),
    }
}

pub struct Plot {
    format: Format,
    frames: u64,
    /// Of the input, the output and their difference.
    spectrograms: [Spectrogram; 3],
    output_is_removed: bool,
}

impl Plot {
    pub fn new(format: &Format, output_is_removed: bool) -> Self {
        Self {
            format: format.clone(),
            frames: 0,
            spectrograms: std::array::from_fn(|_| Spectrogram::new(format)),
            output_is_removed,
        }
    }

    pub fn add(&mut self, input: &Block, output: &Block) {
        let mut difference = input.clone();
        for (difference, output) in difference.channels.iter_mut().zip(&output.channels) {
            difference.iter_mut().zip(output).for_each(|(a, b)| *a -= b);
        }
        let blocks = [input, output, &difference];
        for (spectrogram, block) in self.spectrograms.iter_mut().zip(blocks) {
            spectrogram.add(block);
        }
        self.frames += input.frames() as u64;
    }

    pub fn save(self, title: &str, output: &Output) -> Result<()> {
        let [before, mut after, mut removed] = self.spectrograms.map(Spectrogram::finish);
        if self.output_is_removed {
            std::mem::swap(&mut after, &mut removed);
        }
        let panels = [("Before", before), ("After", after), ("Removed", removed)];
        let seconds = self.format.seconds(self.frames);
        let canvas = figure::draw(title, &panels, seconds, self.format.rate_hz);
        write_whole(output, &canvas.to_png().about(output)?)
    }
}
