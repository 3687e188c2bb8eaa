//! A FLAC file's metadata and frames.
//!
//! The library's file writer keeps a seek point for every frame, which is 13 MB in ten hours. Its
//! stream writer keeps nothing, so that is used, under a header that is kept here. It takes only
//! the rates and depths that a frame's header can state; any others go to the file writer.

use flac_codec::Error;
use flac_codec::encode::{FlacSampleWriter, FlacStreamWriter, Options};
use flac_codec::metadata::{
    BlockList, Padding, SeekPoint, SeekTable, Streaminfo, VorbisComment, write_blocks,
};
use flac_codec::stream::SampleRate;
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::num::NonZero;
use std::rc::Rc;

/// Samples of each channel in a FLAC frame.
const BLOCK_SIZE: u16 = 4096;
/// The seek table's size. When it is full, every second point goes.
const SEEK_POINTS: usize = 128;
/// FLAC frames between seek points at first: ten seconds at 48 kHz.
const FIRST_SEEK_INTERVAL: u64 = 128;
/// Room for a tagger, so that it need not write the whole file anew.
const PADDING_BYTES: u16 = 2048;

type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Copy)]
pub struct Parameters {
    pub rate_hz: u32,
    pub channels: u8,
    pub bits: u32,
}

pub enum Stream {
    Subset(Box<Subset>),
    Other(Box<FlacSampleWriter<SharedFile>>, SharedFile),
}

impl Stream {
    pub fn new(file: File, parameters: Parameters, tags: VorbisComment) -> Result<Self> {
        let Parameters {
            rate_hz,
            channels,
            bits,
        } = parameters;
        let file = SharedFile(Rc::new(RefCell::new(CountedFile {
            file: BufWriter::with_capacity(1 << 16, file),
            written_bytes: 0,
        })));
        // Estimating the best stereo mode takes half the time of trying all four.
        let options = Options::default().fast_channel_correlation(true);
        let rate = SampleRate::<u32>::try_from(rate_hz)?;
        if matches!(rate, SampleRate::Streaminfo(_)) || ![8, 12, 16, 20, 24].contains(&bits) {
            let options = options.comment(tags);
            let writer =
                FlacSampleWriter::new(file.clone(), options, rate_hz, bits, channels, None);
            return Ok(Self::Other(Box::new(writer?), file));
        }
        let mut subset = Subset {
            writer: FlacStreamWriter::new(file.clone(), options),
            file,
            parameters,
            tags,
            pending: Vec::new(),
            bytes: Vec::new(),
            md5: md5::Context::new(),
            frames: 0,
            seek_points: Vec::new(),
            seek_interval: FIRST_SEEK_INTERVAL * u64::from(BLOCK_SIZE),
        };
        subset.write_header()?;
        subset.file.0.borrow_mut().written_bytes = 0;
        Ok(Self::Subset(Box::new(subset)))
    }

    pub fn write(&mut self, interleaved: &[i32]) -> Result<()> {
        match self {
            Self::Subset(subset) => subset.write(interleaved),
            Self::Other(writer, _) => writer.write(interleaved),
        }
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::Subset(subset) => subset.finish(),
            Self::Other(writer, mut file) => match writer.finalize() {
                // The header that was written first, with no length, makes a valid empty file.
                Ok(()) | Err(Error::NoSamples) => Ok(file.flush()?),
                Err(error) => Err(error),
            },
        }
    }
}

pub struct Subset {
    writer: FlacStreamWriter<SharedFile>,
    file: SharedFile,
    parameters: Parameters,
    tags: VorbisComment,
    /// Samples that do not fill a FLAC frame yet.
    pending: Vec<i32>,
    bytes: Vec<u8>,
    md5: md5::Context,
    frames: u64,
    seek_points: Vec<SeekPoint>,
    /// In samples of each channel.
    seek_interval: u64,
}

impl Subset {
    fn write(&mut self, interleaved: &[i32]) -> Result<()> {
        let mut pending = std::mem::take(&mut self.pending);
        pending.extend_from_slice(interleaved);
        let size = usize::from(BLOCK_SIZE) * usize::from(self.parameters.channels);
        for samples in pending.chunks_exact(size) {
            self.write_frame(samples)?;
        }
        pending.drain(..pending.len() / size * size);
        self.pending = pending;
        Ok(())
    }

    fn write_frame(&mut self, samples: &[i32]) -> Result<()> {
        let Parameters {
            rate_hz,
            channels,
            bits,
        } = self.parameters;
        let frames = samples.len() / usize::from(channels);
        if self.frames.is_multiple_of(self.seek_interval) {
            if self.seek_points.len() == SEEK_POINTS {
                self.seek_points = self.seek_points.iter().step_by(2).cloned().collect();
                self.seek_interval *= 2;
            }
            self.seek_points.push(SeekPoint::Defined {
                sample_offset: self.frames,
                byte_offset: self.file.0.borrow().written_bytes,
                frame_samples: frames as u16,
            });
        }
        self.frames += frames as u64;
        // The checksum is of the samples in little-endian bytes, as few as hold them.
        let width = bits.div_ceil(8) as usize;
        self.bytes.resize(width * samples.len() + 4, 0);
        for (index, sample) in samples.iter().enumerate() {
            self.bytes[width * index..][..4].copy_from_slice(&sample.to_le_bytes());
        }
        self.md5.consume(&self.bytes[..width * samples.len()]);
        self.writer.write(rate_hz, channels, bits, samples)
    }

    fn finish(mut self) -> Result<()> {
        let rest = std::mem::take(&mut self.pending);
        if !rest.is_empty() {
            self.write_frame(&rest)?;
        }
        self.file.rewind()?;
        self.write_header()?;
        Ok(self.file.flush()?)
    }

    /// Its length is the same at the start and at the end.
    fn write_header(&mut self) -> Result<()> {
        let bits = self.parameters.bits.try_into();
        let mut blocks = BlockList::new(Streaminfo {
            minimum_block_size: BLOCK_SIZE,
            maximum_block_size: BLOCK_SIZE,
            minimum_frame_size: None,
            maximum_frame_size: None,
            sample_rate: self.parameters.rate_hz,
            channels: NonZero::new(self.parameters.channels).ok_or(Error::ExcessiveChannels)?,
            bits_per_sample: bits.map_err(|_| Error::InvalidBitsPerSample)?,
            total_samples: NonZero::new(self.frames),
            md5: Some(self.md5.clone().finalize().0),
        });
        blocks.insert(self.tags.clone());
        let mut points = self.seek_points.clone();
        points.resize(SEEK_POINTS, SeekPoint::Placeholder);
        let points = points
            .try_into()
            .map_err(|_| Error::InvalidSeekTablePoint)?;
        blocks.insert(SeekTable { points });
        let size = PADDING_BYTES.into();
        blocks.insert(Padding { size });
        write_blocks(&mut self.file, blocks.blocks())
    }
}

struct CountedFile {
    file: BufWriter<File>,
    written_bytes: u64,
}

/// The library's writers neither flush their file nor give it back, so a full disk would go unseen.
#[derive(Clone)]
pub struct SharedFile(Rc<RefCell<CountedFile>>);

impl Write for SharedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut counted = self.0.borrow_mut();
        let count = counted.file.write(bytes)?;
        counted.written_bytes += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().file.flush()
    }
}

impl Seek for SharedFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.borrow_mut().file.seek(position)
    }
}
