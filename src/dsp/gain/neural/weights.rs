//! The weights file: a signature that ends in the format's version, then each weight as a 16-bit
//! little-endian count of 1/4096ths, in the order of the layers.

use super::layers::Plan;
use super::matrix::Aligned;

const SIGNATURE: &[u8] = b"unhiss network 1";
const COUNTS_IN_ONE: f32 = 4096.0;

/// The weights that `tools/train` made.
pub const SHIPPED: &[u8] = include_bytes!("../../../../assets/network.bin");

/// The file for these weights.
pub fn encode(weights: &[f32]) -> Vec<u8> {
    let counts = weights.iter().map(|w| (w * COUNTS_IN_ONE).round() as i16);
    let bytes = counts.flat_map(i16::to_le_bytes);
    SIGNATURE.iter().copied().chain(bytes).collect()
}

/// The weights in `file`, unless it is of another version or for another network.
pub fn decode(file: &[u8], plan: &Plan) -> Option<Aligned> {
    let (counts, rest) = file.strip_prefix(SIGNATURE)?.as_chunks();
    if counts.len() != plan.weights || !rest.is_empty() {
        return None;
    }
    let mut weights = Aligned::zeros(plan.weights);
    for (weight, &count) in weights.iter_mut().zip(counts) {
        *weight = f32::from(i16::from_le_bytes(count)) / COUNTS_IN_ONE;
    }
    Some(weights)
}
