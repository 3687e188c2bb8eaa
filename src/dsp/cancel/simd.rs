//! The inner loops of the per-sample filters, for whichever SIMD `pulp` finds at run time.
//!
//! Call those that take a `simd` inside a [`pulp::WithSimd`] body, so that they are compiled for
//! it.

use pulp::{Simd, WithSimd};

use crate::dsp::math::{vector_unit, vectorized};

/// Independent sums kept side by side, to hide the latency of a multiply-add.
const STREAMS: usize = 4;

#[inline(always)]
fn load<S: Simd>(lanes: &[f32]) -> S::f32s {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(lanes))
}

#[inline(always)]
fn store<S: Simd>(lanes: &mut [f32], value: S::f32s) {
    bytemuck::cast_slice_mut(lanes).copy_from_slice(bytemuck::bytes_of(&value));
}

#[inline(always)]
fn total<S: Simd>(simd: S, [a, b, c, d]: [S::f32s; STREAMS]) -> f32 {
    simd.reduce_sum_f32s(simd.add_f32s(simd.add_f32s(a, b), simd.add_f32s(c, d)))
}

/// `aᵀb`, of slices of one length.
#[inline(always)]
pub fn dot<S: Simd>(simd: S, a: &[f32], b: &[f32]) -> f32 {
    let lanes = S::F32_LANES;
    let (a, b) = (
        a.chunks_exact(STREAMS * lanes),
        b.chunks_exact(STREAMS * lanes),
    );
    let mut rest = 0.0;
    for (a, b) in a.remainder().iter().zip(b.remainder()) {
        rest += a * b;
    }
    let mut sums = [simd.splat_f32s(0.0); STREAMS];
    for (a, b) in a.zip(b) {
        for (i, sum) in sums.iter_mut().enumerate() {
            let at = i * lanes..(i + 1) * lanes;
            *sum = simd.mul_add_e_f32s(load::<S>(&a[at.clone()]), load::<S>(&b[at]), *sum);
        }
    }
    total(simd, sums) + rest
}

/// `w += gain·old`, then `wᵀnew`, in one pass over the weights.
#[inline(always)]
pub fn update_and_dot<S: Simd>(simd: S, w: &mut [f32], gain: f32, old: &[f32], new: &[f32]) -> f32 {
    let lanes = S::F32_LANES;
    let mut w = w.chunks_exact_mut(STREAMS * lanes);
    let (old, new) = (
        old.chunks_exact(STREAMS * lanes),
        new.chunks_exact(STREAMS * lanes),
    );
    let (old_rest, new_rest) = (old.remainder(), new.remainder());
    let (gains, mut sums) = (simd.splat_f32s(gain), [simd.splat_f32s(0.0); STREAMS]);
    for ((w, old), new) in (&mut w).zip(old).zip(new) {
        for (i, sum) in sums.iter_mut().enumerate() {
            let at = i * lanes..(i + 1) * lanes;
            let weight = load::<S>(&w[at.clone()]);
            let weight = simd.mul_add_e_f32s(gains, load::<S>(&old[at.clone()]), weight);
            *sum = simd.mul_add_e_f32s(weight, load::<S>(&new[at.clone()]), *sum);
            store::<S>(&mut w[at], weight);
        }
    }
    let mut rest = 0.0;
    for ((w, old), new) in w.into_remainder().iter_mut().zip(old_rest).zip(new_rest) {
        *w += gain * old;
        rest += *w * new;
    }
    total(simd, sums) + rest
}

/// Adds to each of `output` the product of `reversed` with the slice of `input` that starts at
/// its own index. Each sum is made in the order of the taps, wherever in a block it falls.
pub fn fir_accumulate(reversed: &[f32], input: &[f32], output: &mut [f32]) {
    #[inline(always)]
    fn run<const N: usize>(reversed: &[f32], input: &[f32], output: &mut [f32]) -> usize {
        let (groups, _) = output.as_chunks_mut::<N>();
        for (index, group) in groups.iter_mut().enumerate() {
            let mut sums = *group;
            for (tap, input) in reversed.iter().zip(input[index * N..].array_windows::<N>()) {
                for (sum, input) in sums.iter_mut().zip(input) {
                    *sum += tap * input;
                }
            }
            *group = sums;
        }
        groups.len() * N
    }
    #[inline(always)]
    fn run_all(reversed: &[f32], input: &[f32], output: &mut [f32]) {
        let mut done = run::<32>(reversed, input, output);
        done += run::<8>(reversed, &input[done..], &mut output[done..]);
        run::<1>(reversed, &input[done..], &mut output[done..]);
    }
    vectorized!(run_all(reversed, input, output));
}

/// `aᵀb`, from outside a SIMD body.
pub fn inner(a: &[f32], b: &[f32]) -> f32 {
    struct Job<'a>(&'a [f32], &'a [f32]);
    impl WithSimd for Job<'_> {
        type Output = f32;

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> f32 {
            dot(simd, self.0, self.1)
        }
    }
    vector_unit().dispatch(Job(a, b))
}

/// `aᵀa`
pub fn energy(a: &[f32]) -> f32 {
    inner(a, a)
}
