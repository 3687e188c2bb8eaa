//! The training loop.

use unhiss::dsp::analysis::FlushToZero;
use unhiss::dsp::gain::neural::layers::{Kind, Plan};
use unhiss::dsp::gain::neural::matrix::Aligned;

use crate::backward::transpose;
use crate::dice::Dice;
use crate::library::Library;
use crate::pupil::{Desk, Pupil};
use crate::report::Report;
use crate::scene::Scene;
use crate::signal::{add, power};
use crate::soap::Soap;

/// Scenes in progress, and how many of them give a stretch to each update.
const PUPILS: usize = 30;
const BATCH: usize = 6;
const WARM_UP_UPDATES: f32 = 100.0;
/// A stretch's gradient is cut down to this many times the usual size.
const CLIP: f32 = 3.0;

/// Random weights that keep the activations at about unit size.
pub fn first_weights(plan: &Plan, dice: &mut Dice) -> Aligned {
    let mut weights = Aligned::zeros(plan.weights);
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

pub struct School<'a> {
    library: &'a Library,
    dice: Dice,
    desk: Desk,
    pupils: Vec<Pupil>,
    optimisers: Vec<Soap>,
    pub weights: Aligned,
    transposed: Aligned,
    usual_size: f32,
    updates: usize,
    pub report: Report,
}

impl<'a> School<'a> {
    pub fn new(library: &'a Library, weights: Aligned, mut dice: Dice) -> Self {
        let mut desk = Desk::default();
        let enrol = |_| Pupil::new(Scene::draw(library, &mut dice), &mut dice, &mut desk);
        Self {
            library,
            pupils: (0..PUPILS).map(enrol).collect(),
            optimisers: desk.plan.layers.iter().map(Soap::new).collect(),
            transposed: Aligned::zeros(weights.len()),
            weights,
            usual_size: 1.0,
            updates: 0,
            report: Report::default(),
            dice,
            desk,
        }
    }

    pub fn update(&mut self, rate: f32) {
        let _flush = FlushToZero::enter();
        transpose(&self.desk.plan, &self.weights, &mut self.transposed);
        let mut total = vec![0.0; self.weights.len()];
        let mut gradient = Aligned::zeros(self.weights.len());
        for turn in self.updates * BATCH..(self.updates + 1) * BATCH {
            let pupil = &mut self.pupils[turn % PUPILS];
            gradient.fill(0.0);
            pupil.play(&self.weights, &mut self.desk);
            pupil.learn(&self.transposed, &mut self.desk, &mut gradient);
            let size = (power(&gradient) * gradient.len() as f32).sqrt();
            if size.is_normal() {
                let allowed = size.min(CLIP * self.usual_size);
                self.usual_size += 0.01 * (allowed - self.usual_size);
                add(&mut total, &gradient, allowed / size);
            }
            if pupil.is_finished() {
                self.report.add(pupil);
                let scene = Scene::draw(self.library, &mut self.dice);
                *pupil = Pupil::new(scene, &mut self.dice, &mut self.desk);
            }
        }
        self.updates += 1;
        let rate = rate * (self.updates as f32 / WARM_UP_UPDATES).min(1.0);
        for (layer, soap) in self.desk.plan.layers.iter().zip(&mut self.optimisers) {
            let range = layer.weights.clone();
            soap.step(&mut self.weights[range.clone()], &total[range], rate);
        }
    }
}
