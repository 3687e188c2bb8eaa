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
    /// By how many samples of the wanted rate the taps come later than they were saved.
    shift: f64,
}

impl<'a> Response<'a> {
    pub(super) fn new(extent: Extent, taps: &'a [f32], ratio: f64) -> Self {
        Self {
            extent,
            taps,
            ratio,
            shift: 0.0,
        }
    }

    pub fn shifted(self, shift: f64) -> Self {
        Self { shift, ..self }
    }

    /// Whether reading is a plain copy, and not an interpolation.
    pub fn is_verbatim(&self) -> bool {
        self.ratio == 1.0 && self.shift.fract() == 0.0
    }

    pub fn onset(&self) -> usize {
        (self.extent.onset as f64 / self.ratio + self.shift) as usize
    }

    /// The delays at which there can be taps.
    pub fn taps(&self) -> Range<usize> {
        let Extent { first, len, .. } = self.extent;
        let place = |tap: usize| tap as f64 / self.ratio + self.shift;
        place(first) as usize..place(first + len).ceil() as usize
    }

    /// Writes the taps from the delay `first` on.
    pub fn read(&self, first: usize, taps: &mut [f32]) {
        if self.is_verbatim() {
            return self.copy(first, taps);
        }
        let cutoff = self.ratio.recip().min(1.0);
        let turns = (
            Complex64::cis(PI * cutoff),
            Complex64::cis(PI * cutoff / CROSSINGS),
        );
        for (delay, tap) in (first..).zip(taps) {
            let place = (delay as f64 - self.shift) * self.ratio - self.extent.first as f64;
            *tap = self.interpolate(place, cutoff, turns);
        }
    }

    fn copy(&self, first: usize, taps: &mut [f32]) {
        let offset = first as isize - self.shift as isize - self.extent.first as isize;
        let saved = self.taps.get(offset.max(0) as usize..).unwrap_or_default();
        taps.fill(0.0);
        let taps = taps
            .get_mut((-offset).max(0) as usize..)
            .unwrap_or_default();
        let len = taps.len().min(saved.len());
        taps[..len].copy_from_slice(&saved[..len]);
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
