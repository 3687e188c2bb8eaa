//! How loud the main input is against the sidechain, which bounds the gain of any path between.

use super::partition::PriorBounds;
use crate::dsp::cancel::room::block_sizes::{BlockSizes, PerBand};
use crate::dsp::math::TINY_POWER;

// Judged by `bleed` and `twomic`; the glitches by `tests/cancel/robustness.rs`.
const MEMORY_S: f32 = 10.0;
/// How long a glitch is taken to last.
const GLITCH_S: f32 = 0.3;
/// How fast a room is expected to die away, before it is known.
const DECAY_DB_PER_S: f32 = 50.0;
/// The fraction of the main input that is taken for spill, before that is known.
const SPILL_FRACTION: f32 = 0.3;
/// No partition of a usual room is taken to hold less than this fraction of it.
const LEAST_ROOM_FRACTION: f32 = 1e-4;
/// The upper bound of a path's power gain, over the ratio of the inputs' powers.
const BOUND_MARGIN: f32 = 4.0;
/// A glitch has this many times the power of full scale, and so many times the long sums.
const GLITCH_OVER_FULL_SCALE: f32 = 16.0;
const GLITCH_OVER_SUMS: f32 = 10.0;
/// A second glitch counts once this many times the first one's length has passed.
const GLITCH_SPACING: usize = 4;

/// Long sums of both inputs' power in each band.
#[derive(Default)]
pub struct PathGainPrior {
    main: PerBand,
    sidechain: PerBand,
    /// The hops since a recent glitch began.
    since_glitch: Option<usize>,
}

impl PathGainPrior {
    /// Whether this hop, or one of the last `echo_hops`, holds a glitch: a moment far above both
    /// full scale and all that came before. It would outweigh minutes of sound.
    pub fn has_glitch(
        &mut self,
        sizes: BlockSizes,
        main: &PerBand,
        sidechain: &PerBand,
        echo_hops: usize,
    ) -> bool {
        let far_above_full_scale = GLITCH_OVER_FULL_SCALE * (sizes.frame() as f32).powi(2);
        let is_wild =
            |sums, powers| total(powers) > far_above_full_scale.max(GLITCH_OVER_SUMS * total(sums));
        let glitch_hops = echo_hops + sizes.samples(GLITCH_S) / sizes.hop();
        // What is still that loud afterwards is signal, and is given time to enter the sums.
        self.since_glitch = (self.since_glitch.map(|hops| hops + 1))
            .filter(|&hops| hops < GLITCH_SPACING * glitch_hops)
            .or((is_wild(&self.main, main) || is_wild(&self.sidechain, sidechain)).then_some(0));
        self.since_glitch.is_some_and(|hops| hops < glitch_hops)
    }

    pub fn update(&mut self, sizes: BlockSizes, main: &PerBand, sidechain: &PerBand) {
        let decay = sizes.decay(sizes.hop(), MEMORY_S);
        for (sums, powers) in [(&mut self.main, main), (&mut self.sidechain, sidechain)] {
            for (sum, power) in sums.iter_mut().zip(powers) {
                *sum = decay * *sum + power;
            }
        }
    }

    /// The main input's power over the sidechain's.
    pub fn overall_ratio(&self) -> f32 {
        ratio(total(&self.main), total(&self.sidechain))
    }

    /// The main input's power over the sidechain's, in a typical band or overall if that is more.
    pub fn usual_ratio(&self, sizes: BlockSizes) -> f32 {
        let mut ratios: PerBand =
            std::array::from_fn(|band| ratio(self.main[band], self.sidechain[band]));
        let ratios = &mut ratios[..sizes
            .bands()
            .take_while(|band| band.start < sizes.low_bins())
            .count()];
        let median = *ratios
            .select_nth_unstable_by(ratios.len() / 2, f32::total_cmp)
            .1;
        median.max(self.overall_ratio())
    }

    /// For the partition that comes `after_onset` partitions after the one where the path begins.
    /// A filter that has converged is given no upper bound.
    pub fn bounds(&self, sizes: BlockSizes, after_onset: usize, is_converged: bool) -> PriorBounds {
        let fraction = usual_fraction(sizes, after_onset);

        let overall = self.overall_ratio();
        let mut bounds = PriorBounds {
            likely: PerBand::default(),
            most: [f32::MAX; _],
        };
        for band in 0..bounds.likely.len() {
            let own = ratio(self.main[band], self.sidechain[band]);
            bounds.likely[band] = SPILL_FRACTION * fraction * (overall * own).sqrt();
            if !is_converged {
                bounds.most[band] = BOUND_MARGIN * fraction.sqrt() * overall.max(own);
            }
        }
        bounds
    }
}

/// The fraction of a usual room's energy that lies this many partitions after its onset.
pub fn usual_fraction(sizes: BlockSizes, after_onset: usize) -> f32 {
    let decay = 10f32.powf(-0.1 * DECAY_DB_PER_S * sizes.seconds(sizes.partition));
    ((1.0 - decay) * decay.powi(after_onset as i32)).max(LEAST_ROOM_FRACTION)
}

fn ratio(main: f32, sidechain: f32) -> f32 {
    (main / (sidechain + TINY_POWER)).min(1e12)
}

fn total(powers: &PerBand) -> f32 {
    powers.iter().sum()
}
