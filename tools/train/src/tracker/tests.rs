//! Holds the tracker's trainer to its own loss.

use test_signals::{RATE, fan, voice};
use unhiss::dsp::training::tracker::SHIPPED;

use super::*;
use crate::checkpoint::decode;
use crate::corpus::Sound;
use crate::trainer::initial_weights;

/// A generated voice for every performance, and a fan for every noise.
fn corpus() -> Corpus {
    let clip =
        |samples: Vec<f32>| vec![samples.iter().map(|sample| (3e4 * sample) as i16).collect()];
    let mut kinds = vec![clip(fan(1, 8.0, RATE, 0.02)); Sound::ChangingAmbience as usize + 1];
    for sound in [
        Sound::Speech,
        Sound::CleanSpeech,
        Sound::Song,
        Sound::Music,
        Sound::Piece,
    ] {
        kinds[sound as usize] = clip(voice(3.0, RATE));
    }
    Corpus::new(kinds)
}

#[test]
fn a_few_updates_lower_the_loss_and_the_shipped_weights_do_better_still() {
    let (corpus, mut network, mut rng) = (corpus(), Unrolled::new(), Rng::new(1));
    let examples = [(); 4].map(|()| draw(&corpus, &mut rng));
    let mut weights = initial_weights(&network.topology, &mut rng);
    let shipped = decode(SHIPPED, &network.topology).unwrap();
    let mut optimiser = Optimiser::new(&network.topology);
    let mut transposed = AlignedBuffer::new(weights.len());
    let mut total_loss = |weights: &[f32], optimiser: &mut Optimiser| -> f32 {
        transpose(&network.topology, weights, &mut transposed);
        let losses = examples.iter().map(|example| {
            let (loss, gradients) = loss::evaluate(example, &network.forward(weights, example));
            optimiser.add(&network.backward(&transposed, &gradients));
            loss
        });
        losses.sum()
    };
    let losses = [(); 16].map(|()| {
        let loss = total_loss(&weights, &mut optimiser);
        optimiser.step(&mut weights, 0.05);
        loss
    });
    assert!(losses[15] < 0.9 * losses[0], "{losses:?}");
    let shipped_loss = total_loss(&shipped, &mut optimiser);
    assert!(
        shipped_loss < losses[15],
        "{shipped_loss} against {losses:?}"
    );
}
