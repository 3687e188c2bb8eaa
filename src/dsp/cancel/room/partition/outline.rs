//! A sketch of a partition, for the picture and for finding the strongest tap.

use crate::dsp::math::vectorized;

/// The points in a partition's outline.
pub const OUTLINE_POINTS: usize = 64;

/// The sizes of a partition's taps, as of its last [`constrain`](super::Partition::constrain).
#[derive(Clone, Copy)]
pub struct Outline {
    /// The tap of the greatest size in each equal share of the partition.
    pub points: [f32; OUTLINE_POINTS],
    pub peak: f32,
    pub peak_tap: usize,
}

impl Outline {
    pub(super) const EMPTY: Self = Self {
        points: [0.0; OUTLINE_POINTS],
        peak: 0.0,
        peak_tap: 0,
    };

    pub(super) fn of(taps: &[f32]) -> Self {
        let mut outline = Self::EMPTY;
        let share = taps.len() / OUTLINE_POINTS;
        let mut greatest = 0;
        for (index, taps) in taps.chunks_exact(share).enumerate() {
            // The bits of a size order as the size does, and whole numbers vectorize.
            let bits = vectorized!(taps.iter().map(|tap| tap.abs().to_bits()).max());
            let size = f32::from_bits(bits.unwrap_or(0));
            outline.points[index] = if taps.contains(&size) { size } else { -size };
            if size > outline.peak {
                (outline.peak, greatest) = (size, index * share);
            }
        }
        let is_peak = |tap: &f32| tap.abs() == outline.peak;
        outline.peak_tap = greatest + taps[greatest..].iter().position(is_peak).unwrap_or(0);
        outline
    }
}
