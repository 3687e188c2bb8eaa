//! The weights file: a signature that ends in the format's version, then each weight as a 16-bit
//! little-endian count of 1/4096ths, in the order of the layers.

use super::topology::Topology;

const SIGNATURE: &[u8] = b"unhiss network 1";

/// A weight counts steps of 2⁻¹², and so stops at ±8.
pub const WEIGHT_BITS: u32 = 12;

/// The file for weights of these `counts`.
pub fn serialize(counts: impl Iterator<Item = i16>) -> Vec<u8> {
    let bytes = counts.flat_map(i16::to_le_bytes);
    SIGNATURE.iter().copied().chain(bytes).collect()
}

/// The weights in `file`, unless it is of another version or for another network.
pub fn parse(file: &[u8], topology: &Topology) -> Option<Vec<i16>> {
    let (counts, rest) = file.strip_prefix(SIGNATURE)?.as_chunks();
    let is_whole = counts.len() == topology.weights && rest.is_empty();
    is_whole.then(|| counts.iter().copied().map(i16::from_le_bytes).collect())
}
