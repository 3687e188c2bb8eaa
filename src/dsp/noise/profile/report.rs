//! What the engine tells about a capture, and about the profile that came of it.

use std::ops::Range;

/// The equal slices in which a capture's left-out parts are told.
pub(super) const SLICES: usize = u128::BITS as usize;

/// How much of a capture was taken for the noise. Digital silence is no part of a capture.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CaptureStatus {
    /// The seconds that are in the profile.
    pub kept_s: f32,
    /// The seconds that are not the noise: a word, a cough, a closed gate.
    pub left_out_s: f32,
    /// Where those lie. Bit `i` stands for slice `i` of 128 equal slices, from the start.
    pub left_out_slices: u128,
}

impl CaptureStatus {
    /// The parts that were left out, in seconds from the capture's start, to the nearest slice.
    pub fn left_out_spans(&self) -> impl Iterator<Item = Range<f32>> + use<> {
        let slice_s = (self.kept_s + self.left_out_s) / SLICES as f32;
        let mut slices = self.left_out_slices;
        std::iter::from_fn(move || {
            let start = (slices != 0).then(|| slices.trailing_zeros())?;
            let end = start + (slices >> start).trailing_ones();
            slices &= u128::MAX.checked_shl(end).unwrap_or(0);
            Some(start as f32 * slice_s..end as f32 * slice_s)
        })
    }
}

/// Why the profile is probably not the take's noise.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ProfileWarning {
    /// Most of the capture was speech or music. The cure is to learn where the noise is alone.
    MostlyPerformance,
    /// The take has a steady noise far above the profile, which was learned from dither, a fade or
    /// a closed gate. This shows only once that noise has played. The cure is to learn again, where
    /// the noise is at its full level.
    BelowNoiseFloor {
        /// How far the take's noise lies above the profile.
        by_db: f32,
    },
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_of_slices_become_spans_in_seconds() {
        let capture = CaptureStatus {
            kept_s: 60.0,
            left_out_s: 4.0,
            left_out_slices: 0b11 | 0b1111 << 10 | 0b11 << 126,
        };
        let spans: Vec<_> = capture.left_out_spans().collect();
        assert_eq!(spans, [0.0..1.0, 5.0..7.0, 63.0..64.0]);
    }
}
