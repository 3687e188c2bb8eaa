//! Shares a hop's work out evenly over its ticks, so that no callback has much of it.

use super::geometry::TICKS_PER_HOP;

/// A piece of a hop's work. Its numbers are a source and a partition.
#[derive(Clone, Copy)]
pub enum Step {
    /// Transform a source's newest frame.
    Analyse(usize),
    /// Transform the main input's.
    Listen,
    Predict(usize, usize),
    /// Weigh the error of the prediction.
    Compare,
    /// Measure changes of the whole path.
    Watch,
    /// The three stages of finding the delay.
    Correlate(usize),
    Look(usize),
    Conclude,
    Correct(usize, usize),
    Review(usize, usize),
    /// With true, taps that have drifted out are carried over.
    Constrain(usize, usize, bool),
    /// The three stages of preparing the next hop's output.
    Project(usize, usize),
    Tail,
    Head(usize),
}

impl Step {
    /// Roughly the microseconds that it takes at 48 kHz. Only the ratios matter.
    fn cost(self) -> usize {
        match self {
            Self::Project(..) | Self::Conclude => 1,
            Self::Predict(..) | Self::Correct(..) | Self::Review(..) => 3,
            Self::Analyse(_) | Self::Listen | Self::Tail | Self::Watch => 7,
            Self::Correlate(_) | Self::Look(_) | Self::Head(_) => 12,
            Self::Compare | Self::Constrain(_, _, false) => 15,
            Self::Constrain(_, _, true) => 28,
        }
    }
}

pub struct Schedule {
    /// Each with the main channel that it is for.
    steps: Vec<(usize, Step)>,
    done: usize,
    cost: usize,
    spent: usize,
}

impl Schedule {
    pub fn new(most_steps: usize) -> Self {
        Self {
            steps: Vec::with_capacity(most_steps),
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
            .take_while(|(_, step)| matches!(step, Step::Analyse(_)));
        self.steps.truncate(analyses.count());
    }

    pub fn add(&mut self, channel: usize, step: Step) {
        debug_assert!(self.steps.len() < self.steps.capacity());
        self.steps.push((channel, step));
        self.cost += step.cost();
    }

    /// The next step, if it is due by the end of this tick of the hop.
    pub fn next_due(&mut self, tick: usize) -> Option<(usize, Step)> {
        // The first tick has the hop's planning to do.
        let due = self.cost * tick / (TICKS_PER_HOP - 1);
        let &(channel, step) = self.steps.get(self.done).filter(|_| self.spent < due)?;
        self.done += 1;
        self.spent += step.cost();
        Some((channel, step))
    }
}
