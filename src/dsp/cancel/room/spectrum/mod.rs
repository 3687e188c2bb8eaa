//! Spectra in split form, their FFT and their history.

mod history;
mod slab;
mod split_fft;
mod split_spectrum;

pub use history::SpectrumHistory;
pub use slab::SlabRow;
pub use split_fft::SplitFft;
pub use split_spectrum::{Row, SplitSpectrum};
