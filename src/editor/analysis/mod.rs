//! Turns the samples that the audio thread hands over into spectra, on the editor's thread.

mod bands;
mod meter;
mod noise;
mod signal;

pub use meter::{METER_FALL_DB_PER_SECOND, Meter};
pub use noise::noise_levels;
pub use signal::{COLUMNS, Signal};

use bands::Bands;
use meter::Removed;

/// The ends of the frequency axis.
pub const LOWEST_HZ: f32 = 20.0;
pub const HIGHEST_HZ: f32 = 20_000.0;
/// Points along the frequency axis: about 38 to the octave.
pub const POINTS: usize = 384;
/// Stands for silence. It is below the bottom of every scale.
pub const FLOOR_DB: f32 = -130.0;
/// Time between two spectra, and so between two columns of the spectrogram.
pub const HOP_SECONDS: f32 = 0.02;

/// A level in decibels for each point of the frequency axis.
pub type Levels = [f32; POINTS];

/// The frequency at a position from 0 to 1 along the logarithmic axis.
pub fn frequency_hz(position: f32) -> f32 {
    LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(position)
}

/// The inverse of [`frequency_hz`].
pub fn position_of(hz: f32) -> f32 {
    (hz / LOWEST_HZ).ln() / (HIGHEST_HZ / LOWEST_HZ).ln()
}

/// The level at the point nearest to `hz`.
pub fn level_at(levels: &Levels, hz: f32) -> f32 {
    let point = (position_of(hz) * (POINTS - 1) as f32).round() as usize;
    levels[point.min(POINTS - 1)]
}

/// The input and the output, analysed side by side and aligned in time.
pub struct Analyser {
    pub input: Signal,
    pub output: Signal,
    pub removed: Removed,
    /// Whether the output is what has been removed, and not what is left.
    pub is_output_removed: bool,
    /// Counts the columns that the spectrogram has ever been given.
    pub columns_made: u64,
    bands: Bands,
    sample_rate: f32,
    samples_since_hop: usize,
}

impl Analyser {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            input: Signal::new(),
            output: Signal::new(),
            removed: Removed::default(),
            is_output_removed: false,
            columns_made: 0,
            bands: Bands::new(sample_rate),
            sample_rate,
            samples_since_hop: 0,
        }
    }

    pub fn sample_rate(&self) -> f32 {
        self.sample_rate
    }

    /// Carries on at another rate, and keeps what is on the screen.
    pub fn set_sample_rate(&mut self, sample_rate: f32) {
        (self.bands, self.sample_rate) = (Bands::new(sample_rate), sample_rate);
    }

    /// Takes one left and right sample of each signal. The output lags by `latency_samples`.
    pub fn push(&mut self, input: [f32; 2], output: [f32; 2], latency_samples: usize) {
        self.input.push(input);
        self.output.push(output);
        let (aligned, output) = (self.input.delayed(latency_samples), self.output.delayed(0));
        let cleaned = match self.is_output_removed {
            true => [0, 1].map(|channel| aligned[channel] - output[channel]),
            false => output,
        };
        self.removed.push(aligned, cleaned);
        self.samples_since_hop += 1;
        if self.samples_since_hop < (HOP_SECONDS * self.sample_rate) as usize {
            return;
        }
        self.samples_since_hop = 0;
        self.removed.end_hop();
        let before = self.input.analyse(&mut self.bands, latency_samples);
        let after = self.output.analyse(&mut self.bands, 0);
        // The spectrogram stands still in silence, so that the last sound can be studied.
        if before.iter().chain(&after).any(|&level| level > FLOOR_DB) {
            self.input.keep_column(before);
            self.output.keep_column(after);
            self.columns_made += 1;
        }
    }

    /// Lets the traces fall for so long, as when the host has stopped sending audio.
    pub fn push_silence(&mut self, seconds: f32, latency_samples: usize) {
        // The output that this cuts off was never removed.
        let removed = std::mem::take(&mut self.removed);
        for _ in 0..(seconds * self.sample_rate) as usize {
            self.push([0.0; 2], [0.0; 2], latency_samples);
        }
        self.removed = removed;
    }

    /// Whether more silence would change nothing on the screen.
    pub fn is_at_rest(&self) -> bool {
        self.input.is_at_rest() && self.output.is_at_rest()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_output_that_is_only_delayed_shows_no_reduction() {
        let (rate, latency) = (48_000.0, 2560);
        let sweep = |n: usize| [(1e-5 * (n * n) as f64).sin() as f32; 2];
        let mut analyser = Analyser::new(rate);
        for n in 0..24_000_usize {
            analyser.push(sweep(n), sweep(n.saturating_sub(latency)), latency);
        }
        assert!(!analyser.is_at_rest());
        assert_eq!(analyser.input.trace, analyser.output.trace);

        analyser.push_silence(4.0, latency);
        assert_eq!(analyser.removed.level_db, 0.0);
        assert!(analyser.is_at_rest());
    }
}
