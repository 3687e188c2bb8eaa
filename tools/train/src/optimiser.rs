//! From a batch's gradients to new weights: clipping, warm-up, and SOAP for each layer.

use std::ops::Range;

use rayon::prelude::*;
use unhiss::dsp::training::{FlushToZero, Topology};

use crate::signal::{add, power};
use crate::soap::Soap;

const WARM_UP_UPDATES: f32 = 100.0;
/// A gradient is cut down to this many times the usual size. A lower limit hides the rare scene in
/// which a network ruins the performance.
const CLIP: f32 = 5.0;

pub struct Optimiser {
    layers: Vec<(Range<usize>, Soap)>,
    /// The sum of the batch's gradients so far.
    total: Vec<f32>,
    usual_size: f32,
    pub updates: usize,
}

impl Optimiser {
    pub fn new(topology: &Topology) -> Self {
        let layers = topology.layers.iter();
        Self {
            layers: layers
                .map(|layer| (layer.weights.clone(), Soap::new(layer)))
                .collect(),
            total: vec![0.0; topology.weights],
            usual_size: 1.0,
            updates: 0,
        }
    }

    /// Adds one of the batch's gradients.
    pub fn add(&mut self, gradient: &[f32]) {
        let size = (power(gradient) * gradient.len() as f32).sqrt();
        if size.is_normal() {
            let allowed = size.min(CLIP * self.usual_size);
            self.usual_size += 0.01 * (allowed - self.usual_size);
            add(&mut self.total, gradient, allowed / size);
        }
    }

    /// Moves the `weights`, and starts the next batch.
    pub fn step(&mut self, mut weights: &mut [f32], rate: f32) {
        self.updates += 1;
        let rate = rate * (self.updates as f32 / WARM_UP_UPDATES).min(1.0);
        let mut steps = Vec::new();
        for (range, soap) in &mut self.layers {
            let weights = weights.split_off_mut(..range.len());
            let gradients = &self.total[range.clone()];
            steps.push((
                soap,
                weights.expect("the layers tile the weights"),
                gradients,
            ));
        }
        let steps = steps.into_par_iter().with_max_len(1);
        steps.for_each(|(soap, weights, gradients)| {
            let _flush = FlushToZero::enter();
            soap.step(weights, gradients, rate);
        });
        self.total.fill(0.0);
    }
}
