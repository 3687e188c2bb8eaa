//! The canceller: subtracts, sample by sample, whatever it can predict from the sidechain.
//!
//! `docs/development/cancellers.md` has the formulas and the limits.

mod alignment;
mod bank;
mod compensation;
mod covariance;
mod declick;
mod impulse_plot;
mod kind;
mod meter;
mod path;
mod peak_limit;
mod room;
mod simd;
mod time_domain;
mod timing;
mod transfer;

use std::ops::Range;

use super::math::vectorized;
use super::{Chunk, Config, Layout};
pub use alignment::{Alignment, Suppression};
use bank::Bank;
use compensation::Compensation;
pub(super) use compensation::Delays;
use impulse_plot::ImpulsePlot;
use kind::Kind;
pub use meter::CancelStatus;
use meter::Meter;
pub use path::{LearnedPath, PathError};
pub(super) use simd::fir_accumulate;
pub use transfer::PathTransfer;

/// The engine's first stage. Everything but its construction is safe on the audio thread.
pub struct CancelStage {
    layout: Layout,
    /// None without a sidechain.
    bank: Option<Bank>,
    /// The samples since the sidechain's last sound. None once its spill has died away: the stage
    /// then does nothing but listen for the next.
    quiet_samples: Option<usize>,
    meter: Meter,
    compensation: Compensation,
    /// Whether the main input has sounded, with the stage idle, since the timing was last reviewed.
    has_sounded_alone: bool,
    lookahead_ms: f32,
    is_frozen: bool,
}

impl CancelStage {
    pub(crate) fn new(layout: Layout, settings: &Config) -> Self {
        let mut stage = Self {
            layout,
            bank: (layout.sidechain_channels > 0).then(|| Bank::new(layout)),
            quiet_samples: None,
            meter: Meter::default(),
            compensation: Compensation::new(layout.sample_rate),
            has_sounded_alone: false,
            lookahead_ms: 0.0,
            is_frozen: false,
        };
        stage.set(settings);
        stage
    }

    pub(crate) fn set(&mut self, settings: &Config) {
        (self.lookahead_ms, self.is_frozen) = (settings.lookahead_ms, settings.freeze);
        if let Some(bank) = &mut self.bank {
            bank.set(settings);
        }
    }

    /// Clears the signals' past, and keeps the learned path.
    pub(crate) fn reset(&mut self) {
        (self.quiet_samples, self.meter, self.has_sounded_alone) = Default::default();
        if let Some(bank) = &mut self.bank {
            bank.room.rewind();
        }
    }

    /// Cancels in the first `len` samples of each channel, in place and with no latency.
    pub(crate) fn process(&mut self, main: &mut [Chunk], sidechain: &[Chunk], len: usize) {
        let Some(bank) = &mut self.bank else { return };
        let has_sound = |n: &usize| sidechain.iter().any(|chunk| chunk[*n] != 0.0);
        if self.quiet_samples.is_none() && is_silent(sidechain, 0..len) {
            self.has_sounded_alone |=
                self.compensation.delay_samples() > 0 && !is_silent(main, 0..len);
            return;
        }
        let memory = bank.room.memory_samples().max(time_domain::HISTORY);
        let (input_power, mut start) = (meter::power(main, 0..len), 0);
        while start < len {
            if let Some(quiet) = self.quiet_samples.filter(|&quiet| quiet < memory) {
                let end = len.min(start + memory - quiet);
                bank.process(main, sidechain, start..end);
                let since_sound = (start..end).rev().position(|n| has_sound(&n));
                (self.quiet_samples, start) = (since_sound.or(Some(quiet + end - start)), end);
            } else if let Some(first) = (start..len).find(has_sound) {
                bank.start();
                self.compensation.resume();
                (self.quiet_samples, start) = (Some(0), first);
            } else {
                (self.quiet_samples, self.meter) = Default::default();
                self.has_sounded_alone |=
                    self.compensation.delay_samples() > 0 && !is_silent(main, start..len);
                return;
            }
        }
        let (sidechain_power, output_power) =
            (meter::power(sidechain, 0..len), meter::power(main, 0..len));
        self.meter.update(
            len as f32 / self.layout.sample_rate,
            sidechain_power,
            input_power,
            output_power,
        );
    }

    /// For how long a prediction can go on being subtracted once both inputs are silent.
    pub(crate) fn tail_samples(&self) -> usize {
        match self.chosen() {
            None => 0,
            // It takes two zeros in a row for silence.
            Some((_, Kind::Room)) => 1,
            Some((bank, kind)) => bank.time_domain.len(kind),
        }
    }

    /// Adds the power of the spill that is left to each bin, if there is an estimate of it.
    pub(crate) fn add_residual_echo(&self, channel: usize, bin_hz: f32, power: &mut [f32]) -> bool {
        match self.chosen() {
            Some((bank, Kind::Room)) if self.quiet_samples.is_some() => {
                bank.room.add_residual_echo(channel, bin_hz, power)
            }
            _ => false,
        }
    }

    /// Levels, delays and warnings as they stand. Only `room` measures delays.
    pub fn status(&self) -> CancelStatus {
        let mut status = self.meter.status();
        status.restarts = self
            .bank
            .as_ref()
            .map_or(0, |bank| bank.time_domain.restarts());
        if let Some((bank, Kind::Room)) = self.chosen() {
            status.delay_ms = self.ms(bank.room.delay_samples().unwrap_or(0));
            status.late_ms = self
                .late_samples(bank.room.arrival())
                .map(|samples| self.ms(samples));
        }
        status
    }

    /// Throws away the learned path.
    pub fn forget(&mut self) {
        if let Some(bank) = &mut self.bank {
            bank.time_domain.forget();
            bank.room.forget();
            bank.has_jumped = true;
        }
        self.compensation.begin(Suppression::Full);
    }

    /// Draws the learned impulse response: each point gets the tap of the greatest size, with its
    /// sign, in its slice of the time from the sidechain's sample on. Returns that time, in ms.
    pub fn impulse_picture(&self, points: &mut [f32]) -> f32 {
        let taps = match self.chosen() {
            None => 0,
            Some((bank, Kind::Room)) => bank.room.reach_samples(),
            Some((bank, kind)) => bank.time_domain.len(kind),
        };
        let mut plot = ImpulsePlot::new(points, taps);
        match self.chosen() {
            None => {}
            Some((bank, Kind::Room)) => bank.room.draw(&mut plot),
            Some((bank, kind)) => {
                for (delay, tap) in bank
                    .time_domain
                    .responses(kind)
                    .flat_map(Iterator::enumerate)
                {
                    plot.draw(delay..delay + 1, tap);
                }
            }
        }
        self.ms(taps)
    }

    fn chosen(&self) -> Option<(&Bank, Kind)> {
        self.bank
            .as_ref()
            .and_then(|bank| Some((bank, bank.chosen?)))
    }

    fn ms(&self, samples: usize) -> f32 {
        1000.0 * samples as f32 / self.layout.sample_rate
    }
}

fn is_silent(channels: &[Chunk], samples: Range<usize>) -> bool {
    let is_silent =
        |chunk: &[f32]| vectorized!(chunk.iter().fold(true, |all, &x| all & (x == 0.0)));
    channels
        .iter()
        .all(|chunk| is_silent(&chunk[samples.clone()]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::math::FORCE_SCALAR;
    use crate::dsp::{CHUNK, Canceller};

    /// Two seconds of noise and its echo, cancelled.
    fn render(canceller: Canceller) -> Vec<f32> {
        let layout = Layout {
            sample_rate: 8000.0,
            channels: 1,
            sidechain_channels: 1,
        };
        let mut stage = CancelStage::new(
            layout,
            &Config {
                canceller,
                taps: 77,
                ..Config::default()
            },
        );
        let noise = |n: usize| (1e4 * (n as f64).sin()).fract() as f32;
        let chunk = |start: usize| {
            let mut main = [std::array::from_fn(|n| {
                0.5 * noise(start + n + 50) + 0.3 * noise(start + n)
            })];
            stage.process(
                &mut main,
                &[std::array::from_fn(|n| noise(start + n + 55))],
                CHUNK,
            );
            main[0]
        };
        (0..16_000).step_by(CHUNK).flat_map(chunk).collect()
    }

    #[test]
    fn vector_code_agrees_with_scalar_code() {
        for canceller in [
            Canceller::Lms,
            Canceller::Nlms,
            Canceller::Rls,
            Canceller::Room,
        ] {
            let vector = render(canceller);
            FORCE_SCALAR.set(true);
            let scalar = render(canceller);
            FORCE_SCALAR.set(false);
            let gap = vector
                .iter()
                .zip(scalar)
                .map(|(a, b)| (a - b).abs())
                .fold(0.0, f32::max);
            assert!(gap < 1e-5, "{canceller:?}: {gap}");
        }
    }
}
