//! Channels that weight their gains, and all that is remembered from one of their frames to the next.

use super::plan::Plan;
use super::pre_echo::PreEchoControl;
use super::signals::Signals;
use super::transform::Transform;
use crate::dsp::cancel::CancelStage;
use crate::dsp::gain::{Frame, Rules};
use crate::dsp::math::vectorized;
use crate::dsp::noise::profile::{AdaptedProfile, FloorCheck};
use crate::dsp::noise::{Noise, NoiseInputs};
use crate::dsp::stft::{self, Grid};
use crate::dsp::{Method, NoiseOrigin};

pub struct Group {
    index: usize,
    pub noise: Noise,
    /// The grid that `noise` is set up for.
    noise_grid: Option<Grid>,
    rules: Rules,
    /// The rule that worked on the frame before, and so has a past to go on from.
    running: Option<Method>,
    /// What the rule has chosen, before linking and the floor.
    pub gains: Vec<f32>,
    pub floor_check: FloorCheck,
    pub pre_echo: PreEchoControl,
    /// Nothing is to be removed from this frame, so its steps are skipped.
    pub is_idle: bool,
    is_whole: bool,
    /// What the canceller had left when the frame ended; empty if it has no estimate.
    residual_echo: Vec<f32>,
}

impl Group {
    pub fn new(index: usize) -> Self {
        Self {
            index,
            noise: Noise::new(),
            noise_grid: None,
            rules: Rules::new(),
            running: None,
            gains: stft::row(),
            floor_check: FloorCheck::default(),
            pre_echo: PreEchoControl::new(),
            is_idle: true,
            is_whole: false,
            residual_echo: stft::row(),
        }
    }

    pub fn forget(&mut self) {
        (self.noise_grid, self.running) = (None, None);
        self.pre_echo.reset();
    }

    /// Goes on from the noise that another group has tracked.
    pub fn take_over(&mut self, other: &Self) {
        self.forget();
        if let Some(grid) = other.noise_grid {
            self.noise.take_over(grid, &other.noise);
            self.noise_grid = Some(grid);
        }
    }

    pub fn rule_steps(&mut self, method: Method, grid: Grid, channels: usize) -> usize {
        self.rules
            .get(method)
            .map_or(0, |rule| rule.steps(grid, channels))
    }

    pub fn noise_power(&self) -> Option<&[f32]> {
        self.noise_grid.map(|_| self.noise.power.as_slice())
    }

    /// Notes, as the frame ends, what will have moved on by the time that the steps need it.
    pub fn begin_frame(&mut self, plan: &Plan, signals: &Signals, canceller: &CancelStage) {
        let (grid, controls, members) = (plan.grid, &plan.controls, plan.members(self.index));
        let inputs = &signals.main[members.clone()];
        self.is_idle =
            !controls.suppresses() || inputs.iter().all(|input| input.is_silent(grid.frame));
        self.is_whole = inputs.iter().any(|input| input.is_whole(grid.frame));
        if self.is_idle || !plan.finds_onsets() {
            self.pre_echo.reset();
        } else {
            self.pre_echo.update(grid, inputs);
        }
        self.gains.resize(grid.bins(), 1.0);
        self.residual_echo.clear();
        if self.is_idle {
            self.running = None;
        } else if controls.takes_residual_echo
            && controls.is_cancelling
            && !signals.sidechain.is_empty()
        {
            self.residual_echo.resize(grid.bins(), 0.0);
            let weight = 1.0 / members.len() as f32;
            let mut is_known = false;
            for channel in members {
                is_known |=
                    canceller.add_residual_echo(channel, grid.bin_hz(), &mut self.residual_echo);
            }
            self.residual_echo
                .truncate(if is_known { grid.bins() } else { 0 });
            vectorized!(
                self.residual_echo
                    .iter_mut()
                    .for_each(|power| *power *= weight)
            );
        }
    }

    pub fn estimate_noise(&mut self, plan: &Plan, transform: &Transform, adapted: &AdaptedProfile) {
        let (controls, members) = (&plan.controls, plan.members(self.index));
        if self.noise_grid.replace(plan.grid) != Some(plan.grid) {
            self.noise.reset(plan.grid);
        }
        let inputs = NoiseInputs {
            grid: plan.grid,
            origin: controls.origin,
            position: plan.end,
            spectra: &transform.spectra[members.clone()],
            power: &transform.power,
            is_whole: self.is_whole,
            profile: &adapted.channels[members],
            sidechain_power: &transform.sidechain_power,
            residual_echo: Some(self.residual_echo.as_slice())
                .filter(|residual_echo| !residual_echo.is_empty()),
            is_textbook: controls.method.is_textbook(),
            follows_growth: controls.follows_growth,
            is_cancelling: controls.is_cancelling,
        };
        self.noise.estimate(&inputs);
        if inputs.origin == NoiseOrigin::Profile && self.is_whole {
            self.floor_check
                .update(plan.grid, inputs.power, inputs.profile);
        }
        if controls.method == Method::Magnitude {
            self.noise.estimate_magnitude(&inputs);
        }
    }

    /// Does one step of the gain rule.
    pub fn choose_gains(&mut self, plan: &Plan, step: usize, transform: &mut Transform) {
        let controls = &plan.controls;
        let Some(rule) = self.rules.get(controls.method) else {
            return;
        };
        if self.running.replace(controls.method) != Some(controls.method) {
            rule.reset(plan.grid);
        }
        let frame = Frame {
            grid: plan.grid,
            spectra: &transform.spectra[plan.members(self.index)],
            power: &transform.power,
            noise: &self.noise.power,
            noise_magnitude_squared: &self.noise.magnitude_squared,
            learned: controls.origin == NoiseOrigin::Profile,
            confidence: self.noise.confidence,
            known_noise: match controls.origin {
                NoiseOrigin::Tracker => &self.residual_echo,
                _ => &self.noise.power,
            },
            is_voice: controls.is_voice,
            alpha: controls.alpha,
            smoothing: controls.smoothing,
        };
        rule.step(step, &frame, &mut transform.fft, &mut self.gains);
    }
}
