//! Tells a filter that has gone wrong for good from one that overshoots for a moment.

/// An error counts if it is this many times the output's limit.
const FAR_OVER: f32 = 4.0;
/// The filter has diverged when so many more samples have counted than not.
const LASTING_SAMPLES: u32 = 8192;

#[derive(Clone, Copy, Default)]
pub struct DivergenceDetector(u32);

impl DivergenceDetector {
    /// Counts a sample. Returns true once most of some thousands have been far over the limit.
    #[inline(always)]
    pub fn has_diverged(&mut self, error: f32, limit: f32) -> bool {
        // A silent input is no fault of the filter's.
        let is_over = error.abs() > FAR_OVER * limit && limit > 0.0;
        self.0 = if is_over {
            self.0 + 1
        } else {
            self.0.saturating_sub(1)
        };
        self.0 > LASTING_SAMPLES || !error.is_finite()
    }
}
