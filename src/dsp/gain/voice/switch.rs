//! The neural rule as the suppressor sees it: the default network or Voice, with a crossfade.

use super::Voice;
use crate::dsp::gain::neural::Neural;
use crate::dsp::gain::{Fft, Frame, GainRule, Grid};
use crate::dsp::math::refill;
use crate::dsp::stft::row;

/// Long enough for the network that comes in to have found its feet before it counts for much.
const FADE_S: f32 = 0.2;

pub struct VoiceSwitch {
    default: Neural,
    voice: Voice,
    /// From 0 with only the default network running to 1 with only Voice. `None` before the first
    /// frame, which takes its setting with no fade.
    position: Option<f32>,
    /// Whether each of the two works on the present frame.
    is_running: [bool; 2],
    voice_gains: Vec<f32>,
}

impl Default for VoiceSwitch {
    fn default() -> Self {
        Self {
            default: Neural::default(),
            voice: Voice::default(),
            position: None,
            is_running: [false; 2],
            voice_gains: row(),
        }
    }
}

impl VoiceSwitch {
    fn begin_frame(&mut self, frame: &Frame) {
        let (target, pace) = (f32::from(frame.is_voice), frame.grid.hop_s() / FADE_S);
        let position = self.position.map_or(target, |position| {
            target.clamp(position - pace, position + pace)
        });
        let is_running = [position < 1.0, position > 0.0];
        if is_running[0] && !self.is_running[0] {
            self.default.reset(frame.grid);
        }
        if is_running[1] && !self.is_running[1] {
            self.voice.reset(frame.grid);
        }
        if is_running == [true; 2] && self.is_running != is_running {
            refill(&mut self.voice_gains, frame.grid.bins(), 1.0);
        }
        (self.position, self.is_running) = (Some(position), is_running);
    }
}

impl GainRule for VoiceSwitch {
    fn reset(&mut self, _grid: Grid) {
        (self.position, self.is_running) = (None, [false; 2]);
    }

    /// Each network ignores the steps past its own.
    fn steps(&self, grid: Grid, channels: usize) -> usize {
        self.default
            .steps(grid, channels)
            .max(self.voice.steps(grid, channels))
    }

    fn step(&mut self, step: usize, frame: &Frame, fft: &mut Fft, gains: &mut [f32]) {
        if step == 0 {
            self.begin_frame(frame);
        }
        match self.is_running {
            [_, false] => self.default.step(step, frame, fft, gains),
            [false, true] => self.voice.step(step, frame, fft, gains),
            [true, true] => {
                self.default.step(step, frame, fft, gains);
                self.voice.step(step, frame, fft, &mut self.voice_gains);
                if let Some(position) = self.position
                    && step + 1 == self.steps(frame.grid, frame.spectra.len())
                {
                    let weight = position * position * (3.0 - 2.0 * position);
                    for (gain, voice) in gains.iter_mut().zip(&self.voice_gains) {
                        *gain += weight * (voice - *gain);
                    }
                }
            }
        }
    }
}
