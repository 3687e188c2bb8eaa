//! Mono WAV files of floats.

use anyhow::Result;
use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use std::path::Path;

/// The samples and their rate in hertz.
pub fn read(path: &Path) -> Result<(Vec<f32>, u32)> {
    let reader = WavReader::open(path)?;
    let rate_hz = reader.spec().sample_rate;
    Ok((reader.into_samples().collect::<Result<_, _>>()?, rate_hz))
}

pub fn write(path: &Path, samples: &[f32], rate_hz: u32) -> Result<()> {
    let spec = WavSpec {
        channels: 1,
        sample_rate: rate_hz,
        bits_per_sample: 32,
        sample_format: SampleFormat::Float,
    };
    let mut writer = WavWriter::create(path, spec)?;
    samples.iter().try_for_each(|&x| writer.write_sample(x))?;
    Ok(writer.finalize()?)
}
