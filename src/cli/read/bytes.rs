//! The bytes of a file or a pipe, and the chunks of which WAV and AIFF are made.

use crate::cli::failure::{Failure, Result};
use crate::cli::format::Endian;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

/// No chunk that describes the samples is anywhere near this long.
const MAX_DESCRIPTION_BYTES: u64 = 65_536;

pub struct Bytes {
    source: Source,
    position: u64,
}

enum Source {
    File { file: BufReader<File>, length: u64 },
    Pipe(Box<dyn Read>),
}

/// The eight bytes that open a chunk.
pub struct ChunkHeader {
    pub id: [u8; 4],
    pub size: u64,
}

impl Bytes {
    pub fn file(file: File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Ok(Self::pipe(file));
        }
        let source = Source::File {
            file: BufReader::new(file),
            length: metadata.len(),
        };
        Ok(Self {
            source,
            position: 0,
        })
    }

    pub fn pipe(pipe: impl Read + 'static) -> Self {
        Self {
            source: Source::Pipe(Box::new(pipe)),
            position: 0,
        }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// How many bytes are left; a pipe cannot tell.
    pub fn remaining(&self) -> Option<u64> {
        match self.source {
            Source::File { length, .. } => Some(length.saturating_sub(self.position)),
            Source::Pipe(_) => None,
        }
    }

    /// Moves to `position`. A pipe can only go forwards.
    pub fn go_to(&mut self, position: u64) -> io::Result<()> {
        if position == self.position {
            return Ok(());
        }
        if let Source::File { file, .. } = &mut self.source {
            self.position = file.seek(SeekFrom::Start(position))?;
        } else {
            let gap = position.saturating_sub(self.position);
            io::copy(&mut self.take(gap), &mut io::sink())?;
        }
        Ok(())
    }

    /// The next `count` bytes, or as many as there are. Memory is taken only for those that come.
    pub fn up_to(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Fills `buffer` as far as there are bytes, and returns how far that is.
    pub fn fill(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            match self.read(&mut buffer[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(filled)
    }

    /// The header of the next chunk, if there is one.
    ///
    /// A chunk of odd size should be followed by a zero, which some writers leave out. No name
    /// starts with a zero, so one that stands here is that padding.
    pub fn next_chunk(&mut self, endian: Endian) -> io::Result<Option<ChunkHeader>> {
        let mut header = [0; 8];
        let mut filled = self.fill(&mut header)?;
        if filled == 8 && !header[0].is_ascii_graphic() {
            header.rotate_left(1);
            filled = 7 + self.fill(&mut header[7..])?;
        }
        let [a, b, c, d, size @ ..] = header;
        Ok((filled == 8).then(|| ChunkHeader {
            id: [a, b, c, d],
            size: number(&size, endian),
        }))
    }

    /// The body of a chunk that describes the samples, which has to hold at least `least` bytes.
    pub fn description(&mut self, chunk: &ChunkHeader, least: u64) -> Result<Vec<u8>> {
        if !(least..=MAX_DESCRIPTION_BYTES).contains(&chunk.size) {
            return Err(chunk.wrong_size());
        }
        let mut body = vec![0; chunk.size as usize];
        self.read_exact(&mut body)?;
        Ok(body)
    }
}

impl Read for Bytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &mut self.source {
            Source::File { file, .. } => file.read(buffer)?,
            Source::Pipe(pipe) => pipe.read(buffer)?,
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl ChunkHeader {
    /// Whether this can be a chunk, and not samples or rubbish, given the bytes that are left.
    pub fn is_plausible(&self, remaining: Option<u64>) -> bool {
        self.id.iter().all(|&c| c.is_ascii_graphic() || c == b' ')
            && remaining.is_none_or(|remaining| self.size <= remaining)
    }

    pub fn wrong_size(&self) -> Failure {
        let (name, size) = (self.id.escape_ascii(), self.size);
        Failure::damaged(format!(
            "its `{name}` chunk claims an impossible size of {size} bytes"
        ))
    }
}

/// An unsigned number of up to eight bytes.
pub fn number(bytes: &[u8], endian: Endian) -> u64 {
    let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
    match endian {
        Endian::Little => bytes.iter().rev().fold(0, push),
        Endian::Big => bytes.iter().fold(0, push),
    }
}
