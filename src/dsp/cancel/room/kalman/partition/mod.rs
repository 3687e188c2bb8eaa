//! One slice of a room's impulse response, as a Kalman filter knows it.

mod prior;
mod tap_envelope;

use crate::dsp::cancel::room::block_sizes::{BlockSizes, PerBand};
use crate::dsp::cancel::room::spectrum::{Row, SlabRow, SplitFft, SplitSpectrum};
use crate::dsp::math::{min, vectorized};
pub use prior::PriorBounds;
pub use tap_envelope::ENVELOPE_POINTS;
use tap_envelope::TapEnvelope;

// Judged by `bleed`.
/// The fraction of a bin's information that one hop brings; windows overlap, so it is under 1.
const INFORMATION_FRACTION: f32 = 0.6;

pub struct Partition {
    /// Which partition of the response this is, counted from no delay; none if it is unused.
    pub index: Option<usize>,
    /// `W`: the FFT of the taps, followed by as many zeros.
    pub weights: SplitSpectrum,
    /// `P`: the expected square of each weight's error.
    error_variance: SlabRow,
    /// The power that each band's weights are expected to have; 0 until it is first set.
    prior: PerBand,
    pub envelope: TapEnvelope,
    /// Whether the weights have changed since they were constrained.
    pub needs_constraint: bool,
}

impl Partition {
    /// As many as a filter has at most, all unused.
    pub fn for_longest_tail(sizes: BlockSizes) -> Vec<Self> {
        let (count, bins) = (sizes.max_partitions(), sizes.bins());
        let rows = SplitSpectrum::several(count, bins)
            .into_iter()
            .zip(SlabRow::several(count, bins));
        let unused = |(weights, error_variance)| Self {
            index: None,
            weights,
            error_variance,
            prior: PerBand::default(),
            envelope: TapEnvelope::EMPTY,
            needs_constraint: false,
        };
        rows.map(unused).collect()
    }

    /// Becomes partition `index`, knowing nothing, unless it is that already.
    pub fn claim(&mut self, index: usize) {
        if self.index.replace(index) != Some(index) {
            self.weights.clear();
            self.error_variance.fill(0.0);
            (self.prior, self.envelope) = (PerBand::default(), TapEnvelope::EMPTY);
            self.needs_constraint = false;
        }
    }

    /// `spill += W·X`, and `misadjustment_psd += P·|X|²`: the prediction, and the power of its
    /// error.
    pub fn predict(
        &self,
        frame: &SplitSpectrum,
        spill: &mut SplitSpectrum,
        misadjustment_psd: &mut [f32],
    ) {
        spill.add_product(&self.weights, frame);
        vectorized!(self.add_misadjustment(frame, misadjustment_psd));
    }

    #[inline(always)]
    fn add_misadjustment(&self, frame: &SplitSpectrum, misadjustment_psd: &mut [f32]) {
        let len = misadjustment_psd.len() - 2;
        let (frame, variance) = (frame.tapered(len), &self.error_variance[1..][..len]);
        for (k, power) in misadjustment_psd[1..][..len].iter_mut().enumerate() {
            *power += variance[k] * frame.at(k).norm_sqr();
        }
    }

    /// The Kalman step, from the innovation's `E/S` and `1/S`. The Kalman gain is `P·X*/S`:
    ///
    /// `W += P·X*·E/S;  P ·= 1 − INFORMATION_FRACTION·min(P·|X|²/S, 1)`
    pub fn correct(
        &mut self,
        frame: &SplitSpectrum,
        weighted_error: &SplitSpectrum,
        inverse_error_psd: &[f32],
    ) {
        #[inline(always)]
        fn run(
            re: &mut [f32],
            im: &mut [f32],
            error_variance: &mut [f32],
            frame: &SplitSpectrum,
            weighted_error: &SplitSpectrum,
            inverse_error_psd: &[f32],
        ) {
            let len = inverse_error_psd.len() - 2;
            let (frame, weighted_error, inverse_error_psd) = (
                frame.tapered(len),
                Row::new(weighted_error, 1, len),
                &inverse_error_psd[1..][..len],
            );
            let (re, im) = (&mut re[1..][..len], &mut im[1..][..len]);
            let error_variance = &mut error_variance[1..][..len];
            for k in 0..len {
                let (x, p) = (frame.at(k), error_variance[k]);
                let step = (x * p).conj() * weighted_error.at(k);
                re[k] += step.re;
                im[k] += step.im;
                error_variance[k] = p
                    * (1.0
                        - INFORMATION_FRACTION * min(p * x.norm_sqr() * inverse_error_psd[k], 1.0));
            }
        }
        let SplitSpectrum { re, im } = &mut self.weights;
        vectorized!(run(
            re,
            im,
            &mut self.error_variance,
            frame,
            weighted_error,
            inverse_error_psd
        ));
        self.needs_constraint = true;
    }

    /// Delays the taps, given the spectrum of that delay.
    pub fn apply_delay(&mut self, delay: &SplitSpectrum) {
        let len = delay.re.len();
        let delay = delay.row(len);
        vectorized!(self.weights.rewrite(len, |k, weight| weight * delay.at(k)));
        self.needs_constraint = true;
    }

    /// The gradient constraint: zeroes the second half of the frame, into which steps taken bin by
    /// bin spread.
    pub fn constrain(&mut self, sizes: BlockSizes, fft: &mut SplitFft) {
        fft.inverse(&self.weights);
        self.set_taps(sizes, fft);
    }

    /// Takes the first half of the FFT's frame as the taps.
    pub fn set_taps(&mut self, sizes: BlockSizes, fft: &mut SplitFft) {
        let (taps, overflow) = fft.frame.split_at_mut(sizes.partition);
        self.envelope = TapEnvelope::of(taps);
        overflow.fill(0.0);
        fft.forward(&mut self.weights);
        self.needs_constraint = false;
    }
}
