//! The parts of a short-time Fourier transform (STFT).

mod bands;
mod density;
mod fft;
mod real_fft;
mod rows;
mod window;

pub use bands::{MAX_BANDS, bands};
pub use density::write_density;
pub use fft::Fft;
pub use real_fft::RealFft;
pub use rows::Rows;
pub use rustfft::num_complex::Complex32;
pub use window::{Shape, Windows};

pub const MIN_FRAME: usize = 256;
pub const MAX_FRAME: usize = 16_384;
pub const MAX_BINS: usize = MAX_FRAME / 2 + 1;

/// An empty row with room for any frame's bins, so that resizing it never allocates.
pub fn row<T>() -> Vec<T> {
    Vec::with_capacity(MAX_BINS)
}

/// Where the frames and bins lie in time and frequency. Seconds and hertz become hops and bins
/// here, which is what makes every rate and frame size sound alike.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub sample_rate: f32,
    /// Samples in a frame: a power of two.
    pub frame: usize,
    /// Samples from one frame to the next: a power of two, a quarter of the frame at most.
    pub hop: usize,
    /// Whether only the newest two hops of each frame are put out.
    pub is_live: bool,
}

impl Grid {
    pub fn bins(self) -> usize {
        self.frame / 2 + 1
    }

    pub fn bin_hz(self) -> f32 {
        self.sample_rate / self.frame as f32
    }

    pub fn frame_s(self) -> f32 {
        self.frame as f32 / self.sample_rate
    }

    pub fn hop_s(self) -> f32 {
        self.hop as f32 / self.sample_rate
    }

    /// The number of bins in a width, to the nearest integer.
    pub fn bins_in(self, width_hz: f32) -> usize {
        (width_hz / self.bin_hz()).round() as usize
    }

    /// The coefficient of a one-pole average that is updated at each hop: `exp(−hop/τ)`.
    pub fn decay(self, time_constant_s: f32) -> f32 {
        (-self.hop_s() / time_constant_s).exp()
    }

    /// The frame, and one hop in which to work on it; or in live mode two hops.
    pub fn latency_samples(self) -> usize {
        self.hop + if self.is_live { self.hop } else { self.frame }
    }
}
