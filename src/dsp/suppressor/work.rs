//! One frame's work, as a list of steps: fit the profile if it has to be, then for each group of
//! linked channels analyse, estimate the noise, choose the gains, and synthesise.

use std::ops::Range;

use super::{Controls, Input, Overlap};
use crate::dsp::cancel::CancelStage;
use crate::dsp::gain::{Floor, Frame, Rules};
use crate::dsp::math::{refill, vectorized};
use crate::dsp::noise::profile::Fitted;
use crate::dsp::noise::{Evidence, Noise};
use crate::dsp::stft::{self, Complex32, Fft, Grid, Shape, Windows};
use crate::dsp::{Method, NoiseOrigin, Profile};

/// What the steps read from and write to.
pub struct Signals {
    pub main: Vec<Input>,
    pub sidechain: Vec<Input>,
    pub removed: Vec<Overlap>,
}

/// Channels that share their gains: all of them when linked, else each by itself.
struct Group {
    noise: Noise,
    /// The grid that `noise` is set up for.
    noise_grid: Option<Grid>,
    rules: Rules,
    /// The rule that worked on the frame before, and so has a past to go on from.
    running: Option<Method>,
    is_silent: bool,
    is_whole: bool,
    /// What the canceller had left when the frame ended; empty if it has no estimate.
    leftover: Vec<f32>,
}

/// What was decided when the frame ended.
#[derive(Clone, Copy)]
struct Plan {
    grid: Grid,
    /// The suppressor's clock at the frame's end.
    end: usize,
    controls: Controls,
    groups: usize,
    channels_per_group: usize,
    fit_steps: usize,
    rule_steps: usize,
}

enum Step {
    Analyse { member: usize },
    EstimateNoise,
    Rule { step: usize },
    Synthesise { member: usize },
}

impl Plan {
    fn steps_per_group(&self) -> usize {
        2 * self.channels_per_group + 1 + self.rule_steps
    }

    fn members(&self, group: usize) -> Range<usize> {
        group * self.channels_per_group..(group + 1) * self.channels_per_group
    }

    fn step(&self, index: usize) -> Step {
        match index.checked_sub(self.channels_per_group + 1) {
            None if index < self.channels_per_group => Step::Analyse { member: index },
            None => Step::EstimateNoise,
            Some(step) if step < self.rule_steps => Step::Rule { step },
            Some(step) => Step::Synthesise {
                member: step - self.rule_steps,
            },
        }
    }
}

pub struct Work {
    plan: Option<Plan>,
    steps: usize,
    steps_done: usize,
    groups: Vec<Group>,
    fitted: Fitted,
    floor: Floor,
    fft: Fft,
    windows: Windows,
    /// What `windows` is shaped for.
    windows_for: Option<(Shape, Grid)>,
    spectra: Vec<Vec<Complex32>>,
    scratch: Vec<Complex32>,
    power: Vec<f32>,
    sidechain_power: Vec<f32>,
    gains: Vec<f32>,
}

impl Work {
    pub fn new(channels: usize) -> Self {
        let group = |_| Group {
            noise: Noise::new(),
            noise_grid: None,
            rules: Rules::new(),
            running: None,
            is_silent: true,
            is_whole: false,
            leftover: stft::row(),
        };
        Self {
            plan: None,
            steps: 0,
            steps_done: 0,
            groups: (0..channels).map(group).collect(),
            fitted: Fitted::new(channels),
            floor: Floor::new(),
            fft: Fft::default(),
            windows: Windows::default(),
            windows_for: None,
            spectra: (0..channels).map(|_| stft::row()).collect(),
            scratch: stft::row(),
            power: stft::row(),
            sidechain_power: stft::row(),
            gains: stft::row(),
        }
    }

    /// Drops the present frame, and all that earlier ones have taught.
    pub fn abandon(&mut self) {
        if self
            .plan
            .take()
            .is_some_and(|plan| self.steps_done < plan.fit_steps)
        {
            self.fitted.invalidate();
        }
        (self.steps, self.steps_done) = (0, 0);
        for group in &mut self.groups {
            (group.noise_grid, group.running) = (None, None);
        }
    }

    pub fn profile_changed(&mut self) {
        self.fitted.invalidate();
    }

    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The noise power of each channel or group, as far as it is known.
    pub fn noise_rows(&self, origin: NoiseOrigin) -> impl Iterator<Item = &[f32]> + Clone {
        let plan = self
            .plan
            .filter(|plan| plan.controls.origin == origin && origin != NoiseOrigin::None);
        let groups = &self.groups[..plan.map_or(0, |plan| plan.groups)];
        // With no sound there are no frames to estimate, but a profile can still be shown.
        let shows_profile =
            origin == NoiseOrigin::Profile && groups.iter().all(|group| group.is_silent);
        let profile = self
            .fitted
            .channels
            .iter()
            .filter(move |_| shows_profile && plan.is_some());
        let estimates = groups
            .iter()
            .filter(move |group| !shows_profile && group.noise_grid.is_some());
        profile
            .map(|noise| noise.power.as_slice())
            .chain(estimates.map(|group| group.noise.power.as_slice()))
    }

    /// Plans the frame that ends with the newest sample, at `end` on the suppressor's clock.
    pub fn start(
        &mut self,
        grid: Grid,
        end: usize,
        mut controls: Controls,
        signals: &Signals,
        canceller: &CancelStage,
    ) {
        if let Some(before) = self.plan {
            controls.glide_from(&before.controls, grid);
            if before.controls.is_linked != controls.is_linked {
                self.relink();
            }
        }
        let channels = self.groups.len();
        let groups = if controls.is_linked { 1 } else { channels };
        let rule = self.groups[0].rules.get(controls.method);
        let plan = Plan {
            grid,
            end,
            controls,
            groups,
            channels_per_group: channels / groups,
            fit_steps: match controls.origin {
                NoiseOrigin::Profile => self.fitted.aim(grid, controls.shape),
                _ => 0,
            },
            rule_steps: rule.map_or(0, |rule| rule.steps(grid, channels / groups)),
        };
        for (index, group) in self.groups[..groups].iter_mut().enumerate() {
            group.take_stock(&plan, plan.members(index), signals, canceller);
        }
        self.plan = Some(plan);
        (self.steps, self.steps_done) = (plan.fit_steps + groups * plan.steps_per_group(), 0);
    }

    /// Works until `due` steps are done. The frame ended `age` samples ago.
    pub fn do_steps(&mut self, due: usize, age: usize, signals: &mut Signals, profile: &Profile) {
        let Some(plan) = self.plan else { return };
        while self.steps_done < due {
            let index = self.steps_done;
            self.steps_done += 1;
            let Some(index) = index.checked_sub(plan.fit_steps) else {
                self.fitted.step(index, profile, &mut self.fft);
                continue;
            };
            let group = index / plan.steps_per_group();
            if self.groups[group].is_silent {
                continue;
            }
            let first = plan.members(group).start;
            match plan.step(index % plan.steps_per_group()) {
                Step::Analyse { member } => self.analyse(&plan, first + member, age, signals),
                Step::EstimateNoise => self.estimate_noise(&plan, group),
                Step::Rule { step } => self.choose_gains(&plan, group, step),
                Step::Synthesise { member } => self.synthesise(&plan, first + member, signals),
            }
        }
    }

    /// The other groups go on from the first one's noise, and every rule but its own starts anew.
    fn relink(&mut self) {
        let Some((first, others)) = self.groups.split_first_mut() else {
            return;
        };
        for group in others {
            (group.noise_grid, group.running) = (first.noise_grid, None);
            if let Some(grid) = first.noise_grid {
                group.noise.reset(grid);
                group.noise.take_over(&first.noise);
            }
        }
    }

    fn analyse(&mut self, plan: &Plan, channel: usize, age: usize, signals: &Signals) {
        let (grid, shape) = (plan.grid, plan.controls.shape);
        if self.windows_for.replace((shape, grid)) != Some((shape, grid)) {
            self.windows.shape(shape, grid);
        }
        let is_first = channel.is_multiple_of(plan.channels_per_group);
        let share = 1.0 / plan.channels_per_group as f32;
        let mut add_power = |input: &Input, spectrum: &mut Vec<Complex32>, power: &mut Vec<f32>| {
            spectrum.resize(grid.bins(), Complex32::ZERO);
            self.fft.analyse(
                input.history.stretch(age, grid.frame),
                &self.windows.analysis,
                spectrum,
            );
            vectorized! {
                for (power, bin) in power.iter_mut().zip(&*spectrum) {
                    *power += share * bin.norm_sqr();
                }
            }
        };
        if is_first {
            refill(&mut self.power, grid.bins(), 0.0);
        }
        add_power(
            &signals.main[channel],
            &mut self.spectra[channel],
            &mut self.power,
        );
        if plan.controls.origin == NoiseOrigin::Sidechain {
            if is_first {
                refill(&mut self.sidechain_power, grid.bins(), 0.0);
            }
            if let Some(paired) = channel.checked_rem(signals.sidechain.len()) {
                add_power(
                    &signals.sidechain[paired],
                    &mut self.scratch,
                    &mut self.sidechain_power,
                );
            }
        }
    }

    fn estimate_noise(&mut self, plan: &Plan, index: usize) {
        let (group, controls) = (&mut self.groups[index], &plan.controls);
        if group.noise_grid.replace(plan.grid) != Some(plan.grid) {
            group.noise.reset(plan.grid);
        }
        let evidence = Evidence {
            grid: plan.grid,
            origin: controls.origin,
            spectra: &self.spectra[plan.members(index)],
            power: &self.power,
            is_whole: group.is_whole,
            profile: &self.fitted.channels[plan.members(index)],
            sidechain_power: &self.sidechain_power,
            leftover: Some(group.leftover.as_slice()).filter(|leftover| !leftover.is_empty()),
            is_textbook: controls.method.is_textbook(),
            is_cancelling: controls.is_cancelling,
        };
        group.noise.estimate(&evidence);
        if controls.method == Method::Magnitude {
            group.noise.estimate_magnitude(&evidence);
        }
    }

    fn choose_gains(&mut self, plan: &Plan, index: usize, step: usize) {
        let (group, controls) = (&mut self.groups[index], &plan.controls);
        let Some(rule) = group.rules.get(controls.method) else {
            return;
        };
        if group.running.replace(controls.method) != Some(controls.method) {
            rule.reset(plan.grid);
        }
        let frame = Frame {
            grid: plan.grid,
            spectra: &self.spectra[plan.members(index)],
            power: &self.power,
            noise: &group.noise.power,
            noise_magnitude: &group.noise.magnitude,
            learned: controls.origin == NoiseOrigin::Profile,
            alpha: controls.alpha,
            smoothing: controls.smoothing,
        };
        self.gains.resize(plan.grid.bins(), 1.0);
        rule.step(step, &frame, &mut self.fft, &mut self.gains);
        if step + 1 == plan.rule_steps {
            self.floor.set(plan.grid, controls.beta, controls.curve_db);
            self.floor.apply(&mut self.gains);
        }
    }

    fn synthesise(&mut self, plan: &Plan, channel: usize, signals: &mut Signals) {
        let spectrum = &mut self.spectra[channel];
        vectorized! {
            for (bin, gain) in spectrum.iter_mut().zip(&self.gains) {
                *bin *= 1.0 - gain;
            }
        }
        signals.removed[channel].add(
            plan.end,
            self.fft.inverse(spectrum),
            &self.windows.synthesis,
        );
    }
}

impl Group {
    /// Notes what will have moved on by the time that the steps need it.
    fn take_stock(
        &mut self,
        plan: &Plan,
        members: Range<usize>,
        signals: &Signals,
        canceller: &CancelStage,
    ) {
        let (grid, inputs) = (plan.grid, &signals.main[members.clone()]);
        self.is_silent =
            !plan.controls.suppresses() || inputs.iter().all(|input| input.is_silent(grid.frame));
        self.is_whole = inputs.iter().any(|input| input.is_whole(grid.frame));
        self.leftover.clear();
        if self.is_silent {
            self.running = None;
        } else if plan.controls.takes_leftover
            && plan.controls.is_cancelling
            && !signals.sidechain.is_empty()
        {
            self.leftover.resize(grid.bins(), 0.0);
            let share = 1.0 / members.len() as f32;
            let mut is_known = false;
            for channel in members {
                is_known |= canceller.add_leftover(channel, grid.bin_hz(), &mut self.leftover);
            }
            self.leftover
                .truncate(if is_known { grid.bins() } else { 0 });
            vectorized!(self.leftover.iter_mut().for_each(|power| *power *= share));
        }
    }
}
