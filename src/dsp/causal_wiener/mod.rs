//! Noise suppression with no latency, for when a late sidechain has taken all of it.
//!
//! A short causal Wiener filter predicts the noise from the newest samples, and that is subtracted.
//! With `S` and `N` the power spectra of the sound and the noise, `β` the floor, and `R` and `r` a
//! spectrum's autocorrelation as a matrix and as a vector:
//!
//! `R(S + N)·w = r((1 − β)·N)`, and `out = x − wᵀx`
//!
//! In a pause that leaves `β·x`. Under sound it removes only what can go without bending the
//! waveform, which a minimum-phase filter of the suppressor's own gains would do.

mod design;
mod toeplitz;

use super::cancel::fir_accumulate;
use super::delay_line::DelayLine;
use super::gain::Floor;
use super::math::{TINY_POWER, max, min, sum};
use super::stft::{Grid, MAX_FRAME, MIN_FRAME};
use super::{CHUNK, Chunk, Config, Layout};
use design::{Designer, Spectra, TAPS, Taps};

/// The filter is designed from about this much of the signal, twice in that time.
const FRAME_S: f32 = 0.0107;
/// A new sound meets taps that were made for the noise alone. So what is subtracted is turned down
/// when it exceeds this many times the noise's RMS, and recovers over so long.
const MOST_CREST: f32 = 4.5;
const RELEASE_S: f32 = 0.01;

/// What linked channels share.
struct Group {
    spectra: Spectra,
    /// The taps that this hop fades from, and to.
    taps: [Taps; 2],
    /// The square of the most that a sample of the noise is taken to be.
    limit: f32,
}

pub struct CausalWiener {
    grid: Grid,
    inputs: Vec<DelayLine>,
    /// The recent peak of the square of each channel's prediction.
    peaks: Vec<f32>,
    /// One for each channel. Linked channels all use the first.
    groups: Vec<Group>,
    is_linked: bool,
    /// The samples since the hop began.
    phase: usize,
    designer: Designer,
    floor: Floor,
}

impl CausalWiener {
    pub fn new(layout: Layout) -> Self {
        let octave = (FRAME_S * layout.sample_rate).log2().round() as u32;
        let frame = (1usize << octave).clamp(MIN_FRAME, MAX_FRAME);
        let grid = Grid {
            sample_rate: layout.sample_rate,
            frame,
            hop: frame / 2,
            is_live: false,
        };
        let group = |_| Group {
            spectra: Spectra::new(grid),
            taps: [[0.0; TAPS]; 2],
            limit: 0.0,
        };
        Self {
            grid,
            inputs: (0..layout.channels)
                .map(|_| DelayLine::new(frame + CHUNK))
                .collect(),
            peaks: vec![0.0; layout.channels],
            groups: (0..layout.channels).map(group).collect(),
            is_linked: true,
            phase: 0,
            designer: Designer::new(grid),
            floor: Floor::new(),
        }
    }

    /// Removes nothing until it is next told the noise.
    pub fn reset(&mut self) {
        self.inputs.iter_mut().for_each(DelayLine::clear);
        self.peaks.fill(0.0);
        for group in &mut self.groups {
            group.spectra.reset();
            group.taps = [[0.0; TAPS]; 2];
        }
        self.phase = 0;
    }

    /// Takes the noise's power at any resolution: a row for each channel, or one for them all.
    pub fn set_noise<'a>(
        &mut self,
        rows: impl Iterator<Item = &'a [f32]> + Clone,
        settings: &Config,
    ) {
        let count = rows.clone().count();
        self.is_linked = count <= 1;
        self.groups
            .iter_mut()
            .for_each(|group| group.spectra.forget_noise());
        if settings.alpha == 0.0 || !self.is_linked && count != self.groups.len() {
            return;
        }
        self.floor.set(self.grid, settings.beta, settings.curve_db);
        // Over-subtraction takes more for noise, and under-subtraction removes less of it.
        let (factor, depth) = (settings.alpha.max(1.0), settings.alpha.min(1.0));
        for (group, row) in self
            .groups
            .iter_mut()
            .zip(rows)
            .filter(|(_, row)| row.len() > 1)
        {
            let Spectra { noise, removed, .. } = &mut group.spectra;
            resample(row, noise);
            removed.fill(0.0);
            self.floor.apply(removed);
            for (noise, removed) in noise.iter_mut().zip(removed) {
                *noise *= factor;
                *removed = depth * (1.0 - *removed) * *noise;
            }
            group.limit = MOST_CREST.powi(2) * group.spectra.noise_variance();
            self.designer.prepare(&mut group.spectra);
        }
    }

    /// Takes in the first `len` samples of each channel.
    pub fn extend(&mut self, main: &[Chunk], len: usize) {
        for (input, chunk) in self.inputs.iter_mut().zip(main) {
            input.extend(&chunk[..len]);
        }
    }

    /// Writes those samples, cleaned.
    pub fn write(&mut self, main: &mut [Chunk], len: usize) {
        let mut start = 0;
        while start < len {
            let end = len.min(start + self.grid.hop - self.phase);
            for (channel, chunk) in main.iter_mut().enumerate() {
                self.filter(channel, len - end, &mut chunk[start..end]);
            }
            self.phase = (self.phase + end - start) % self.grid.hop;
            if self.phase == 0 {
                self.start_hop(len - end);
            }
            start = end;
        }
    }

    /// Cleans samples of one hop, which ended `age` samples ago.
    fn filter(&mut self, channel: usize, age: usize, output: &mut [f32]) {
        let group = &self.groups[if self.is_linked { 0 } else { channel }];
        let input = self.inputs[channel].slice(age, TAPS - 1 + output.len());
        let [from, to] = group.taps.each_ref().map(|taps| {
            let mut noise = [0.0; CHUNK];
            fir_accumulate(taps, input, &mut noise[..output.len()]);
            noise
        });
        let release = (-1.0 / (RELEASE_S * self.grid.sample_rate)).exp();
        let (peak, per_hop) = (&mut self.peaks[channel], 1.0 / self.grid.hop as f32);
        for (n, (output, input)) in output.iter_mut().zip(&input[TAPS - 1..]).enumerate() {
            let noise = from[n] + (self.phase + n + 1) as f32 * per_hop * (to[n] - from[n]);
            *peak = max(noise * noise, *peak * release);
            *output = input - noise * min(group.limit / (*peak + TINY_POWER), 1.0);
        }
    }

    fn start_hop(&mut self, age: usize) {
        let members = if self.is_linked { self.inputs.len() } else { 1 };
        for (group, inputs) in self.groups.iter_mut().zip(self.inputs.chunks(members)) {
            let taps = self.designer.design(&mut group.spectra, inputs, age);
            group.taps = [group.taps[1], taps.unwrap_or([0.0; TAPS])];
        }
    }
}

/// Gives each bin of `to` the mean of the bins of `from` that it covers.
fn resample(from: &[f32], to: &mut [f32]) {
    let (last, ratio) = (
        from.len() - 1,
        (from.len() - 1) as f32 / (to.len() - 1) as f32,
    );
    for (bin, power) in to.iter_mut().enumerate() {
        let edge = |offset: f32| (((bin as f32 + offset) * ratio + 0.5) as usize).min(last);
        let covered = &from[edge(-0.5)..=edge(0.5)];
        *power = sum(covered) / covered.len() as f32;
    }
}
