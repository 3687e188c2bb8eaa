//! Wide bands, for judging a signal's level over time.

use std::ops::Range;

/// About two thirds of an octave each, and wider at the bottom, where bins are few.
const EDGES_HZ: [f32; MAX_BANDS + 1] = [
    30.0, 110.0, 220.0, 380.0, 620.0, 1000.0, 1600.0, 2500.0, 4000.0, 6300.0, 10_000.0, 16_000.0,
];
pub const MAX_BANDS: usize = 11;

/// The bins of each band that has any, from the lowest.
pub fn bands(bins: usize, bin_hz: f32) -> impl Iterator<Item = Range<usize>> + Clone {
    let bin_at = move |hz: f32| ((hz / bin_hz).round() as usize).clamp(1, bins - 1);
    (EDGES_HZ.windows(2))
        .map(move |edges| bin_at(edges[0])..bin_at(edges[1]))
        .filter(|band| !band.is_empty())
}
