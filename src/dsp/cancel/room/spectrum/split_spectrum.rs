//! Spectra with their real and imaginary parts in separate rows, which suits SIMD best.

use rustfft::num_complex::Complex32;

use super::slab::SlabRow;
use crate::dsp::math::vectorized;

#[derive(Clone)]
pub struct SplitSpectrum {
    pub re: SlabRow,
    pub im: SlabRow,
}

impl SplitSpectrum {
    pub fn new(bins: usize) -> Self {
        Self::several(1, bins).remove(0)
    }

    pub fn several(count: usize, bins: usize) -> Vec<Self> {
        let mut rows = SlabRow::several(2 * count, bins);
        let spectra = std::iter::from_fn(|| rows.next().zip(rows.next()));
        spectra.map(|(re, im)| Self { re, im }).collect()
    }

    pub fn clear(&mut self) {
        self.re.fill(0.0);
        self.im.fill(0.0);
    }

    /// The first `len` bins. Loops over rows of one known length need no bounds checks.
    #[inline(always)]
    pub fn row(&self, len: usize) -> Row<'_> {
        Row::new(self, 0, len)
    }

    /// Replaces each of the first `len` bins by what `change` makes of its index and value.
    #[inline(always)]
    pub fn rewrite(&mut self, len: usize, change: impl FnMut(usize, Complex32) -> Complex32) {
        rewrite(&mut self.re[..len], &mut self.im[..len], change);
    }

    /// `self += a·b`
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        vectorized!(self.multiply_accumulate(a, b));
    }

    #[inline(always)]
    fn multiply_accumulate(&mut self, a: &Self, b: &Self) {
        let len = self.re.len();
        let (a, b) = (a.row(len), b.row(len));
        self.rewrite(
            len,
            #[inline(always)]
            |k, sum| sum + a.at(k) * b.at(k),
        );
    }

    /// Bins 1 to `len` as they would be had the frame been given a Hann window, which leaks far
    /// less from a loud note into its neighbours. The power of noise is kept.
    #[inline(always)]
    pub fn tapered(&self, len: usize) -> Tapered<'_> {
        Tapered([
            Row::new(self, 0, len),
            Row::new(self, 1, len),
            Row::new(self, 2, len),
        ])
    }
}

/// Rows that are separate arguments are known not to overlap, which lets the loop vectorize.
#[inline(always)]
fn rewrite(re: &mut [f32], im: &mut [f32], mut change: impl FnMut(usize, Complex32) -> Complex32) {
    let im = &mut im[..re.len()];
    for k in 0..re.len() {
        Complex32 {
            re: re[k],
            im: im[k],
        } = change(k, Complex32::new(re[k], im[k]));
    }
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    re: &'a [f32],
    im: &'a [f32],
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub fn new(spectrum: &'a SplitSpectrum, first: usize, len: usize) -> Self {
        Self {
            re: &spectrum.re[first..][..len],
            im: &spectrum.im[first..][..len],
        }
    }

    #[inline(always)]
    pub fn at(self, index: usize) -> Complex32 {
        Complex32::new(self.re[index], self.im[index])
    }
}

#[derive(Clone, Copy)]
pub struct Tapered<'a>([Row<'a>; 3]);

impl Tapered<'_> {
    /// Bin `index + 1`.
    #[inline(always)]
    pub fn at(self, index: usize) -> Complex32 {
        const ROOT_TWO_THIRDS: f32 = 0.816_496_6;
        let [below, bin, above] = self.0;
        (bin.at(index) - (below.at(index) + above.at(index)) * 0.5) * ROOT_TWO_THIRDS
    }
}
