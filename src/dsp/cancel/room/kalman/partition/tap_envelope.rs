//! The envelope of a partition's taps, for the plot and for finding the strongest tap.

use crate::dsp::math::vectorized;

/// The points in a partition's envelope.
pub const ENVELOPE_POINTS: usize = 64;

/// The sizes of a partition's taps, as of its last [`constrain`](super::Partition::constrain).
#[derive(Clone, Copy)]
pub struct TapEnvelope {
    /// The tap of the greatest size in each equal slice of the partition.
    pub points: [f32; ENVELOPE_POINTS],
    pub peak: f32,
    pub peak_tap: usize,
}

impl TapEnvelope {
    pub(super) const EMPTY: Self = Self {
        points: [0.0; ENVELOPE_POINTS],
        peak: 0.0,
        peak_tap: 0,
    };

    pub(super) fn of(taps: &[f32]) -> Self {
        let mut envelope = Self::EMPTY;
        let slice_len = taps.len() / ENVELOPE_POINTS;
        let mut greatest = 0;
        for (index, taps) in taps.chunks_exact(slice_len).enumerate() {
            // The bits of a size order as the size does, and integers vectorize.
            let bits = vectorized!(taps.iter().map(|tap| tap.abs().to_bits()).max());
            let size = f32::from_bits(bits.unwrap_or(0));
            envelope.points[index] = if taps.contains(&size) { size } else { -size };
            if size > envelope.peak {
                (envelope.peak, greatest) = (size, index * slice_len);
            }
        }
        let is_peak = |tap: &f32| tap.abs() == envelope.peak;
        envelope.peak_tap = greatest + taps[greatest..].iter().position(is_peak).unwrap_or(0);
        envelope
    }
}
