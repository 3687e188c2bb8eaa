//! Lossy audio and video, written by `ffmpeg`.
//!
//! [`streams`] and [`coding`] decide what the output holds, [`command`] turns that into arguments,
//! [`trial`] tries them and puts the sound in step, and [`encoder`] feeds the samples.

mod coding;
mod command;
mod cover;
mod encoder;
mod source;
mod streams;
mod trial;

use super::{Container, Encoder, Quality};
use crate::cli::failure::{Failure, Result};
use crate::cli::ffmpeg;
use crate::cli::format::Format;
use crate::cli::scratch::Scratch;
use coding::{Coding, Original, is_lossless};
use command::{Command, Placement};
use encoder::Piped;
pub use source::Source;
use std::path::Path;
use streams::Streams;

/// An output that has been begun.
pub struct Begun {
    pub encoder: Box<dyn Encoder>,
    /// Temporary files that `ffmpeg` reads.
    pub inputs: Vec<Scratch>,
    pub warnings: Vec<String>,
}

/// Begins the file at `path`, in the first coding that passes its trial.
pub fn begin(
    path: &Path,
    container: Container,
    format: &Format,
    quality: Quality,
    source: Option<&Source>,
) -> Result<Begun> {
    let sound = source.and_then(|source| source.sound(format.track));
    let original = source.zip(sound).map(|(source, stream)| Original {
        stream,
        bit_rate: (!is_lossless(&stream.codec))
            .then(|| ffmpeg::bit_rate(&source.path, stream))
            .flatten(),
    });
    let streams = Streams::plan(source, sound, container)?;
    let mut outcome = Err(Failure::new("no coding fits it", "Write another format"));
    for coding in coding::candidates(container, original.as_ref(), format, quality)? {
        let mut command = Command {
            container,
            format,
            source,
            streams: &streams,
            coding,
            placement: Placement::default(),
            path,
        };
        outcome = trial::run(&mut command).map(|warnings| (command, warnings));
        if outcome.is_ok() {
            break;
        }
    }
    let (command, mut warnings) = outcome?;
    warnings.extend(coding_warnings(&command.coding, format, quality));
    let encoder = Box::new(Piped::start(&command, None)?);
    let attached = streams.attachments.into_iter().map(|each| each.file);
    Ok(Begun {
        encoder,
        inputs: attached.chain(streams.ogg_cover).collect(),
        warnings: [streams.warnings, warnings].concat(),
    })
}

fn coding_warnings(coding: &Coding, format: &Format, quality: Quality) -> Vec<String> {
    let (codec, channels) = (&coding.codec, format.channels);
    let mut warnings = Vec::new();
    if is_lossless(codec) {
        return warnings;
    }
    if quality.depth.is_some() {
        warnings.push(format!("--bits has no effect on {codec}; use --bitrate"));
    }
    if channels > 2 && format.channel_mask.unwrap_or(0) == 0 && codec != "opus" {
        warnings.push(format!(
            "{codec} takes the {channels} channels for surround sound, and of six or more keeps \
             only the bass of the fourth. Write .opus, .flac or .wav to keep them as they are"
        ));
    }
    warnings
}
