//! Shares a hop's work out evenly over its sub-blocks, so that no callback has much of it.

use super::block_sizes::SUB_BLOCKS_PER_HOP;

/// A piece of a hop's work. Its numbers are a source and a partition.
#[derive(Clone, Copy)]
pub enum Step {
    /// FFT of a source's newest frame.
    AnalyseSource(usize),
    /// FFT of the main input's.
    AnalyseMain,
    Predict(usize, usize),
    /// Weigh the error of the prediction.
    ComputeError,
    /// Measure changes of the whole path.
    DetectPathChange,
    /// The three stages of delay estimation.
    Correlate(usize),
    FindPeaks(usize),
    EstimateDelay,
    /// Measure whose sound it is that the sidechain has late.
    FindOrigin,
    Correct(usize, usize),
    UpdatePrior(usize, usize),
    /// With true, taps that have drifted out are carried over.
    Constrain(usize, usize, bool),
    /// The three stages of preparing the next hop's output.
    ConvolveTail(usize, usize),
    Tail,
    Head(usize),
}

impl Step {
    /// Roughly the microseconds that it takes at 48 kHz. Only the ratios matter.
    fn cost(self) -> usize {
        match self {
            Self::ConvolveTail(..) | Self::EstimateDelay => 1,
            Self::Predict(..) | Self::Correct(..) | Self::UpdatePrior(..) => 3,
            Self::AnalyseSource(_) | Self::AnalyseMain | Self::Tail | Self::DetectPathChange => 7,
            Self::Correlate(_) | Self::FindPeaks(_) | Self::Head(_) => 12,
            Self::ComputeError | Self::FindOrigin | Self::Constrain(_, _, false) => 15,
            Self::Constrain(_, _, true) => 28,
        }
    }
}

/// The most steps in a hop for one source of one channel.
pub fn most_steps(partitions: usize) -> usize {
    const PER_PARTITION: usize = 5;
    const OTHERS: usize = 9;
    PER_PARTITION * partitions + OTHERS
}

pub struct Schedule {
    /// Each with the main channel that it is for.
    steps: Vec<(usize, Step)>,
    done: usize,
    cost: usize,
    spent: usize,
}

impl Schedule {
    pub fn new(capacity: usize) -> Self {
        Self {
            steps: Vec::with_capacity(capacity),
            done: 0,
            cost: 0,
            spent: 0,
        }
    }

    pub fn clear(&mut self) {
        self.steps.clear();
        (self.done, self.cost, self.spent) = (0, 0, 0);
    }

    /// Drops what is left of the main channels' work, which comes after the sources'.
    pub fn drop_channels(&mut self) {
        let analyses = self
            .steps
            .iter()
            .take_while(|(_, step)| matches!(step, Step::AnalyseSource(_)));
        self.steps.truncate(analyses.count());
    }

    pub fn add(&mut self, channel: usize, step: Step) {
        debug_assert!(self.steps.len() < self.steps.capacity());
        self.steps.push((channel, step));
        self.cost += step.cost();
    }

    /// The next step, if it is due by the end of this sub-block of the hop.
    pub fn next_due(&mut self, sub_block: usize) -> Option<(usize, Step)> {
        // The first sub-block has the hop's planning to do.
        let due = self.cost * sub_block / (SUB_BLOCKS_PER_HOP - 1);
        let &(channel, step) = self.steps.get(self.done).filter(|_| self.spent < due)?;
        self.done += 1;
        self.spent += step.cost();
        Some((channel, step))
    }
}
