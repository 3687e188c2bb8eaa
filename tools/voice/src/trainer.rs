//! The training loop: truncated backpropagation through time over many scenes at once.

use std::mem;

use rayon::prelude::*;
use unhiss::dsp::training::{AlignedBuffer, FlushToZero, Topology};
use unhiss_train::rng::Rng;
use unhiss_train::signal::{add, power};
use unhiss_train::soap::Soap;

use crate::corpus::Corpus;
use crate::network::{State, Weights};
use crate::rollout::{Rollout, Workspace};
use crate::scene::Scene;

/// Scenes in progress, and how many of them give a segment to each update.
const SLOTS: usize = 5 * BATCH;
const BATCH: usize = 12;
const WARM_UP_UPDATES: f32 = 100.0;
/// A segment's gradient is cut down to this many times the usual size.
const CLIP: f32 = 3.0;
/// The chance that a scene starts with the state that the last one left, as after an edit.
const CARRIED_STATE: f32 = 0.25;

/// A place for one scene after another. Its own generator makes the result the same on any number
/// of threads.
struct Slot {
    rng: Rng,
    rollout: Rollout,
}

pub struct Trainer<'a> {
    corpus: &'a Corpus,
    topology: &'a Topology,
    slots: Vec<Slot>,
    /// One for each thread, and a gradient for each segment of a batch.
    workspaces: Vec<Workspace<'a>>,
    gradients: Vec<AlignedBuffer>,
    optimisers: Vec<Soap>,
    pub weights: AlignedBuffer,
    usual_size: f32,
    updates: usize,
}

impl<'a> Trainer<'a> {
    pub fn new(
        corpus: &'a Corpus,
        topology: &'a Topology,
        weights: AlignedBuffer,
        mut rng: Rng,
    ) -> Self {
        let slots = (0..SLOTS).map(|_| {
            let mut rng = rng.fork();
            let rollout = Rollout::new(
                Scene::draw(corpus, &mut rng),
                State::new(topology),
                &mut rng,
            );
            Slot { rng, rollout }
        });
        Self {
            corpus,
            topology,
            slots: slots.collect(),
            workspaces: (0..rayon::current_num_threads().min(BATCH))
                .map(|_| Workspace::new(topology))
                .collect(),
            gradients: vec![AlignedBuffer::new(weights.len()); BATCH],
            optimisers: topology.layers.iter().map(Soap::new).collect(),
            weights,
            usual_size: 1.0,
            updates: 0,
        }
    }

    pub fn update(&mut self, rate: f32) {
        self.run_batch();
        let mut total = vec![0.0; self.weights.len()];
        for gradient in &self.gradients {
            let size = (power(gradient) * gradient.len() as f32).sqrt();
            if size.is_normal() {
                let allowed = size.min(CLIP * self.usual_size);
                self.usual_size += 0.01 * (allowed - self.usual_size);
                add(&mut total, gradient, allowed / size);
            }
        }
        self.updates += 1;
        let rate = rate * (self.updates as f32 / WARM_UP_UPDATES).min(1.0);
        let _flush = FlushToZero::enter();
        for (layer, soap) in self.topology.layers.iter().zip(&mut self.optimisers) {
            soap.step(
                &mut self.weights[layer.weights.clone()],
                &total[layer.weights.clone()],
                rate,
            );
        }
    }

    /// Finds the gradient of the next segment of each scene in the next batch.
    fn run_batch(&mut self) {
        let (corpus, topology) = (self.corpus, self.topology);
        let weights = Weights::new(topology, &self.weights);
        let per_thread = BATCH.div_ceil(self.workspaces.len());
        let batch = self.slots[self.updates * BATCH % SLOTS..][..BATCH].par_chunks_mut(per_thread);
        let threads = batch
            .zip(self.gradients.par_chunks_mut(per_thread))
            .zip(&mut self.workspaces);
        threads.for_each(|((slots, gradients), workspace)| {
            let _flush = FlushToZero::enter();
            for (Slot { rng, rollout }, gradient) in slots.iter_mut().zip(gradients) {
                gradient.fill(0.0);
                rollout.forward(&weights, workspace);
                rollout.evaluate();
                rollout.backward(&weights, workspace, gradient);
                if rollout.is_finished() {
                    let mut state = State::new(topology);
                    if rng.chance(CARRIED_STATE) {
                        mem::swap(&mut state, &mut rollout.state);
                    }
                    *rollout = Rollout::new(Scene::draw(corpus, rng), state, rng);
                }
            }
        });
    }
}
