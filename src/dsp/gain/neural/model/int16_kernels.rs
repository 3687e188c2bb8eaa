//! The int16 multiply-accumulate kernel: portable, AVX2, AVX-512 VNNI and NEON. It is twice as fast
//! as floating point. Integer sums are exact, so all four give the same bits.

use bytemuck::{Pod, Zeroable};

/// Columns of a matrix that are summed side by side. Every width is a multiple of it.
pub const SIMD_WIDTH: usize = 16;

/// Two neighbouring numbers of a row.
pub type Pair = [i16; 2];

/// For each of `SIMD_WIDTH` columns, the weights of one pair. It fills one cache line.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct PairWeights(pub [Pair; SIMD_WIDTH]);

/// Work that is compiled once for each kernel.
pub trait Job {
    /// `multiply_accumulate` adds to each of `SIMD_WIDTH` sums, held in an `S`, both numbers of a pair times their
    /// weights. The kernel's registers hold `HIGH` such lines. Has to be `#[inline(always)]`.
    fn run<S: Pod, const HIGH: usize>(
        self,
        multiply_accumulate: impl Fn(S, Pair, &PairWeights) -> S,
    );
}

/// A kernel that this processor can run.
#[derive(Clone, Copy, Debug)]
pub struct Kernel(Instructions);

#[derive(Clone, Copy, Debug)]
enum Instructions {
    /// Plain Rust, compiled for whatever every processor of the target has.
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

impl Kernel {
    /// Those of this processor, from the slowest to the fastest.
    pub fn all() -> impl Iterator<Item = Self> {
        [
            Some(Instructions::Portable),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx2").then_some(Instructions::Avx2),
            #[cfg(target_arch = "x86_64")]
            (is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vnni"))
                .then_some(Instructions::Avx512),
            #[cfg(target_arch = "aarch64")]
            std::arch::is_aarch64_feature_detected!("neon").then_some(Instructions::Neon),
        ]
        .into_iter()
        .flatten()
        .map(Self)
    }

    /// The last of [`all`](Self::all).
    pub fn fastest() -> Self {
        #[cfg(test)]
        if crate::dsp::math::FORCE_SCALAR.get() {
            return Self(Instructions::Portable);
        }
        Self::all().last().unwrap_or(Self(Instructions::Portable))
    }

    /// Does `job` with this kernel.
    pub fn run(self, job: impl Job) {
        match self.0 {
            Instructions::Portable => portable(job),
            // SAFETY: only `all` makes this variant, having found the function's feature.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { x86::avx2(job) },
            // SAFETY: only `all` makes this variant, having found the function's features.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe { x86::avx512(job) },
            // SAFETY: only `all` makes this variant, having found the function's feature.
            #[cfg(target_arch = "aarch64")]
            Instructions::Neon => unsafe { arm::neon(job) },
        }
    }
}

fn portable(job: impl Job) {
    job.run::<[i32; SIMD_WIDTH], 2>(
        #[inline(always)]
        |mut sums, pair, weights| {
            for (sum, weights) in sums.iter_mut().zip(&weights.0) {
                let product = |at: usize| i32::from(pair[at]) * i32::from(weights[at]);
                *sum = sum.wrapping_add(product(0).wrapping_add(product(1)));
            }
            sums
        },
    );
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::Job;

    #[target_feature(enable = "avx2")]
    pub fn avx2(job: impl Job) {
        job.run::<[__m256i; 2], 4>(|sums, pair, weights| {
            let (pair, weights) = (_mm256_set1_epi32(cast(pair)), cast::<_, [_; 2]>(*weights));
            [
                _mm256_add_epi32(sums[0], _mm256_madd_epi16(pair, weights[0])),
                _mm256_add_epi32(sums[1], _mm256_madd_epi16(pair, weights[1])),
            ]
        });
    }

    #[target_feature(enable = "avx512bw,avx512vnni")]
    pub fn avx512(job: impl Job) {
        job.run::<__m512i, 8>(|sums, pair, weights| {
            _mm512_dpwssd_epi32(sums, cast(*weights), _mm512_set1_epi32(cast(pair)))
        });
    }
}

#[cfg(target_arch = "aarch64")]
mod arm {
    use std::arch::aarch64::*;

    use bytemuck::cast;

    use super::{Job, Pair, PairWeights};

    /// NEON has no instruction that multiplies and adds pairs. So the weights are parted into those
    /// of each number of the pair, and each part takes a widening multiply-add by one lane. Four
    /// rows share the parting, and their sums fill half of the registers.
    #[target_feature(enable = "neon")]
    pub fn neon(job: impl Job) {
        job.run::<[int32x4_t; 4], 4>(|mut sums, pair: Pair, weights: &PairWeights| {
            let pair = vreinterpret_s16_s32(vdup_n_s32(cast(pair)));
            let weights: [[int16x8_t; 2]; 2] = cast(*weights);
            for ([low, high], [a, b]) in sums.as_chunks_mut().0.iter_mut().zip(weights) {
                let (first, second) = (vuzp1q_s16(a, b), vuzp2q_s16(a, b));
                *low = vmlal_lane_s16::<0>(*low, vget_low_s16(first), pair);
                *low = vmlal_lane_s16::<1>(*low, vget_low_s16(second), pair);
                *high = vmlal_high_lane_s16::<0>(*high, first, pair);
                *high = vmlal_high_lane_s16::<1>(*high, second, pair);
            }
            sums
        });
    }
}
