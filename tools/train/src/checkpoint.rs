//! Weights files, as the trainer's floating-point numbers.

use std::fs;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use unhiss::dsp::training::{AlignedBuffer, Topology, WEIGHT_BITS, weights};

use crate::signal::add;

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

/// The mean of the checkpoints that these `updates` have in `folder` (stochastic weight averaging).
pub fn average(
    folder: &Path,
    updates: RangeInclusive<usize>,
    topology: &Topology,
) -> Result<Vec<f32>, String> {
    let paths = updates.map(|update| path(folder, update));
    let paths: Vec<_> = paths.filter(|path| path.exists()).collect();
    let mut mean = vec![0.0; topology.weights];
    for path in &paths {
        add(&mut mean, &load(path, topology)?, 1.0 / paths.len() as f32);
    }
    Ok(mean)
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

#[cfg(test)]
mod tests {
    use unhiss::dsp::training::tracker::DESIGN;

    use super::*;

    #[test]
    fn the_average_is_of_the_checkpoints_in_its_range() {
        let (folder, topology) = (tempfile::tempdir().unwrap(), Topology::new(DESIGN));
        for (update, value) in [(0, 4.0), (250, 0.25), (300, 0.75)] {
            save(&path(folder.path(), update), &vec![value; topology.weights]).unwrap();
        }
        let mean = average(folder.path(), 200..=300, &topology).unwrap();
        assert_eq!(mean, vec![0.5; topology.weights]);
    }
}
