//! How a window spreads the power at one frequency over the bins around it.

use crate::dsp::stft::{Complex32, Fft, MAX_BINS, MAX_FRAME, Shape};

/// Where each ring of distances ends, in bins. The rings widen as the window's spectrum flattens.
const EDGES: [f32; 15] = [
    0.25, 0.75, 1.25, 1.75, 2.5, 3.5, 5.0, 8.0, 16.0, 32.0, 64.0, 128.0, 256.0, 512.0, 1024.0,
];
/// A longer window has the same spectrum out to the last edge.
const LONGEST_WINDOW: usize = 2048;
/// Zero padding, to read the spectrum between its bins.
const POINTS_PER_BIN: usize = MAX_FRAME / LONGEST_WINDOW;
/// Rings that get less than this fraction of the power for each bin of their width are left out.
const NEGLIGIBLE: f32 = 1e-10;

/// The frequencies on both sides of a bin, from the previous ring's edge out to this one's.
#[derive(Clone, Copy)]
pub struct Ring {
    pub edge_bins: f32,
    /// The fraction of the bin's power that comes from here, if the noise is white.
    pub fraction: f32,
}

pub struct Leakage {
    pub rings: Vec<Ring>,
    spectrum: Vec<Complex32>,
}

impl Leakage {
    pub fn new() -> Self {
        Self {
            rings: Vec::with_capacity(EDGES.len()),
            spectrum: vec![Complex32::ZERO; MAX_BINS],
        }
    }

    pub fn measure(&mut self, shape: Shape, frame: usize, fft: &mut Fft) {
        let len = frame.min(LONGEST_WINDOW);
        let padded_len = len * POINTS_PER_BIN;
        let (window, padding) = fft.frame_mut(padded_len).split_at_mut(len);
        shape.fill(window);
        padding.fill(0.0);
        let spectrum = &mut self.spectrum[..padded_len / 2 + 1];
        fft.forward(spectrum);

        self.rings.clear();
        let mut inner = 0.0;
        for edge_bins in EDGES
            .into_iter()
            .take_while(|edge| *edge as usize <= len / 2)
        {
            let [from, to] = [inner, edge_bins].map(|bins| (bins * POINTS_PER_BIN as f32) as usize);
            // The trapezoid rule, on both sides. The window has unit energy, so all add up to 1.
            let pairs = spectrum[from..=to].windows(2);
            let total: f32 = pairs
                .map(|pair| pair[0].norm_sqr() + pair[1].norm_sqr())
                .sum();
            let fraction = total / padded_len as f32;
            if fraction < NEGLIGIBLE * (edge_bins - inner) {
                break;
            }
            self.rings.push(Ring {
                edge_bins,
                fraction,
            });
            inner = edge_bins;
        }
    }
}
