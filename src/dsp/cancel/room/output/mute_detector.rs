//! Notices that the main input has been faded out, as hosts do at Stop and on Mute.
//!
//! The room rings on in the prediction, and the filter would take that for a path that has gone.

use crate::dsp::cancel::room::block_sizes::BlockSizes;

// No suite fades: `tests/cancel/room.rs` judges these, and `moved` shows false alarms.
const ENERGY_S: f32 = 0.002;
/// The main input is muted if it has less than this fraction of the predicted spill's energy.
const MUTED_FRACTION: f32 = 0.01;
/// And counts as such for this long after, so that it has left the filter's window.
const HOLD_S: f32 = 0.07;
/// What lasts longer is no fade: the loudspeaker has been turned down.
const LONGEST_S: f32 = 0.6;

#[derive(Default)]
pub struct MuteDetector {
    main: f32,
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
        let is_faint = self.main < MUTED_FRACTION * self.spill;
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
