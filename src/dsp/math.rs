//! Arithmetic on rows of bins, in forms that the compiler turns into vector code.

/// A power far below any signal's (−200 dB), added to guard a division. The greatest power
/// divided by it still fits an `f32`.
pub const TINY_POWER: f32 = 1e-20;

/// Runs a block compiled for the widest vector unit that this processor has.
///
/// The block is plain scalar code. Rust neither fuses nor reorders its arithmetic, so every unit
/// gives the same bits. Functions that it calls have to be `#[inline(always)]` to share the unit.
macro_rules! vectorized {
    ($($body:tt)*) => {
        $crate::dsp::math::dispatch(#[inline(always)] || { $($body)* })
    };
}
pub(crate) use vectorized;

/// The bound makes `body` an `FnOnce`. Any other kind of closure is called through a shim that is
/// not inlined, and so is compiled for the oldest processor.
#[inline(always)]
pub fn dispatch<R>(body: impl FnOnce() -> R) -> R {
    vector_unit().dispatch(body)
}

#[cfg(test)]
thread_local! {
    /// Lets a test hold the vector code to the scalar.
    pub static FORCE_SCALAR: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

#[inline]
pub fn vector_unit() -> pulp::Arch {
    #[cfg(test)]
    if FORCE_SCALAR.get() {
        return pulp::Arch::Scalar;
    }
    pulp::Arch::new()
}

/// The greater of two; `b` if `a` is NaN. One instruction, which `f32::max` is not.
#[inline(always)]
pub fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The lesser of two; `b` if `a` is NaN.
#[inline(always)]
pub fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// `*least = min(*least, value)`, where neither is negative.
///
/// Such numbers order as their bits do. Compared as floats, they would be written by a masked
/// store, which is several times slower on AMD's processors.
#[inline(always)]
pub fn lower(least: &mut f32, value: f32) {
    *least = f32::from_bits(least.to_bits().min(value.to_bits()));
}

/// `*most = max(*most, value)`, where neither is negative. See [`lower`].
#[inline(always)]
pub fn raise(most: &mut f32, value: f32) {
    *most = f32::from_bits(most.to_bits().max(value.to_bits()));
}

/// 0 at `from`, 1 at `to`, straight in between and level beyond. `to` may be the lesser.
#[inline(always)]
pub fn ramp(x: f32, from: f32, to: f32) -> f32 {
    min(max((x - from) * (1.0 / (to - from)), 0.0), 1.0)
}

/// Adding this to a number under 2²² leaves the nearest whole number in the low bits.
const ROUND: f32 = 1.5 * (1 << 23) as f32;

/// The nearest whole number, for `x` within ±2²².
#[inline(always)]
pub fn nearest(x: f32) -> i32 {
    (x + ROUND).to_bits().wrapping_sub(ROUND.to_bits()) as i32
}

/// `2ˣ`, within 0.001 % from −126 to 126 and held beyond; exact at whole numbers.
#[inline(always)]
pub fn exp2(x: f32) -> f32 {
    let x = min(max(x, -126.0), 126.0);
    let shifted = x + ROUND;
    let y = (x - (shifted - ROUND)) * std::f32::consts::LN_2;
    let taylor =
        1.0 + y * (1.0 + y * (0.5 + y * (1.0 / 6.0 + y * (1.0 / 24.0 + y * (1.0 / 120.0)))));
    f32::from_bits(taylor.to_bits().wrapping_add(shifted.to_bits() << 23))
}

/// `1/(1 + e⁻ˣ)`.
#[inline(always)]
pub fn sigmoid(x: f32) -> f32 {
    1.0 / (1.0 + exp2(max(x, -30.0) * -std::f32::consts::LOG2_E))
}

/// `log₂ x`, within 0.0001 for any positive normal number.
#[inline(always)]
pub fn log2(x: f32) -> f32 {
    // x = m·2ᵉ with m in √½..√2, and ln m = 2·artanh((m − 1) / (m + 1)).
    let bits = x.to_bits() as i32;
    let exponent = bits.wrapping_sub(std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits(bits.wrapping_sub(exponent << 23) as u32);
    let t = (mantissa - 1.0) / (mantissa + 1.0);
    exponent as f32 + 2.0 * std::f32::consts::LOG2_E * t * (1.0 + t * t * (1.0 / 3.0))
}

/// The sum, in an order that vectorizes.
#[inline(always)]
pub fn sum(values: &[f32]) -> f32 {
    let (rows, rest) = values.as_chunks::<16>();
    let mut lanes = [0.0; 16];
    for row in rows {
        for (lane, value) in lanes.iter_mut().zip(row) {
            *lane += value;
        }
    }
    for half in [8, 4, 2, 1] {
        for lane in 0..half {
            lanes[lane] += lanes[lane + half];
        }
    }
    lanes[0] + rest.iter().sum::<f32>()
}

/// Makes `row` hold `len` times `value`. Within its capacity, that allocates nothing.
pub fn refill<T: Clone>(row: &mut Vec<T>, len: usize, value: T) {
    row.clear();
    row.resize(len, value);
}

/// Each bin's mean over `reach` bins on either side, of those that there are.
///
/// A running sum: `values` should span no more than about six orders of magnitude.
pub fn moving_mean(values: &[f32], reach: usize, means: &mut [f32]) {
    let len = values.len();
    let reach = reach.min((len - 1) / 2);
    let mut total: f32 = values[..reach].iter().sum();
    let (head, rest) = means.split_at_mut(reach + 1);
    let (middle, tail) = rest.split_at_mut(len - 2 * reach - 1);
    for (bin, mean) in head.iter_mut().enumerate() {
        total += values[bin + reach];
        *mean = total / (bin + reach + 1) as f32;
    }
    let share = 1.0 / (2 * reach + 1) as f32;
    for ((mean, entering), leaving) in middle.iter_mut().zip(&values[2 * reach + 1..]).zip(values) {
        total += entering - leaving;
        *mean = total * share;
    }
    for (step, (mean, leaving)) in tail
        .iter_mut()
        .zip(&values[len - 2 * reach - 1..])
        .enumerate()
    {
        total -= leaving;
        *mean = total / (2 * reach - step) as f32;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn approximations_keep_their_stated_error() {
        for step in -12_000..12_000 {
            let x = step as f32 / 100.0;
            assert!((exp2(x) / x.exp2() - 1.0).abs() < 1e-5, "exp2 at {x}");
            assert!((log2(x.exp2()) - x).abs() < 1e-4, "log2 at {x}");
        }
        assert_eq!(exp2(0.0), 1.0);
    }

    #[test]
    fn moving_mean_shortens_at_the_edges() {
        let mut means = [0.0; 5];
        moving_mean(&[2.0, 4.0, 6.0, 8.0, 4.0], 1, &mut means);
        assert_eq!(means, [3.0, 4.0, 6.0, 6.0, 6.0]);
    }
}
