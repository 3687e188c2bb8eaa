//! One frame's processor: fit the profile if it has to be, then for each group of linked channels
//! analyse, estimate the noise, choose the gains, and synthesise.

use super::controls::Controls;
use super::group::Group;
use super::plan::{Plan, Step};
use super::signals::Signals;
use super::transform::Transform;
use crate::dsp::cancel::CancelStage;
use crate::dsp::gain::Floor;
use crate::dsp::noise::Noise;
use crate::dsp::noise::profile::AdaptedProfile;
use crate::dsp::stft::{self, Grid};
use crate::dsp::{NoiseOrigin, Profile};

pub struct FrameProcessor {
    plan: Option<Plan>,
    steps_done: usize,
    /// One for each channel. Linked channels all use the first.
    groups: Vec<Group>,
    adapted: AdaptedProfile,
    transform: Transform,
    floor: Floor,
    gains: Vec<f32>,
}

impl FrameProcessor {
    pub fn new(channels: usize) -> Self {
        Self {
            plan: None,
            steps_done: 0,
            groups: (0..channels).map(Group::new).collect(),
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
        self.groups.iter_mut().for_each(Group::forget);
    }

    pub fn noises(&mut self) -> impl Iterator<Item = &mut Noise> {
        self.groups.iter_mut().map(|group| &mut group.noise)
    }

    pub fn profile_changed(&mut self) {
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
        canceller: &CancelStage,
    ) {
        let channels = self.groups.len();
        let Some((first, others)) = self.groups.split_first_mut() else {
            return;
        };
        if let Some(before) = &self.plan {
            controls.glide_from(&before.controls, grid);
            if before.controls.is_linked && !controls.is_linked {
                others.iter_mut().for_each(|group| group.take_over(first));
            }
        }
        let groups = if controls.is_linked { 1 } else { channels };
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
        self.gains.resize(grid.bins(), 1.0);
        (self.plan, self.steps_done) = (Some(plan), 0);
    }

    /// Works until `due` steps are done. The frame ended `age` samples ago.
    pub fn do_steps(&mut self, due: usize, age: usize, signals: &mut Signals, profile: &Profile) {
        let Self {
            plan: Some(plan),
            transform,
            gains,
            ..
        } = self
        else {
            return;
        };
        for index in self.steps_done..due {
            let Some((group, step)) = plan.step(index) else {
                self.adapted.step(index, profile, &mut transform.fft);
                continue;
            };
            let group = &mut self.groups[group];
            match step {
                _ if group.is_idle => {}
                Step::Analyse { channel } => transform.analyse(plan, channel, age, signals),
                Step::EstimateNoise => group.estimate_noise(plan, transform, &self.adapted),
                Step::Rule { step } => {
                    group.choose_gains(plan, step, transform, gains);
                    if step + 1 == plan.rule_steps {
                        self.floor
                            .set(plan.grid, plan.controls.beta, plan.controls.curve_db);
                        self.floor.apply(gains);
                        if plan.finds_onsets() {
                            group.pre_echo.hold(gains);
                        }
                    }
                }
                Step::Synthesise { channel } => {
                    let pre_echo = (&group.pre_echo, &group.noise.power[..]);
                    transform.synthesise(plan, channel, age, gains, pre_echo, signals)
                }
            }
        }
        self.steps_done = self.steps_done.max(due);
    }
}
