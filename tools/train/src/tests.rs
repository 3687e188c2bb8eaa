//! Holds the trainer to its own loss, and the product to the trainer.

use test_signals::{RATE, fan, mixed, samples, snr_db, voice};
use unhiss::dsp::Profile;
use unhiss::dsp::training::{AlignedBuffer, MODEL, Network, SHIPPED};
use unhiss::offline::{clean, learn};

use crate::backward::transpose;
use crate::checkpoint::decode;
use crate::example::settings;
use crate::rng::Rng;
use crate::rollout::{Rollout, Tape};
use crate::scene::{Estimate, Group, Scene};
use crate::signal::{add, power};

fn scene(frame: usize, is_live: bool, estimate: Estimate) -> Scene {
    // The faint noise of its own keeps the take from having a pause.
    let clean = mixed(&voice(2.2, RATE), &fan(1, 2.2, RATE, 0.001));
    Scene {
        rate: RATE,
        frame,
        is_live,
        floor: 0.1,
        noisy: vec![mixed(&clean, &fan(2, 2.2, RATE, 0.02))],
        clean,
        estimate,
        is_speech: true,
        group: Group::Other,
    }
}

fn first_segment(is_live: bool, weights: &[f32], tape: &mut Tape) -> (f32, AlignedBuffer) {
    let sample = vec![fan(3, 0.5, RATE, 0.02)];
    let scene = scene(2048, is_live, Estimate::Profile(sample));
    let mut rollout = Rollout::new(scene, &mut Rng::new(0));
    let [mut transposed, mut gradient] = [(); 2].map(|()| AlignedBuffer::new(weights.len()));
    transpose(&tape.topology, weights, &mut transposed);
    rollout.forward(weights, tape);
    (rollout.backward(&transposed, tape, &mut gradient), gradient)
}

#[test]
fn each_layers_gradient_matches_the_finite_difference_of_the_loss() {
    let mut tape = Tape::default();
    // With untrained weights the deep layers move the loss by no more than its rounding.
    let weights = decode(SHIPPED, &tape.topology).unwrap();
    let layers: Vec<_> = tape
        .topology
        .layers
        .iter()
        .map(|layer| layer.weights.clone())
        .collect();
    for is_live in [false, true] {
        let (_, gradient) = first_segment(is_live, &weights, &mut tape);
        for layer in &layers {
            let gradients = &gradient[layer.clone()];
            let steepness = (power(gradients) * gradients.len() as f32).sqrt();
            let [up, down] = [0.003, -0.003].map(|distance| {
                let mut moved = AlignedBuffer::copy_of(&weights);
                add(&mut moved[layer.clone()], gradients, distance / steepness);
                first_segment(is_live, &moved, &mut tape).0
            });
            let ratio = (up - down) / 0.006 / steepness;
            assert!(
                (ratio - 1.0).abs() < 0.05,
                "{ratio} at {layer:?}, live {is_live}"
            );
        }
    }
}

/// How well the engine's output matches the trainer's, for each frame size, live or not, and learned
/// or not.
fn matches_db(has_products_network: bool) -> Vec<((usize, bool, bool), f32)> {
    let mut tape = Tape::default();
    let weights = decode(SHIPPED, &tape.topology).unwrap();
    let sample = fan(3, 2.0, RATE, 0.02);
    let mut matches = Vec::new();
    for (frame, is_live) in [(2048, false), (2048, true), (512, false), (8192, false)] {
        for is_learned in [true, false] {
            let estimate = match is_learned {
                true => Estimate::Profile(vec![sample.clone()]),
                false => Estimate::Tracker(1.0),
            };
            let scene = scene(frame, is_live, estimate);
            let settings = settings(&scene);
            let profile = match is_learned {
                true => learn(RATE, &settings, &[&sample]),
                false => Profile::empty(),
            };
            let product = clean(RATE, &settings, &profile, &scene.noisy[0]);

            let mut rollout = Rollout::new(scene, &mut Rng::new(0));
            rollout.synthesis.is_floor_soft = false;
            rollout.rules = Some(Default::default());
            rollout.network = has_products_network.then(|| Network::new(&MODEL));
            while !rollout.is_finished() {
                rollout.forward(&weights, &mut tape);
            }
            let len = samples(1.8);
            let match_db = snr_db(&rollout.synthesis.output().0[..len], &product[..len]);
            matches.push(((frame, is_live, is_learned), match_db));
        }
    }
    matches
}

/// The trainer's profile is the plain mean of its own frames, which the engine's is only near.
const LEARNED_MATCH_DB: f32 = 35.0;

#[test]
fn the_engine_gives_the_trainers_output_but_for_its_rounding_to_16_bits() {
    for (case @ (.., is_learned), match_db) in matches_db(false) {
        let wanted_db = if is_learned { LEARNED_MATCH_DB } else { 60.0 };
        assert!(match_db > wanted_db, "{match_db} dB at {case:?}");
    }
}

#[test]
fn around_the_same_network_the_engine_gives_the_trainers_output() {
    for (case @ (.., is_learned), match_db) in matches_db(true) {
        let wanted_db = if is_learned { LEARNED_MATCH_DB } else { 80.0 };
        assert!(match_db > wanted_db, "{match_db} dB at {case:?}");
    }
}
