//! Holds the trainer to its own loss, and the product to the trainer.

use test_signals::{RATE, fan, mixed, samples, snr_db, voice, white};
use unhiss::dsp::training::voice::{DESIGN, SHIPPED};
use unhiss::dsp::training::{AlignedBuffer, Topology};
use unhiss::dsp::{Hum, Profile};
use unhiss::offline::clean;
use unhiss_train::checkpoint::decode;
use unhiss_train::rng::Rng;
use unhiss_train::signal::{add, power};
use unhiss_train::trainer::initial_weights;

use crate::network::{BLOCK, State, Tape, Weights};
use crate::rollout::{Rollout, Workspace, config};
use crate::scene::{Group, Known, Scene};

/// The slope of `loss` along `layer`'s part of `gradient`, over the slope that the gradient claims.
/// The distance is far over the rounding of the weights.
fn slope_ratio(
    weights: &[f32],
    gradient: &[f32],
    layer: std::ops::Range<usize>,
    mut loss: impl FnMut(&[f32]) -> f32,
) -> f32 {
    let part = &gradient[layer.clone()];
    let steepness = (power(part) * part.len() as f32).sqrt();
    let distance = 0.003 * (power(&weights[layer.clone()]) * part.len() as f32).sqrt();
    let [up, down] = [distance, -distance].map(|distance| {
        let mut moved = weights.to_vec();
        add(&mut moved[layer.clone()], part, distance / steepness);
        loss(&moved)
    });
    (up - down) / (2.0 * distance * steepness)
}

#[test]
fn each_layers_gradient_is_the_slope_of_a_weighted_sum_of_the_outputs() {
    let (topology, steps) = (Topology::new(DESIGN), 2 * BLOCK);
    let (weights, mut tape) = (
        initial_weights(&topology, &mut Rng::new(1)),
        Tape::new(&topology),
    );
    let factors = white(99, topology.output.len(), 1.0);
    for step in 0..steps {
        tape.set_features(step, &white(step as u64, topology.features.len(), 1.0));
        // Only the second block counts, so the first has its gradient through the state alone.
        let counts = f32::from(step >= BLOCK);
        (tape.output_gradient(step).iter_mut().zip(&factors))
            .for_each(|(gradient, factor)| *gradient = counts * factor);
    }
    let mut gradient = AlignedBuffer::new(weights.len());
    let packed = Weights::new(&topology, &weights);
    tape.forward(&packed, &mut State::new(&topology), steps);
    tape.backward(&packed, steps, &mut gradient);
    for layer in &topology.layers {
        let ratio = slope_ratio(&weights, &gradient, layer.weights.clone(), |moved| {
            tape.forward(
                &Weights::new(&topology, moved),
                &mut State::new(&topology),
                steps,
            );
            let terms = (BLOCK..steps).flat_map(|step| tape.output(step).iter().zip(&factors));
            terms
                .map(|(output, factor)| f64::from(output * factor))
                .sum::<f64>() as f32
        });
        assert!((ratio - 1.0).abs() < 0.1, "{ratio} at {:?}", layer.weights);
    }
}

fn rollout(topology: &Topology, frame: usize, is_live: bool, known: Known) -> Rollout {
    let clean = voice(1.5, RATE);
    let noisy = vec![mixed(&clean, &fan(2, 1.5, RATE, 0.02))];
    let scene = Scene {
        rate: RATE,
        frame,
        is_live,
        clean,
        noisy,
        known,
        group: Group::Other,
    };
    Rollout::new(scene, State::new(topology), &mut Rng::new(0))
}

#[test]
fn the_gain_curves_gradient_is_the_slope_of_the_loss() {
    let topology = Topology::new(DESIGN);
    let (weights, mut workspace) = (
        initial_weights(&topology, &mut Rng::new(1)),
        Workspace::new(&topology),
    );
    for is_live in [false, true] {
        let mut first_segment = |weights: &[f32], gradient: &mut [f32]| {
            let mut rollout = rollout(
                &topology,
                2048,
                is_live,
                Known::Profile(fan(3, 0.5, RATE, 0.02)),
            );
            let weights = Weights::new(&topology, weights);
            rollout.forward(&weights, &mut workspace);
            let loss = rollout.evaluate();
            rollout.backward(&weights, &mut workspace, gradient);
            loss
        };
        let [mut gradient, mut unused] = [(); 2].map(|()| AlignedBuffer::new(weights.len()));
        first_segment(&weights, &mut gradient);
        let last = topology.layers[topology.layers.len() - 1].weights.clone();
        let ratio = slope_ratio(&weights, &gradient, last, |moved| {
            first_segment(moved, &mut unused)
        });
        assert!((ratio - 1.0).abs() < 0.1, "{ratio}, live {is_live}");
    }
}

#[test]
fn the_engine_gives_the_trainers_output_but_for_rounding() {
    let topology = Topology::new(DESIGN);
    let weights = Weights::new(&topology, &decode(SHIPPED, &topology).unwrap());
    let mut workspace = Workspace::new(&topology);
    for (frame, is_live) in [(2048, false), (2048, true), (512, false), (8192, false)] {
        let mut rollout = rollout(&topology, frame, is_live, Known::Nothing);
        rollout.synthesis.is_floor_soft = false;
        while !rollout.is_finished() {
            rollout.forward(&weights, &mut workspace);
        }
        let mut config = config(&rollout.scene);
        config.hum = Hum::Off;
        let product = clean(RATE, &config, &Profile::empty(), &rollout.scene.noisy[0]);
        let len = samples(1.1);
        let match_db = snr_db(&rollout.synthesis.output().0[..len], &product[..len]);
        assert!(match_db > 35.0, "{match_db} dB at {frame}, live {is_live}");
    }
}
