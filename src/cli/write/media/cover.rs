//! Cover art for the containers into which FFmpeg cannot copy it as a stream.

use super::source::Source;
use crate::cli::failure::Result;
use crate::cli::ffmpeg::{Arguments, Process, Program, Stream};
use crate::cli::scratch::Scratch;
use base64::prelude::{BASE64_STANDARD, Engine};
use std::io::Write;

/// The picture type of ID3 and FLAC for a front cover.
const FRONT_COVER: u32 = 3;

/// A picture in a temporary file, to be attached to Matroska.
pub struct Attachment {
    pub file: Scratch,
    pub name: String,
    pub mime_type: String,
}

pub fn attachment(source: &Source, cover: &Stream) -> Result<Attachment> {
    let usual_name = format!("cover.{}", subtype(cover).replace("jpeg", "jpg"));
    Ok(Attachment {
        file: temporary(&picture(source, cover)?)?,
        name: cover.tag("filename").map_or(usual_name, Into::into),
        mime_type: format!("image/{}", subtype(cover)),
    })
}

/// An FFmpeg metadata file with Ogg's tag for a picture: a FLAC picture block in Base64.
pub fn ogg_tag(source: &Source, cover: &Stream) -> Result<Scratch> {
    let counted = |bytes: &[u8]| [&(bytes.len() as u32).to_be_bytes()[..], bytes].concat();
    let size = |field| cover.number(field).unwrap_or(0.0) as u32;
    let (bits_per_pixel, palette_colours) = (24, 0);
    let geometry = [
        size("width"),
        size("height"),
        bits_per_pixel,
        palette_colours,
    ];
    let block = [
        FRONT_COVER.to_be_bytes().to_vec(),
        counted(format!("image/{}", subtype(cover)).as_bytes()),
        counted(cover.tag("title").unwrap_or_default().as_bytes()),
        geometry.map(u32::to_be_bytes).concat(),
        counted(&picture(source, cover)?),
    ];
    let value = BASE64_STANDARD.encode(block.concat()).replace('=', "\\=");
    temporary(format!(";FFMETADATA1\nMETADATA_BLOCK_PICTURE={value}\n").as_bytes())
}

fn subtype(cover: &Stream) -> &str {
    match cover.codec.as_str() {
        "mjpeg" => "jpeg",
        codec => codec,
    }
}

fn picture(source: &Source, cover: &Stream) -> Result<Vec<u8>> {
    let mut arguments = Arguments::new();
    arguments
        .input(&source.path)
        .add(["-map", &format!("0:{}", cover.index), "-c", "copy"])
        .add(["-frames", "1", "-f", "image2pipe", "-"]);
    let (bytes, exit) = Process::start(Program::Ffmpeg, &arguments, false)?.output()?;
    match exit.succeeded {
        true => Ok(bytes),
        false => Err(std::io::Error::other("ffmpeg cannot copy the cover art").into()),
    }
}

fn temporary(bytes: &[u8]) -> Result<Scratch> {
    let (scratch, mut file) = Scratch::create_private()?;
    file.write_all(bytes)?;
    Ok(scratch)
}
