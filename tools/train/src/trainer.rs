//! The default network's training loop.

use std::cell::RefCell;

use rayon::prelude::*;
use unhiss::dsp::training::{AlignedBuffer, DESIGN, FlushToZero, LayerKind, Topology};

use crate::backward::transpose;
use crate::corpus::Corpus;
use crate::optimiser::Optimiser;
use crate::report::Report;
use crate::rng::Rng;
use crate::rollout::{Rollout, Tape};
use crate::scene::Scene;
use crate::schedule::Training;

/// Scenes in progress, and how many of them give a segment to each update.
const SLOTS: usize = 5 * BATCH;
const BATCH: usize = 8;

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

    /// The gradient of the next segment, and the rollout if that was its last.
    fn next_gradient(
        &mut self,
        corpus: &Corpus,
        weights: [&[f32]; 2],
    ) -> (AlignedBuffer, Option<Rollout>) {
        thread_local!(static TAPE: RefCell<Tape> = RefCell::default());
        let _flush = FlushToZero::enter();
        let [weights, transposed] = weights;
        let mut gradient = AlignedBuffer::new(weights.len());
        TAPE.with_borrow_mut(|tape| {
            self.rollout.forward(weights, tape);
            self.rollout.backward(transposed, tape, &mut gradient);
        });
        let finished = self.rollout.is_finished().then(|| {
            let next = Rollout::new(Scene::draw(corpus, &mut self.rng), &mut self.rng);
            std::mem::replace(&mut self.rollout, next)
        });
        (gradient, finished)
    }
}

pub struct Trainer<'a> {
    corpus: &'a Corpus,
    topology: Topology,
    slots: Vec<Slot>,
    optimiser: Optimiser,
    weights: AlignedBuffer,
    transposed: AlignedBuffer,
    report: Report,
}

impl<'a> Trainer<'a> {
    pub fn new(corpus: &'a Corpus, weights: AlignedBuffer, mut rng: Rng) -> Self {
        let topology = Topology::new(DESIGN);
        Self {
            corpus,
            slots: (0..SLOTS).map(|_| Slot::new(corpus, rng.fork())).collect(),
            optimiser: Optimiser::new(&topology),
            transposed: AlignedBuffer::new(weights.len()),
            weights,
            report: Report::default(),
            topology,
        }
    }
}

impl Training for Trainer<'_> {
    fn update(&mut self, rate: f32) {
        transpose(&self.topology, &self.weights, &mut self.transposed);
        let batch = &mut self.slots[self.optimiser.updates * BATCH % SLOTS..][..BATCH];
        let results: Vec<_> = (batch.par_iter_mut().with_max_len(1))
            .map(|slot| slot.next_gradient(self.corpus, [&self.weights, &self.transposed]))
            .collect();
        for (gradient, finished) in results {
            self.optimiser.add(&gradient);
            if let Some(rollout) = finished {
                self.report.add(&rollout);
            }
        }
        self.optimiser.step(&mut self.weights, rate);
    }

    fn weights(&self) -> &[f32] {
        &self.weights
    }

    /// Sums up the scenes since the last report.
    fn report(&mut self, _update: usize, _weights: &[f32]) -> Option<String> {
        Some(std::mem::take(&mut self.report).to_string())
    }
}
