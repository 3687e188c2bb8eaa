//! Weights files, as the trainer's floating-point numbers.

use std::fs;
use std::path::{Path, PathBuf};

use unhiss::dsp::training::{AlignedBuffer, Topology, WEIGHT_BITS, weights};

const COUNTS_IN_ONE: f32 = (1 << WEIGHT_BITS) as f32;

pub fn decode(file: &[u8], topology: &Topology) -> Option<AlignedBuffer> {
    let counts = weights::parse(file, topology)?.into_iter();
    let values: Vec<f32> = counts.map(|n| f32::from(n) / COUNTS_IN_ONE).collect();
    Some(AlignedBuffer::copy_of(&values))
}

pub fn path(folder: &Path, update: usize) -> PathBuf {
    folder.join(format!("{update}.bin"))
}

/// The last update, of so many, that has a checkpoint in `folder`. That of update 0 holds weights to
/// start from.
pub fn latest(folder: &Path, updates: usize) -> Option<usize> {
    (0..=updates).rfind(|&update| path(folder, update).exists())
}

pub fn load(path: &Path, topology: &Topology) -> Result<AlignedBuffer, String> {
    let name = path.display();
    let file = fs::read(path).map_err(|cause| format!("cannot read {name}: {cause}"))?;
    decode(&file, topology).ok_or(format!("{name} is for another network: use a new folder"))
}

/// The file gets its name only once it is complete.
pub fn save(path: &Path, values: &[f32]) -> Result<(), String> {
    let counts = values.iter().map(|w| (w * COUNTS_IN_ONE).round() as i16);
    let partial = path.with_extension("partial");
    (path.parent().map_or(Ok(()), fs::create_dir_all))
        .and_then(|()| fs::write(&partial, weights::serialize(counts)))
        .and_then(|()| fs::rename(&partial, path))
        .map_err(|cause| format!("cannot write {}: {cause}", path.display()))
}
