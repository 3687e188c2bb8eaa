//! Reads a saved impulse response at any sample rate.

use std::f64::consts::PI;
use std::ops::Range;

use realfft::num_complex::Complex64;

use super::Extent;

/// The zero crossings on either side of the interpolating sinc.
const CROSSINGS: f64 = 12.0;

pub struct Response<'a> {
    extent: Extent,
    taps: &'a [f32],
    /// The saved rate over the wanted one.
    ratio: f64,
}

impl<'a> Response<'a> {
    pub(super) fn new(extent: Extent, taps: &'a [f32], ratio: f64) -> Self {
        Self {
            extent,
            taps,
            ratio,
        }
    }

    pub fn onset(&self) -> usize {
        (self.extent.onset as f64 / self.ratio) as usize
    }

    /// The delays at which there can be taps.
    pub fn taps(&self) -> Range<usize> {
        let Extent { first, len, .. } = self.extent;
        (first as f64 / self.ratio) as usize..((first + len) as f64 / self.ratio).ceil() as usize
    }

    /// Writes the taps from the delay `first` on.
    pub fn read(&self, first: usize, taps: &mut [f32]) {
        let cutoff = self.ratio.recip().min(1.0);
        let turns = (
            Complex64::cis(PI * cutoff),
            Complex64::cis(PI * cutoff / CROSSINGS),
        );
        for (delay, tap) in (first..).zip(taps) {
            *tap = if self.ratio == 1.0 {
                self.taps
                    .get(delay.wrapping_sub(self.extent.first))
                    .copied()
                    .unwrap_or(0.0)
            } else {
                self.interpolate(
                    delay as f64 * self.ratio - self.extent.first as f64,
                    cutoff,
                    turns,
                )
            };
        }
    }

    /// A sinc under a Hann window, scaled to keep the path's gain. `turns` step the two along.
    fn interpolate(&self, place: f64, cutoff: f64, turns: (Complex64, Complex64)) -> f32 {
        let reach = CROSSINGS / cutoff;
        let start = (place - reach).ceil().max(0.0) as usize;
        let end = ((place + reach + 1.0).max(0.0) as usize).min(self.taps.len());
        let Some(taps) = self.taps.get(start..end).filter(|taps| !taps.is_empty()) else {
            return 0.0;
        };
        let mut angle = PI * cutoff * (start as f64 - place);
        let (mut sine, mut window) = (Complex64::cis(angle), Complex64::cis(angle / CROSSINGS));
        let mut total = 0.0;
        for &tap in taps {
            let sinc = if angle.abs() < 1e-6 {
                1.0
            } else {
                sine.im / angle
            };
            total += f64::from(tap) * sinc * 0.5 * (1.0 + window.re);
            (angle, sine, window) = (angle + PI * cutoff, sine * turns.0, window * turns.1);
        }
        (total * cutoff * self.ratio) as f32
    }
}
