//! The optimal fixed filter from a reference to its spill: the solution of the Wiener–Hopf
//! equations `R_xx·w = r_xd`, with the correlations taken over the whole file. It is the point to
//! which LMS and RLS converge while the path holds still.

mod correlation;
mod solve;

use crate::cli::block::{BLOCK_FRAMES, Block};
use crate::cli::failure::Result;
use crate::cli::read::Reader;
use crate::dsp::LearnedPath;
use correlation::Correlations;
use realfft::RealFftPlanner;

/// A filter of `taps` for each channel, from the reference's channel that `lms` pairs it with.
pub fn solve(mut main: Reader, mut reference: Reader, taps: usize) -> Result<LearnedPath> {
    let layout = main.format.layout(reference.format.channels);
    let mut planner = RealFftPlanner::new();
    let new = |_| Correlations::new(&mut planner, taps, BLOCK_FRAMES);
    let mut channels: Vec<Correlations> = (0..layout.channels).map(new).collect();
    let mut desired = Block::new(layout.channels);
    let mut sources = Block::new(layout.sidechain_channels);
    while main.read(&mut desired, BLOCK_FRAMES)? > 0 {
        reference.read(&mut sources, desired.frames())?;
        sources.resize(desired.frames());
        let pairs = sources.channels.iter().cycle().zip(&desired.channels);
        for (correlations, (x, d)) in channels.iter_mut().zip(pairs) {
            correlations.add(x, d);
        }
    }
    let filter = |correlations: &Correlations| {
        let [r_xx, r_xd] = correlations.lags(&mut planner);
        let filter = solve::filter(r_xx, r_xd, &correlations.history);
        filter.into_iter().map(|tap| tap as f32).collect()
    };
    let filters: Vec<Vec<f32>> = channels.iter().map(filter).collect();
    Ok(LearnedPath::from_taps(layout, &filters))
}
