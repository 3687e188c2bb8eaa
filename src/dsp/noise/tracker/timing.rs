//! When the tracker works, which hardly depends on the rate, the frame or the hop.

use crate::dsp::stft::Grid;

/// The time from one step to the next, as nearly as the hop allows.
pub const STEP_S: f32 = 2048.0 / 48_000.0;

/// The tracker takes a frame every half frame, or more often if frames are long. A step is made
/// from the mean of a few of those.
#[derive(Clone, Copy, Default)]
pub struct Timing {
    pub hops_per_frame: usize,
    pub frames_per_step: usize,
    /// From one frame that is taken to the next.
    pub frame_interval_s: f32,
    pub step_s: f32,
}

impl Timing {
    pub fn new(grid: Grid) -> Self {
        let count = |interval_s: f32| ((STEP_S / interval_s).round() as usize).max(1);
        let hops_per_frame = count(grid.hop_s()).min(grid.frame / 2 / grid.hop);
        let frame_interval_s = hops_per_frame as f32 * grid.hop_s();
        let frames_per_step = count(frame_interval_s);
        Self {
            hops_per_frame,
            frames_per_step,
            frame_interval_s,
            step_s: frames_per_step as f32 * frame_interval_s,
        }
    }
}
