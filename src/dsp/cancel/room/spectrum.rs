//! Spectra with their real and imaginary parts in separate rows, which vector units work on best.

use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::dsp::math::vectorized;

#[derive(Clone)]
pub struct Spectrum {
    pub re: Vec<f32>,
    pub im: Vec<f32>,
}

impl Spectrum {
    pub fn new(bins: usize) -> Self {
        Self {
            re: vec![0.0; bins],
            im: vec![0.0; bins],
        }
    }

    pub fn several(count: usize, bins: usize) -> Vec<Self> {
        (0..count).map(|_| Self::new(bins)).collect()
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

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = Complex32> {
        (self.re.iter().zip(&self.im)).map(|(&re, &im)| Complex32::new(re, im))
    }

    /// Replaces each of the first `len` bins by what `change` makes of its index and value.
    #[inline(always)]
    pub fn rewrite(&mut self, len: usize, change: impl FnMut(usize, Complex32) -> Complex32) {
        rewrite(&mut self.re[..len], &mut self.im[..len], change);
    }

    /// `self += a·b`
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        vectorized! {
            let len = self.re.len();
            let (a, b) = (a.row(len), b.row(len));
            self.rewrite(len, #[inline(always)] |k, sum| sum + a.at(k) * b.at(k));
        }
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

/// See [`Spectrum::rewrite`].
#[inline(always)]
pub fn rewrite(
    re: &mut [f32],
    im: &mut [f32],
    mut change: impl FnMut(usize, Complex32) -> Complex32,
) {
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
    pub fn new(spectrum: &'a Spectrum, first: usize, len: usize) -> Self {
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

/// A real transform of one length, between a frame that it holds and a spectrum.
pub struct Transform {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    pub frame: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Transform {
    pub fn new(planner: &mut RealFftPlanner<f32>, len: usize) -> Self {
        let (forward, inverse) = (planner.plan_fft_forward(len), planner.plan_fft_inverse(len));
        let scratch_len = forward.get_scratch_len().max(inverse.get_scratch_len());
        Self {
            frame: vec![0.0; len],
            bins: vec![Complex32::ZERO; len / 2 + 1],
            scratch: vec![Complex32::ZERO; scratch_len],
            forward,
            inverse,
        }
    }

    /// The spectrum of the frame, which is spoiled.
    pub fn forward(&mut self, spectrum: &mut Spectrum) {
        let outcome =
            (self.forward).process_with_scratch(&mut self.frame, &mut self.bins, &mut self.scratch);
        debug_assert!(outcome.is_ok());
        let bins = self.bins.as_slice();
        vectorized!(spectrum.rewrite(bins.len(), |k, _| bins[k]));
    }

    /// The spectrum of `samples`, followed by zeros.
    pub fn forward_from(&mut self, samples: &[f32], spectrum: &mut Spectrum) {
        let (filled, rest) = self.frame.split_at_mut(samples.len());
        filled.copy_from_slice(samples);
        rest.fill(0.0);
        self.forward(spectrum);
    }

    /// Makes the frame the one that has this spectrum.
    pub fn inverse(&mut self, spectrum: &Spectrum) -> &mut [f32] {
        let scale = 1.0 / self.frame.len() as f32;
        vectorized! {
            for (bin, value) in self.bins.iter_mut().zip(spectrum.iter()) {
                *bin = value * scale;
            }
        }
        let last = self.bins.len() - 1;
        (self.bins[0].im, self.bins[last].im) = (0.0, 0.0);
        let outcome =
            (self.inverse).process_with_scratch(&mut self.bins, &mut self.frame, &mut self.scratch);
        debug_assert!(outcome.is_ok());
        &mut self.frame
    }
}

/// The spectra of the last few frames. Those of digital silence are left out.
pub struct Ring {
    spectra: Vec<Spectrum>,
    has_sound: Vec<bool>,
    newest: usize,
}

impl Ring {
    pub fn new(frames: usize, bins: usize) -> Self {
        Self {
            spectra: Spectrum::several(frames, bins),
            has_sound: vec![false; frames],
            newest: 0,
        }
    }

    pub fn clear(&mut self) {
        self.has_sound.fill(false);
    }

    /// Adds a frame. If it has sound, returns the spectrum to write.
    pub fn push(&mut self, has_sound: bool) -> Option<&mut Spectrum> {
        self.newest = self.newest.checked_sub(1).unwrap_or(self.spectra.len() - 1);
        self.has_sound[self.newest] = has_sound;
        has_sound.then(|| &mut self.spectra[self.newest])
    }

    /// The frame that came `age` frames before the newest, if it had sound.
    pub fn get(&self, age: usize) -> Option<&Spectrum> {
        let index = (self.newest + age) % self.spectra.len();
        self.has_sound[index].then(|| &self.spectra[index])
    }
}
