//! Plays one scene through the network to a waveform, a stretch at a time, and carries the
//! critic's verdict on each stretch back to the weights.

use std::ops::Range;

use pulp::Arch;
use unhiss::dsp::analysis::Floats;
use unhiss::dsp::gain::neural::attack::Attack;
use unhiss::dsp::gain::neural::cues::CUES;
use unhiss::dsp::gain::neural::curves::Curves;
use unhiss::dsp::gain::neural::layers::{OUTPUTS, Plan};
use unhiss::dsp::gain::neural::network::Network;
use unhiss::dsp::gain::neural::notes::Notes;
use unhiss::dsp::gain::neural::rest::Rest;
use unhiss::dsp::gain::neural::senses::{Senses, hops_a_step, hops_late};
use unhiss::dsp::gain::{Fft, Frame};

use crate::backward::Backward;
use crate::critic::Critic;
use crate::dice::Dice;
use crate::forward::Forward;
use crate::lesson::{Lesson, mean_power};
use crate::pause;
use crate::playback::Playback;
use crate::scene::Scene;
use crate::signal::{add, dispatch};

/// Steps of the network in a stretch: half a second. No gradient goes further back.
const STEPS: usize = 48;

/// What a stretch leaves behind for the way back. Pupils take turns at it.
pub struct Desk {
    pub plan: Plan,
    fft: Fft,
    /// The activations before the stretch, and at each of its steps.
    tape: Vec<Floats>,
    slopes: [Floats; 2],
    /// For each hop, the cues and then the logits.
    rows: Vec<f32>,
    curves: Curves,
}

impl Default for Desk {
    fn default() -> Self {
        let plan = Plan::default();
        let activations = || Floats::new(plan.activations);
        Self {
            fft: Fft::default(),
            tape: (0..=STEPS).map(|_| activations()).collect(),
            slopes: [activations(), activations()],
            rows: Vec::new(),
            curves: Curves::default(),
            plan,
        }
    }
}

pub struct Pupil {
    pub scene: Scene,
    pub critic: Critic,
    lesson: Lesson,
    senses: Senses,
    state: Floats,
    /// The hops of the latest stretch.
    stretch: Range<usize>,
    pub playback: Playback,
    /// The product's last word on the logits. Training does without it.
    pub rules: Option<(Attack, Rest, Notes)>,
    /// The product's fixed-point network, to play in place of the trainer's own.
    pub network: Option<Network>,
}

impl Pupil {
    pub fn new(scene: Scene, dice: &mut Dice) -> Self {
        let lesson = Lesson::new(&scene, dice);
        let mut senses = Senses::default();
        senses.reset(lesson.grid);
        Self {
            critic: Critic::new(&scene),
            playback: Playback::new(
                lesson.grid,
                &lesson.synthesis,
                scene.floor,
                scene.clean.len(),
            ),
            scene,
            lesson,
            senses,
            rules: None,
            network: None,
            state: Floats::new(Plan::default().activations),
            stretch: 0..0,
        }
    }

    fn hops_a_stretch(&self) -> usize {
        let grid = self.lesson.grid;
        let long_hops = (grid.hop / 1024).max(1);
        STEPS / long_hops * hops_a_step(grid)
    }

    pub fn is_finished(&self) -> bool {
        self.stretch.end + self.hops_a_stretch() > self.lesson.hops.len()
    }

    /// Plays the next stretch.
    pub fn play(&mut self, weights: &[f32], desk: &mut Desk) {
        let grid = self.lesson.grid;
        let (bins, stride, late) = (grid.bins(), hops_a_step(grid), hops_late(grid));
        self.stretch = self.stretch.end..self.stretch.end + self.hops_a_stretch();
        let Desk {
            plan,
            fft,
            tape,
            rows,
            curves,
            ..
        } = desk;
        rows.resize(rows.len().max(self.stretch.len() * (CUES + 1) * bins), 0.0);
        tape[0].copy_from_slice(&self.state);
        curves.set(&self.state[plan.output.clone()]);
        let rows = rows.chunks_exact_mut((CUES + 1) * bins);
        for (count, (hop, rows)) in self.stretch.clone().zip(rows).enumerate() {
            let spectra = &self.lesson.hops[hop].spectra;
            let frame = Frame {
                grid,
                spectra,
                power: &mean_power(spectra),
                noise: self.lesson.noise(hop),
                noise_magnitude_squared: &[],
                learned: self.lesson.is_learned(),
                known_noise: &[],
                is_voice: false,
                alpha: 1.0,
                smoothing: 0.5,
            };
            self.senses.update(&frame, fft);
            let (past, present) = tape.split_at_mut(count / stride + 1);
            let (past, present) = (&past[count / stride], &mut present[0]);
            if count % stride == 0 {
                self.senses
                    .describe(&frame, fft, &mut present[plan.features.clone()]);
                let layers = &plan.layers;
                Arch::new().dispatch(Forward {
                    layers,
                    weights,
                    past,
                    present,
                });
                if let Some(network) = &mut self.network {
                    network
                        .features
                        .copy_from_slice(&present[plan.features.clone()]);
                    network.descend();
                    present[plan.output.clone()].copy_from_slice(network.ascend());
                }
            }
            if count % stride == late {
                curves.set(&present[plan.output.clone()]);
            }
            let (cues, logits) = rows.split_at_mut(CUES * bins);
            for (kept, cue) in cues.chunks_exact_mut(bins).zip(self.senses.cues.rows()) {
                kept.copy_from_slice(cue);
            }
            curves.logits(&frame, &self.senses, logits);
            if let Some((attack, rest, notes)) = &mut self.rules {
                let [ratios, ..] = self.senses.cues.ratios();
                attack.apply(&frame, ratios, logits);
                rest.apply(&frame, ratios, logits);
                notes.apply(&frame, ratios, logits);
            }
            self.playback.add(&spectra[0], logits, fft);
        }
        self.state
            .copy_from_slice(&tape[self.stretch.len() / stride]);
    }

    /// Adds the gradient of the stretch just played to `gradient`, and gives its loss, without the
    /// term for pauses.
    pub fn learn(&mut self, transposed: &[f32], desk: &mut Desk, gradient: &mut [f32]) -> f32 {
        let grid = self.lesson.grid;
        let (heard, slopes) = self.playback.output();
        let loss = self.critic.judge(&self.scene.clean, heard, slopes);

        let (stride, late, hops) = (hops_a_step(grid), hops_late(grid), self.stretch.len());
        let row_len = (CUES + 1) * grid.bins();
        let mut sums = vec![0.0; row_len];
        for step in (0..hops / stride).rev() {
            sums.fill(0.0);
            for count in step * stride + late..hops.min((step + 1) * stride + late) {
                let rows = &desk.rows[count * row_len..][..row_len];
                self.add_coefficient_slopes(
                    self.stretch.start + count,
                    rows,
                    &mut desk.fft,
                    &mut sums,
                );
            }
            let [slopes, past_slopes] = &mut desk.slopes;
            let output_slopes = slopes[desk.plan.output.clone()]
                .as_chunks_mut::<OUTPUTS>()
                .0;
            for (slopes, bins) in output_slopes.iter_mut().zip(self.senses.lanes.owned()) {
                for (slope, sums) in slopes.iter_mut().zip(sums.chunks_exact(grid.bins())) {
                    *slope += sums[bins.clone()].iter().sum::<f32>();
                }
            }
            Arch::new().dispatch(Backward {
                plan: &desk.plan,
                transposed,
                past: &desk.tape[step],
                present: &desk.tape[step + 1],
                past_slopes,
                slopes,
                gradient,
            });
            desk.slopes.swap(0, 1);
        }
        desk.slopes[0].fill(0.0);
        loss
    }

    /// Adds to `sums`, which has a row for each coefficient of the curves, one hop's slopes in it.
    fn add_coefficient_slopes(&self, hop: usize, rows: &[f32], fft: &mut Fft, sums: &mut [f32]) {
        let (bins, heard) = (self.lesson.grid.bins(), &self.lesson.hops[hop]);
        let ((cues, logits), spectrum) = (rows.split_at(CUES * bins), &heard.spectra[0]);
        let mut slopes = self.playback.logit_slopes(hop, spectrum, logits, fft);
        if heard.is_pause {
            let weight = pause::weight(self.lesson.is_learned(), self.scene.is_speech)
                / self.stretch.len() as f32;
            pause::add_slopes(weight, spectrum, cues, logits, &mut slopes);
        }
        let (offsets, factors) = sums.split_at_mut(bins);
        add(offsets, &slopes, 1.0);
        dispatch(
            #[inline(always)]
            || {
                for (sums, cues) in factors.chunks_exact_mut(bins).zip(cues.chunks_exact(bins)) {
                    for (sum, (slope, cue)) in sums.iter_mut().zip(slopes.iter().zip(cues)) {
                        *sum += slope * cue;
                    }
                }
            },
        );
    }
}
