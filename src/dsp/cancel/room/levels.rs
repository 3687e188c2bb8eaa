//! How loud the main input is against the sidechain, which bounds the gain of any path between.

use super::geometry::{Geometry, PerBand};
use super::partition::Guess;
use crate::dsp::math::TINY_POWER;

const MEMORY_S: f32 = 10.0;
/// How long a glitch is taken to last.
const GLITCH_S: f32 = 0.3;
/// How fast a room is expected to die away, before it is known.
const DECAY_DB_PER_S: f32 = 50.0;
/// The share of the main input that is taken for spill, before that is known.
const SPILL_SHARE: f32 = 0.3;

/// Long sums of both inputs' power in each band.
#[derive(Default)]
pub struct Levels {
    main: PerBand,
    sidechain: PerBand,
    /// The hops since a recent glitch began.
    since_glitch: Option<usize>,
}

impl Levels {
    /// Whether this hop, or one of the last `echo_hops`, holds a glitch: a moment far above both full
    /// scale and all that came before. It would outweigh minutes of sound.
    pub fn is_spoiled(
        &mut self,
        geometry: Geometry,
        main: &PerBand,
        sidechain: &PerBand,
        echo_hops: usize,
    ) -> bool {
        let far_above_full_scale = 16.0 * (geometry.frame() as f32).powi(2);
        let is_wild = |sums, powers| total(powers) > far_above_full_scale.max(10.0 * total(sums));
        let spoiled_hops = echo_hops + geometry.samples(GLITCH_S) / geometry.hop();
        // What is still that loud afterwards is signal, and is given time to enter the sums.
        self.since_glitch = (self.since_glitch.map(|hops| hops + 1))
            .filter(|&hops| hops < 4 * spoiled_hops)
            .or((is_wild(&self.main, main) || is_wild(&self.sidechain, sidechain)).then_some(0));
        self.since_glitch.is_some_and(|hops| hops < spoiled_hops)
    }

    pub fn update(&mut self, geometry: Geometry, main: &PerBand, sidechain: &PerBand) {
        let memory = geometry.memory(geometry.hop(), MEMORY_S);
        for (sums, powers) in [(&mut self.main, main), (&mut self.sidechain, sidechain)] {
            for (sum, power) in sums.iter_mut().zip(powers) {
                *sum = memory * *sum + power;
            }
        }
    }

    /// The main input's power over the sidechain's, in a typical band or overall if that is more.
    pub fn usual_ratio(&self, geometry: Geometry) -> f32 {
        let mut ratios: PerBand =
            std::array::from_fn(|band| ratio(self.main[band], self.sidechain[band]));
        let ratios = &mut ratios[..geometry
            .bands()
            .take_while(|band| band.start < geometry.low_bins())
            .count()];
        let median = *ratios
            .select_nth_unstable_by(ratios.len() / 2, f32::total_cmp)
            .1;
        median.max(ratio(total(&self.main), total(&self.sidechain)))
    }

    /// For the partition that comes `after_onset` partitions after the one where the path begins.
    /// A filter that has proved itself is given no upper bound.
    pub fn guess(&self, geometry: Geometry, after_onset: usize, is_proven: bool) -> Guess {
        let share = usual_share(geometry, after_onset);

        let overall = ratio(total(&self.main), total(&self.sidechain));
        let mut guess = Guess {
            likely: PerBand::default(),
            most: [f32::MAX; _],
        };
        for band in 0..guess.likely.len() {
            let own = ratio(self.main[band], self.sidechain[band]);
            guess.likely[band] = SPILL_SHARE * share * (overall * own).sqrt();
            if !is_proven {
                guess.most[band] = 4.0 * share.sqrt() * overall.max(own);
            }
        }
        guess
    }
}

/// The share of a usual room's energy that lies this many partitions after its onset.
pub fn usual_share(geometry: Geometry, after_onset: usize) -> f32 {
    let decay = 10f32.powf(-0.1 * DECAY_DB_PER_S * geometry.seconds(geometry.partition));
    ((1.0 - decay) * decay.powi(after_onset as i32)).max(1e-4)
}

fn ratio(main: f32, sidechain: f32) -> f32 {
    (main / (sidechain + TINY_POWER)).min(1e12)
}

fn total(powers: &PerBand) -> f32 {
    powers.iter().sum()
}
