//! What the room canceller has found: when the spill arrives, and the plot of its path.

use super::Room;
use super::channel::Channel;
use super::delay::{Lateness, Origin};
use super::output::Choice;
use crate::dsp::cancel::impulse_plot::ImpulsePlot;

/// When the spill reaches the canceller, over all channels. Times are in samples.
#[derive(Clone, Copy, Debug, Default)]
pub struct Arrival {
    /// How long after the sidechain it begins, in the channel where that is soonest.
    pub onset: Option<usize>,
    /// By how much the sidechain comes after it, in the channel where that is most.
    pub late: Option<Lateness>,
    /// Whether the sidechain holds the main input's own sound.
    pub hears_performer: bool,
    /// Whether that is what the filter has in time, and would cancel.
    pub is_own_sound: bool,
    pub is_cancelling: bool,
}

impl Room {
    pub fn arrival(&self) -> Arrival {
        let lateness = || self.channels.iter().filter_map(Channel::lateness);

        let is_own_sound = self
            .channels
            .iter()
            .any(|channel| channel.adapter.estimate.is_own_sound);
        Arrival {
            onset: self
                .channels
                .iter()
                .filter_map(Channel::earliest_delay)
                .min(),
            late: lateness()
                .filter(|late| late.origin != Origin::Main)
                .max_by_key(|late| late.onset),

            hears_performer: lateness().any(|late| late.origin == Origin::Main) || is_own_sound,
            is_own_sound,
            is_cancelling: self.channels.iter().any(Channel::is_cancelling),
        }
    }

    /// The earliest of the channels' delays.
    pub fn delay_samples(&self) -> Option<usize> {
        self.channels
            .iter()
            .filter_map(Channel::delay_samples)
            .min()
    }

    /// The delay up to which the filters reach.
    pub fn reach_samples(&self) -> usize {
        let onsets = self
            .channels
            .iter()
            .map(|channel| channel.adapter.filter.onset);
        onsets.max().unwrap_or(0) + self.tail
    }

    pub fn draw(&self, plot: &mut ImpulsePlot) {
        self.channels.iter().for_each(|channel| channel.draw(plot));
    }
}

impl Channel {
    /// The delay that the estimator has found, or that of the strongest tap in use.
    fn delay_samples(&self) -> Option<usize> {
        match self.selector.best() {
            Choice::Nothing => self.adapter.estimate.onset,
            Choice::Long => {
                (self.adapter.estimate.onset).or_else(|| self.adapter.filter.peak_tap())
            }
            Choice::Short => (self.short_taps())
                .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
                .map(|(delay, _)| delay),
        }
    }

    /// The same, or that of the long filter's strongest tap if it has converged on an earlier one.
    fn earliest_delay(&self) -> Option<usize> {
        let is_converged = self.selector.is_converged() && self.selector.best() == Choice::Long;
        let peak = is_converged
            .then(|| self.adapter.filter.peak_tap())
            .flatten();
        self.delay_samples()
            .map(|delay| delay.min(peak.unwrap_or(delay)))
    }

    /// A sidechain that a short filter is cancelling only seems late, because it repeats itself.
    fn lateness(&self) -> Option<Lateness> {
        (self.adapter.estimate.late).filter(|_| self.selector.choice() != Choice::Short)
    }

    fn draw(&self, plot: &mut ImpulsePlot) {
        match self.selector.best() {
            Choice::Nothing => {}
            Choice::Long => {
                (self.adapter.filter.envelope()).for_each(|(taps, tap)| plot.draw(taps, tap))
            }
            Choice::Short => self
                .short_taps()
                .for_each(|(delay, tap)| plot.draw(delay..delay + 1, tap)),
        }
    }

    fn short_taps(&self) -> impl Iterator<Item = (usize, f32)> {
        self.short_filter.taps(0).chain(self.short_filter.taps(1))
    }
}
