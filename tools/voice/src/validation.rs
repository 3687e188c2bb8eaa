//! Scores weights on fixed scenes of talkers, noises and rooms that are held out of training.

use unhiss::dsp::training::{FlushToZero, Topology};
use unhiss_train::rng::Rng;

use crate::corpus::Corpus;
use crate::network::{State, Weights};
use crate::rollout::{Rollout, Workspace};
use crate::scene::{Group, Scene};

const SCENES: usize = 160;
/// In the order of [`Group`].
const NAMES: [&str; 5] = ["unknown", "profile", "clean", "live", "other"];

/// A line with the mean loss of a segment, and for each group its SNR improvement (for clean
/// scenes, the SNR) and its disturbance, which is about what PESQ falls short of 4.5 by.
pub fn report(corpus: &Corpus, topology: &Topology, weights: &[f32]) -> String {
    let _flush = FlushToZero::enter();
    let (weights, mut workspace) = (Weights::new(topology, weights), Workspace::new(topology));
    let (mut rng, mut groups, mut losses) = (Rng::new(0), [[0.0; 3]; NAMES.len()], Vec::new());
    for _ in 0..SCENES {
        let mut rollout = Rollout::new(
            Scene::draw(corpus, &mut rng),
            State::new(topology),
            &mut rng,
        );
        let (mut loss, mut segments) = (0.0, 0.0);
        while !rollout.is_finished() {
            rollout.forward(&weights, &mut workspace);
            (loss, segments) = (rollout.evaluate(), segments + 1.0);
        }
        losses.push(loss / segments);
        let ([error, _, any, added], [clean, noise]) = (rollout.loss.means(), rollout.loss.powers);
        let before = if rollout.scene.group == Group::Clean {
            clean
        } else {
            noise
        };
        let [scenes, gain_db, disturbance] = &mut groups[rollout.scene.group as usize];
        *scenes += 1.0;
        *gain_db += (10.0 * (before / error).log10()).min(50.0);
        *disturbance += 0.1 * any.sqrt() + 0.031 * added.sqrt();
    }
    let columns = NAMES
        .iter()
        .zip(groups)
        .map(|(name, [scenes, gain_db, disturbance])| {
            format!(
                " | {name} {:.2} dB {:.3}",
                gain_db / scenes,
                disturbance / scenes
            )
        });
    format!(
        " loss {:.4}{}",
        losses.iter().sum::<f32>() / SCENES as f32,
        columns.collect::<String>()
    )
}
