//! Notices that the main input has been faded out, as hosts do at Stop and on Mute.
//!
//! The room rings on in the prediction, and the filter would take that for a path that has gone.

use crate::dsp::cancel::room::block_sizes::BlockSizes;

// No suite fades: `tests/cancel/room.rs` judges these, and `twomic` shows false alarms.
const ENERGY_S: f32 = 0.002;
const USUAL_S: f32 = 0.1;
/// The main input is muted if it has less than this fraction of the predicted spill's energy, and
/// of its own usual energy: a prediction that has grown is the filter's fault.
const MUTED_FRACTION: f32 = 0.01;
/// And counts as such for this long after, so that it has left the filter's window.
const HOLD_S: f32 = 0.07;
/// What lasts longer is no fade: the loudspeaker has been turned down.
const LONGEST_S: f32 = 0.6;

#[derive(Default)]
pub struct MuteDetector {
    main: f32,
    usual_main: f32,
    spill: f32,
    held_s: f32,
    lasted_s: f32,
}

impl MuteDetector {
    /// Takes a sub-block's energies.
    pub fn update(&mut self, sizes: BlockSizes, main: f32, spill: f32) {
        let seconds = sizes.seconds(sizes.sub_block());
        let coefficient = (seconds / ENERGY_S).min(1.0);
        self.main += coefficient * (main - self.main);
        self.spill += coefficient * (spill - self.spill);
        self.usual_main += (seconds / USUAL_S).min(1.0) * (main - self.usual_main);
        let is_faint = self.main < MUTED_FRACTION * self.spill.min(self.usual_main);
        self.held_s = if is_faint {
            HOLD_S
        } else {
            (self.held_s - seconds).max(0.0)
        };
        self.lasted_s = if self.held_s > 0.0 {
            self.lasted_s + seconds
        } else {
            0.0
        };
    }

    pub fn is_muted(&self) -> bool {
        self.held_s > 0.0 && self.lasted_s < LONGEST_S
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether it is muted this long after both energies have gone from 1 to these.
    fn is_muted(main: f32, spill: f32, seconds: f32) -> bool {
        let (sizes, mut detector) = (BlockSizes::new(48_000.0), MuteDetector::default());
        for (main, spill, seconds) in [(1.0, 1.0, 1.0), (main, spill, seconds)] {
            (0..sizes.samples(seconds) / sizes.sub_block())
                .for_each(|_| detector.update(sizes, main, spill));
        }
        detector.is_muted()
    }

    #[test]
    fn only_a_recent_fall_of_the_main_input_alone_is_a_mute() {
        assert!(is_muted(1e-8, 1.0, 0.02) && is_muted(1e-8, 1.0, 0.5));
        assert!(!is_muted(1e-8, 1.0, 0.7), "it lasts");
        assert!(!is_muted(1e-8, 1e-8, 0.02), "both fall");
        assert!(!is_muted(1.0, 1e4, 0.02), "the prediction grows");
    }
}
