//! One frame's work: fit the profile if it has to be; for each group of channels analyse, estimate the
//! noise and choose the gains; then link the gains, and synthesise.

use super::controls::Controls;
use super::group::Group;
use super::link::Link;
use super::plan::{Plan, Step};
use super::pooling::Pooling;
use super::signals::Signals;
use super::transform::Transform;
use crate::dsp::cancel::CancelStage;
use crate::dsp::gain::Floor;
use crate::dsp::hum::HumCanceller;
use crate::dsp::noise::Noise;
use crate::dsp::noise::profile::{AdaptedProfile, FloorCheck};
use crate::dsp::stft::{self, Grid};
use crate::dsp::{NoiseOrigin, Profile};

pub struct FrameProcessor {
    plan: Option<Plan>,
    steps_done: usize,
    /// One for each channel. Channels that are pooled all use the first.
    groups: Vec<Group>,
    pooling: Pooling,
    link: Link,
    adapted: AdaptedProfile,
    transform: Transform,
    floor: Floor,
    /// Those of the group that is being synthesised.
    gains: Vec<f32>,
}

impl FrameProcessor {
    pub fn new(channels: usize) -> Self {
        Self {
            plan: None,
            steps_done: 0,
            groups: (0..channels).map(Group::new).collect(),
            pooling: Pooling::default(),
            link: Link::new(channels),
            adapted: AdaptedProfile::new(channels),
            transform: Transform::new(channels),
            floor: Floor::new(),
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
            self.adapted.invalidate();
        }
        self.adapted.forget_hum();
        self.groups.iter_mut().for_each(Group::forget);
    }

    pub fn forget_channels(&mut self) {
        self.pooling = Pooling::default();
        self.link.reset();
    }

    pub fn floor_excess_db(&self) -> Option<f32> {
        let excesses = self
            .groups
            .iter()
            .filter_map(|group| group.floor_check.excess_db);
        excesses.reduce(f32::max)
    }

    pub fn noises(&mut self) -> impl Iterator<Item = &mut Noise> {
        self.groups.iter_mut().map(|group| &mut group.noise)
    }

    pub fn profile_changed(&mut self) {
        self.groups
            .iter_mut()
            .for_each(|group| group.floor_check = FloorCheck::default());
        self.adapted.invalidate();
    }

    pub fn steps(&self) -> usize {
        self.plan.as_ref().map_or(0, Plan::steps)
    }

    /// The noise power of each channel or group, if it comes from `origin`.
    pub fn noise_rows(&self, origin: NoiseOrigin) -> impl Iterator<Item = &[f32]> + Clone {
        let plan = self
            .plan
            .filter(|plan| plan.controls.origin == origin && origin != NoiseOrigin::None);
        let groups = &self.groups[..plan.map_or(0, |plan| plan.groups)];
        // With no sound there are no frames to estimate, but a profile can still be shown.
        let shows_profile = plan.is_some()
            && origin == NoiseOrigin::Profile
            && groups.iter().all(|group| group.is_idle);
        let count = if shows_profile {
            self.adapted.channels.len()
        } else {
            groups.len()
        };
        (0..count).filter_map(move |index| match shows_profile {
            true => Some(self.adapted.channels[index].power.as_slice()),
            false => groups[index].noise_power(),
        })
    }

    /// Plans the frame that ends with the newest sample, at `end` on the suppressor's clock.
    pub fn start(
        &mut self,
        grid: Grid,
        end: usize,
        mut controls: Controls,
        signals: &Signals,
        (canceller, hum): (&CancelStage, &HumCanceller),
    ) {
        let channels = self.groups.len();
        let Some((first, others)) = self.groups.split_first_mut() else {
            return;
        };
        let is_alike = channels == 2 && !self.pooling.has_ended;
        let is_pooled = controls.is_linked && (controls.method.is_textbook() || is_alike);
        let groups = if is_pooled { 1 } else { channels };
        if let Some(before) = &self.plan {
            controls.glide_from(&before.controls, grid);
            if before.groups < groups {
                others.iter_mut().for_each(|group| group.take_over(first));
            }
        }
        self.adapted.follow_hum(grid, |channel| hum.lines(channel));
        let channels_per_group = channels / groups;
        let plan = Plan {
            grid,
            end,
            controls,
            groups,
            channels_per_group,
            fit_steps: match controls.origin {
                NoiseOrigin::Profile => self.adapted.aim(grid, controls.shape),
                _ => 0,
            },
            rule_steps: first.rule_steps(controls.method, grid, channels_per_group),
        };
        for group in &mut self.groups[..groups] {
            group.begin_frame(&plan, signals, canceller);
        }
        (self.plan, self.steps_done) = (Some(plan), 0);
    }

    /// Works until `due` steps are done. The frame ended `age` samples ago.
    pub fn do_steps(&mut self, due: usize, age: usize, signals: &mut Signals, profile: &Profile) {
        let plan = self.plan;
        let Some(plan) = &plan else { return };
        for index in self.steps_done..due {
            let Some((index, step)) = plan.step(index) else {
                self.adapted.step(index, profile, &mut self.transform.fft);
                continue;
            };
            let (group, transform) = (&mut self.groups[index], &mut self.transform);
            match step {
                Step::Compare => self.compare(plan),
                _ if group.is_idle => {}
                Step::Analyse { channel } => transform.analyse(plan, channel, age, signals),
                Step::EstimateNoise => group.estimate_noise(plan, transform, &self.adapted),
                Step::Rule { step } => group.choose_gains(plan, step, transform),
                Step::FinishGains => self.finish_gains(plan, index),
                Step::Synthesise { channel } => {
                    let pre_echo = (&group.pre_echo, &group.noise.power[..]);
                    transform.synthesise(plan, channel, age, &self.gains, pre_echo, signals)
                }
            }
        }
        self.steps_done = self.steps_done.max(due);
    }

    fn compare(&mut self, plan: &Plan) {
        if plan.links_groups() {
            self.link
                .update(plan.grid, &self.transform.spectra, &self.groups);
        } else if let [left, right] = &self.transform.spectra[..]
            && plan.groups == 1
            && !plan.controls.method.is_textbook()
            && !self.groups[0].is_idle
        {
            self.pooling.update(plan.grid, left, right);
        }
    }

    fn finish_gains(&mut self, plan: &Plan, group: usize) {
        self.gains.clone_from(&self.groups[group].gains);
        if plan.links_groups() {
            self.link.raise(group, &self.groups, &mut self.gains);
        }
        self.floor
            .set(plan.grid, plan.controls.beta, plan.controls.curve_db);
        self.floor.apply(&mut self.gains);
        if plan.finds_onsets() {
            self.groups[group].pre_echo.hold(&self.gains);
        }
    }
}
