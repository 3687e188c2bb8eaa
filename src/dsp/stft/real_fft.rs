//! A real FFT, as a complex one of half the length.
//!
//! `realfft` works the same way, but untangles the result in scalar code, which takes longer than
//! the transform itself.

use std::array::from_fn;
use std::sync::Arc;

use bytemuck::cast_slice_mut;
use rustfft::num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftPlanner};

use crate::dsp::math::vectorized;

/// Four bins, each as its real and its imaginary part.
type Four = [f32; 8];

/// The transforms of one length of frame.
pub struct RealFft {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    /// For the lower half of the bins, `t = −i·e^(−2πik/len)`: as `[re, re]`, and as `[−im, im]`.
    twiddles: Vec<[Four; 2]>,
}

impl RealFft {
    /// `len` is a multiple of 16.
    pub fn new(planner: &mut FftPlanner<f32>, len: usize) -> Self {
        assert!(len.is_multiple_of(16));
        let turn = |k| Complex64::cis(-std::f64::consts::TAU * k as f64 / len as f64);
        let four = |first: usize| {
            let turns: [_; 8] = from_fn(|at| turn(first + at / 2));
            let signed = |at: usize| sign(at) * turns[at].re as f32;
            [turns.map(|turn| turn.im as f32), from_fn(signed)]
        };
        Self {
            forward: planner.plan_fft_forward(len / 2),
            inverse: planner.plan_fft_inverse(len / 2),
            twiddles: (0..len / 4).step_by(4).map(four).collect(),
        }
    }

    pub fn scratch_len(&self) -> usize {
        let forward = self.forward.get_outofplace_scratch_len();
        forward.max(self.inverse.get_outofplace_scratch_len())
    }

    /// Writes the spectrum of `frame`, which is overwritten.
    pub fn forward(&self, frame: &mut [f32], bins: &mut [Complex32], scratch: &mut [Complex32]) {
        let (half, pairs) = (frame.len() / 2, cast_slice_mut(frame));
        (self.forward).process_outofplace_with_scratch(pairs, &mut bins[..half], scratch);
        bins[half] = bins[0];
        vectorized!(self.untangle::<false>(bins));
    }

    /// Writes the frame, times its length, that has the spectrum `bins`, which is overwritten.
    pub fn inverse(&self, bins: &mut [Complex32], frame: &mut [f32], scratch: &mut [Complex32]) {
        let (half, pairs) = (frame.len() / 2, cast_slice_mut(frame));
        (bins[0].im, bins[half].im) = (0.0, 0.0);
        vectorized!(self.untangle::<true>(bins));
        (self.inverse).process_outofplace_with_scratch(&mut bins[..half], pairs, scratch);
    }

    /// With `a` for a low bin and `b` for the conjugate of the one as far from the other end, the
    /// low becomes `a + b + t·(a − b)`, and the high the conjugate of `a + b − t·(a − b)`. The way
    /// there halves them, and the way back takes the conjugate of `t`.
    #[inline(always)]
    fn untangle<const IS_BACK: bool>(&self, bins: &mut [Complex32]) {
        let (scale, way) = if IS_BACK { (1.0, -1.0) } else { (0.5, 1.0) };
        let (lows, rest) = bins.split_at_mut(4 * self.twiddles.len());
        let (middle, highs) = rest.split_at_mut(1);
        middle[0] = middle[0].conj() * (2.0 * scale);
        let [lows, highs] =
            [lows, highs].map(|bins| cast_slice_mut::<_, f32>(bins).as_chunks_mut().0);
        for ((low, high), [re, im]) in lows
            .iter_mut()
            .zip(highs.iter_mut().rev())
            .zip(&self.twiddles)
        {
            let (a, b): (Four, Four) = (*low, mirrored(*high));
            let gap: Four = from_fn(|at| a[at] - b[at]);
            let odd: Four = from_fn(|at| re[at] * gap[at] + way * im[at] * gap[at ^ 1]);
            *low = from_fn(|at| scale * (a[at] + b[at] + odd[at]));
            *high = mirrored(from_fn(|at| scale * (a[at] + b[at] - odd[at])));
        }
    }
}

/// What conjugation multiplies a part by.
#[inline(always)]
fn sign(at: usize) -> f32 {
    if at.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// The conjugates, in the opposite order.
#[inline(always)]
fn mirrored(bins: Four) -> Four {
    from_fn(|at| sign(at) * bins[at ^ 6])
}
