//! Follows the noise while the signal plays, with nothing learned.

use crate::dsp::math::{TINY_POWER, exp2, min, refill, vectorized};
use crate::dsp::stft::{self, Grid};

pub struct Tracker {
    noise: Vec<f32>,
    stuck: Vec<f32>,
    memory: [f32; 2],
    frames: u32,
}

impl Tracker {
    pub fn new() -> Self {
        Self {
            noise: stft::row(),
            stuck: stft::row(),
            memory: [0.0; 2],
            frames: 0,
        }
    }

    pub fn reset(&mut self, grid: Grid) {
        refill(&mut self.noise, grid.bins(), 0.0);
        refill(&mut self.stuck, grid.bins(), 0.5);
        self.memory = [grid.memory(0.15), grid.memory(0.152)];
        self.frames = 0;
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.noise.clone_from(&other.noise);
        self.stuck.clone_from(&other.stuck);
        self.frames = other.frames;
    }

    /// The speech-presence-probability update (Gerkmann and Hendriks, 2012).
    pub fn hear(&mut self, power: &[f32]) {
        self.frames = self.frames.saturating_add(1);
        let [memory, stuck_memory] = self.memory;
        let opening = 1.0 / self.frames as f32;
        vectorized! {
            for ((noise, stuck), &power) in self.noise.iter_mut().zip(&mut self.stuck).zip(power) {
                let presence = 1.0 / (1.0 + 32.6 * exp2(-1.4 * power / (*noise + TINY_POWER)));
                *stuck += (1.0 - stuck_memory) * (presence - *stuck);
                let presence = if *stuck > 0.99 { min(presence, 0.99) } else { presence };
                let share = if opening > 1.0 - memory { opening } else { (1.0 - memory) * (1.0 - presence) };
                *noise += share * (power - *noise);
            }
        }
    }

    pub fn write(&self, noise: &mut [f32]) {
        noise.copy_from_slice(&self.noise);
    }
}
