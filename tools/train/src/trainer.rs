//! The default network's training loop.

use std::cell::RefCell;

use rayon::prelude::*;
use unhiss::dsp::training::{AlignedBuffer, FlushToZero, LayerKind, Topology};

use crate::backward::transpose;
use crate::corpus::Corpus;
use crate::optimiser::Optimiser;
use crate::report::Report;
use crate::rng::Rng;
use crate::rollout::{Rollout, Tape};
use crate::scene::{GROUPS, Scene};
use crate::schedule::Training;

/// Scenes in progress, and how many of them give a segment to each update.
const SLOTS: usize = 5 * BATCH;
const BATCH: usize = 8;
const VALIDATION_SCENES: usize = 400;

/// Random weights that keep the activations at about unit size.
pub fn initial_weights(topology: &Topology, rng: &mut Rng) -> AlignedBuffer {
    let mut weights = AlignedBuffer::new(topology.weights);
    for layer in &topology.layers {
        let inputs = layer.weights.len() / layer.width - 1;
        let (matrix, biases) = weights[layer.weights.clone()].split_at_mut(inputs * layer.width);
        let gain = match layer.kind {
            _ if layer.output == topology.output => 0.1,
            LayerKind::Relu => 1.3,
            LayerKind::Linear => 0.7,
            LayerKind::Gru => 1.5,
        };
        matrix.fill_with(|| gain * rng.normal() / (inputs as f32).sqrt());
        if layer.kind == LayerKind::Gru {
            // Memories from one step to some tens.
            biases[..layer.width / 2].fill_with(|| rng.between(-3.0, 2.0));
        }
    }
    weights
}

/// A place for one scene after another. Its own generator makes the result the same on any number of
/// threads.
struct Slot {
    rng: Rng,
    rollout: Rollout,
}

impl Slot {
    fn new(corpus: &Corpus, mut rng: Rng) -> Self {
        let rollout = Rollout::new(Scene::draw(corpus, &mut rng), &mut rng);
        Self { rng, rollout }
    }

    /// The gradient of the next segment.
    fn next_gradient(&mut self, corpus: &Corpus, weights: [&[f32]; 2]) -> AlignedBuffer {
        thread_local!(static TAPE: RefCell<Tape> = RefCell::default());
        let _flush = FlushToZero::enter();
        let [weights, transposed] = weights;
        let mut gradient = AlignedBuffer::new(weights.len());
        TAPE.with_borrow_mut(|tape| {
            self.rollout.forward(weights, tape);
            self.rollout.backward(transposed, tape, &mut gradient);
        });
        if self.rollout.is_finished() {
            *self = Self::new(corpus, self.rng.fork());
        }
        gradient
    }
}

pub struct Trainer<'a> {
    corpus: &'a Corpus,
    topology: &'a Topology,
    slots: Vec<Slot>,
    optimiser: Optimiser,
    weights: AlignedBuffer,
    transposed: AlignedBuffer,
}

impl<'a> Trainer<'a> {
    pub fn new(
        corpus: &'a Corpus,
        topology: &'a Topology,
        weights: AlignedBuffer,
        mut rng: Rng,
    ) -> Self {
        Self {
            corpus,
            slots: (0..SLOTS).map(|_| Slot::new(corpus, rng.fork())).collect(),
            optimiser: Optimiser::new(topology),
            transposed: AlignedBuffer::new(weights.len()),
            weights,
            topology,
        }
    }
}

impl Training for Trainer<'_> {
    fn update(&mut self, rate: f32) {
        transpose(self.topology, &self.weights, &mut self.transposed);
        let batch = &mut self.slots[self.optimiser.updates * BATCH % SLOTS..][..BATCH];
        let gradients: Vec<_> = (batch.par_iter_mut().with_max_len(1))
            .map(|slot| slot.next_gradient(self.corpus, [&self.weights, &self.transposed]))
            .collect();
        for gradient in gradients {
            self.optimiser.add(&gradient);
        }
        self.optimiser.step(&mut self.weights, rate);
    }

    fn weights(&self) -> &[f32] {
        &self.weights
    }

    fn validate(&mut self, held_out: &Corpus, weights: &[f32]) -> String {
        let _flush = FlushToZero::enter();
        let (mut rng, mut tape, mut report) = (Rng::new(0), Tape::default(), Report::new(&GROUPS));
        for _ in 0..VALIDATION_SCENES {
            let mut rollout = Rollout::new(Scene::draw(held_out, &mut rng), &mut rng);
            rollout.rules = Some(Default::default());
            while !rollout.is_finished() {
                rollout.forward(weights, &mut tape);
                rollout.evaluate();
            }
            report.add(rollout.scene.group as usize, &rollout.loss);
        }
        report.to_string()
    }
}
