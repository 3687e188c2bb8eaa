//! One channel's recent samples, and where digital silence lies in them.

use crate::dsp::CHUNK;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::math::vectorized;
use crate::dsp::stft::MAX_FRAME;

/// This many zeros in a row are digital silence. The quietest dither has shorter runs.
const SILENT_RUN: usize = 64;

pub struct InputBuffer {
    pub history: DelayLine,
    /// Whether the latest frame held no digital silence.
    pub was_whole: bool,
    /// The zeros at the end of the history.
    zeros: usize,
    /// The samples since digital silence last ended.
    sounding: usize,
}

impl InputBuffer {
    pub fn new() -> Self {
        Self {
            history: DelayLine::new(MAX_FRAME + MAX_FRAME / 4 + CHUNK),
            was_whole: false,
            zeros: usize::MAX,
            sounding: 0,
        }
    }

    pub fn clear(&mut self) {
        if self.zeros != usize::MAX {
            self.history.clear();
        }
        (self.zeros, self.sounding) = (usize::MAX, 0);
    }

    pub fn extend(&mut self, samples: &[f32]) {
        self.history.extend(samples);
        let zeros = vectorized!(
            samples
                .iter()
                .map(|sample| u32::from(*sample == 0.0))
                .sum::<u32>()
        );
        if zeros == 0 || zeros as usize == samples.len() {
            self.count(zeros > 0, samples.len());
        } else {
            samples
                .iter()
                .for_each(|sample| self.count(*sample == 0.0, 1));
        }
    }

    /// Whether the newest `len` samples are all zero.
    pub fn is_silent(&self, len: usize) -> bool {
        self.zeros >= len
    }

    /// Whether the newest `len` samples hold no digital silence.
    pub fn is_whole(&self, len: usize) -> bool {
        self.sounding >= len
    }

    fn count(&mut self, are_zeros: bool, len: usize) {
        self.zeros = if are_zeros {
            self.zeros.saturating_add(len)
        } else {
            0
        };
        self.sounding = if self.zeros >= SILENT_RUN {
            0
        } else {
            self.sounding.saturating_add(len)
        };
    }
}
