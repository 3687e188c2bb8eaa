//! The floor of a spectrum, between and under its peaks.

use crate::dsp::math::{max, min, vectorized};
use crate::dsp::stft::Grid;

/// Peaks that reach no farther than this to each side are tones, not floor.
const PEAK_REACH_HZ: f32 = 85.0;
const MAX_PEAK_REACH: usize = 16;
/// No note is looked for below this; the peak of a rumble lies there.
const RUMBLE_HZ: f32 = 50.0;

/// A morphological opening: the least around each bin, then the greatest of those. It levels
/// narrow peaks, and leaves slopes and broad humps as they are.
pub fn remove_peaks(grid: Grid, spectrum: &[f32], eroded: &mut [f32], floor: &mut [f32]) {
    let reach = grid.bins_in(PEAK_REACH_HZ).clamp(3, MAX_PEAK_REACH);
    spread(spectrum, reach, eroded, min);
    spread(eroded, reach, floor, max);
    // At the bottom of the spectrum a falling slope looks like half a peak.
    let rumble = grid.bins_in(RUMBLE_HZ).min(2 * reach);
    let mut slope = f32::MAX;
    for (bin, (floor, power)) in floor
        .iter_mut()
        .zip(spectrum)
        .take(2 * reach + rumble)
        .enumerate()
    {
        slope = if bin <= rumble {
            *power
        } else {
            slope.min(*power)
        };
        *floor = floor.max(slope);
    }
}

/// For each bin, what `pick` leaves of the values within `reach` of it.
#[inline(always)]
fn spread(values: &[f32], reach: usize, picked: &mut [f32], pick: impl Fn(f32, f32) -> f32) {
    let inner_end = values.len() - reach;
    vectorized!(spread_inner(values, reach, picked, &pick));
    for bin in (0..reach).chain(inner_end..values.len()) {
        let around = &values[bin.saturating_sub(reach)..values.len().min(bin + reach + 1)];
        picked[bin] = around.iter().copied().fold(values[bin], &pick);
    }
}

/// The bins that have all their neighbours, a block at a time.
#[inline(always)]
fn spread_inner(values: &[f32], reach: usize, picked: &mut [f32], pick: impl Fn(f32, f32) -> f32) {
    const LANES: usize = 32;
    let inner_end = values.len() - reach;
    for start in (reach..inner_end).step_by(LANES) {
        // The last block overlaps the one before.
        let start = start.min(inner_end - LANES);
        let mut shifts = values[start - reach..start + LANES + reach].array_windows::<LANES>();
        let Some(mut lanes) = shifts.next().copied() else {
            break;
        };
        for shifted in shifts {
            for lane in 0..LANES {
                lanes[lane] = pick(lanes[lane], shifted[lane]);
            }
        }
        picked[start..start + LANES].copy_from_slice(&lanes);
    }
}
