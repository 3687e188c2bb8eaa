//! The one operation that the network spends its time in, for each vector unit.
//!
//! It multiplies 16-bit whole numbers, which is twice as fast as floating point. Whole numbers are
//! not rounded, so every unit gives the same bits.

use bytemuck::{Pod, Zeroable};

/// Columns of a matrix that are summed side by side. Every width is a multiple of it.
pub const LINE: usize = 16;

/// Two neighbouring numbers of a row.
pub type Pair = [i16; 2];

/// For each of `LINE` columns, the weights of one pair. It fills one cache line.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct PairWeights(pub [Pair; LINE]);

/// Work that is compiled once for each unit.
pub trait Job {
    /// `weigh` adds to each of `LINE` sums, held in an `S`, both numbers of a pair times their
    /// weights. The unit's registers hold `HIGH` such lines. Has to be `#[inline(always)]`.
    fn run<S: Pod, const HIGH: usize>(self, weigh: impl Fn(S, Pair, &PairWeights) -> S);
}

/// A vector unit that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct Unit(Instructions);

#[derive(Clone, Copy, Debug)]
enum Instructions {
    /// Whatever every processor of the target has, such as SSE2 or NEON.
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Unit {
    /// Those of this processor, from the slowest to the fastest.
    pub fn all() -> impl Iterator<Item = Self> {
        [
            Some(Instructions::Baseline),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx2").then_some(Instructions::Avx2),
            #[cfg(target_arch = "x86_64")]
            (is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vnni"))
                .then_some(Instructions::Avx512),
        ]
        .into_iter()
        .flatten()
        .map(Self)
    }

    pub fn fastest() -> Self {
        #[cfg(test)]
        if crate::dsp::math::FORCE_SCALAR.get() {
            return Self(Instructions::Baseline);
        }
        Self::all().last().unwrap_or(Self(Instructions::Baseline))
    }

    pub fn run(self, job: impl Job) {
        match self.0 {
            Instructions::Baseline => baseline(job),
            // SAFETY: only `all` makes this variant, having found the function's feature.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { x86::avx2(job) },
            // SAFETY: only `all` makes this variant, having found the function's features.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe { x86::avx512(job) },
        }
    }
}

fn baseline(job: impl Job) {
    job.run::<[i32; LINE], 2>(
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
