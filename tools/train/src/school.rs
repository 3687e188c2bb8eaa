//! The training loop.

use std::cell::RefCell;

use rayon::prelude::*;
use unhiss::dsp::analysis::{Floats, FlushToZero};
use unhiss::dsp::gain::neural::layers::{Kind, Plan};

use crate::backward::transpose;
use crate::dice::Dice;
use crate::library::Library;
use crate::pupil::{Desk, Pupil};
use crate::report::Report;
use crate::scene::Scene;
use crate::signal::{add, power};
use crate::soap::Soap;

/// Scenes in progress, and how many of them give a stretch to each update.
const SEATS: usize = 5 * BATCH;
const BATCH: usize = 8;
const WARM_UP_UPDATES: f32 = 100.0;
/// A stretch's gradient is cut down to this many times the usual size.
const CLIP: f32 = 3.0;

/// Random weights that keep the activations at about unit size.
pub fn first_weights(plan: &Plan, dice: &mut Dice) -> Floats {
    let mut weights = Floats::new(plan.weights);
    for layer in &plan.layers {
        let inputs = layer.weights.len() / layer.width - 1;
        let (matrix, biases) = weights[layer.weights.clone()].split_at_mut(inputs * layer.width);
        let gain = match layer.kind {
            _ if layer.output == plan.output => 0.1,
            Kind::Rectified => 1.3,
            Kind::Linear => 0.7,
            Kind::Gated => 1.5,
        };
        matrix.fill_with(|| gain * dice.normal() / (inputs as f32).sqrt());
        if layer.kind == Kind::Gated {
            // Memories from one step to some tens.
            biases[..layer.width / 2].fill_with(|| dice.between(-3.0, 2.0));
        }
    }
    weights
}

/// A place for one scene after another. Its own dice make the result the same on any number of
/// threads.
struct Seat {
    dice: Dice,
    pupil: Pupil,
}

impl Seat {
    fn new(library: &Library, mut dice: Dice) -> Self {
        let pupil = Pupil::new(Scene::draw(library, &mut dice), &mut dice);
        Self { dice, pupil }
    }

    /// The gradient of the next stretch, and the pupil if that was its last.
    fn take_turn(&mut self, library: &Library, weights: [&[f32]; 2]) -> (Floats, Option<Pupil>) {
        thread_local!(static DESK: RefCell<Desk> = RefCell::default());
        let _flush = FlushToZero::enter();
        let [weights, transposed] = weights;
        let mut gradient = Floats::new(weights.len());
        DESK.with_borrow_mut(|desk| {
            self.pupil.play(weights, desk);
            self.pupil.learn(transposed, desk, &mut gradient);
        });
        let finished = self.pupil.is_finished().then(|| {
            let next = Pupil::new(Scene::draw(library, &mut self.dice), &mut self.dice);
            std::mem::replace(&mut self.pupil, next)
        });
        (gradient, finished)
    }
}

pub struct School<'a> {
    library: &'a Library,
    plan: Plan,
    seats: Vec<Seat>,
    optimisers: Vec<Soap>,
    pub weights: Floats,
    transposed: Floats,
    usual_size: f32,
    updates: usize,
    pub report: Report,
}

impl<'a> School<'a> {
    pub fn new(library: &'a Library, weights: Floats, mut dice: Dice) -> Self {
        let plan = Plan::default();
        Self {
            library,
            seats: (0..SEATS)
                .map(|_| Seat::new(library, dice.fork()))
                .collect(),
            optimisers: plan.layers.iter().map(Soap::new).collect(),
            transposed: Floats::new(weights.len()),
            weights,
            usual_size: 1.0,
            updates: 0,
            report: Report::default(),
            plan,
        }
    }

    pub fn update(&mut self, rate: f32) {
        let total = self.gradient();
        self.updates += 1;
        let rate = rate * (self.updates as f32 / WARM_UP_UPDATES).min(1.0);
        let mut rest = &mut self.weights[..];
        let mut steps = Vec::new();
        for (layer, soap) in self.plan.layers.iter().zip(&mut self.optimisers) {
            let weights = rest.split_off_mut(..layer.weights.len());
            let slopes = &total[layer.weights.clone()];
            steps.push((soap, weights.expect("the layers tile the weights"), slopes));
        }
        let steps = steps.into_par_iter().with_max_len(1);
        steps.for_each(|(soap, weights, slopes)| {
            let _flush = FlushToZero::enter();
            soap.step(weights, slopes, rate);
        });
    }

    /// The sum of the next batch's gradients.
    fn gradient(&mut self) -> Vec<f32> {
        transpose(&self.plan, &self.weights, &mut self.transposed);
        let batch = &mut self.seats[self.updates * BATCH % SEATS..][..BATCH];
        let turns: Vec<_> = (batch.par_iter_mut().with_max_len(1))
            .map(|seat| seat.take_turn(self.library, [&self.weights, &self.transposed]))
            .collect();
        let mut total = vec![0.0; self.weights.len()];
        for (gradient, finished) in turns {
            let size = (power(&gradient) * gradient.len() as f32).sqrt();
            if size.is_normal() {
                let allowed = size.min(CLIP * self.usual_size);
                self.usual_size += 0.01 * (allowed - self.usual_size);
                add(&mut total, &gradient, allowed / size);
            }
            if let Some(pupil) = finished {
                self.report.add(&pupil);
            }
        }
        total
    }
}
