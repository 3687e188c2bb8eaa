//! What the time-domain filters are given to work on.

/// The most taps that `lms` and `nlms` take, and so the most of the reference that is kept.
pub const HISTORY: usize = 4096;

/// Some samples of one channel, and how to treat them.
pub struct Block<'a> {
    pub main: &'a [f32],
    /// [`HISTORY`] samples from before `main`, then one for each of `main`.
    pub reference: &'a [f32],
    /// The most that the output may be at each sample.
    pub limits: &'a [f32],
    /// Receives the prediction `wᵀx`.
    pub spill: &'a mut [f32],
    pub taps: usize,
    /// `μ`; none while frozen.
    pub step: Option<f32>,
}
