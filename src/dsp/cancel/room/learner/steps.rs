//! What each step does.

use super::{Learner, Orders};
use crate::dsp::cancel::room::geometry::PerBand;
use crate::dsp::cancel::room::levels::usual_share;
use crate::dsp::cancel::room::partition::Guess;
use crate::dsp::cancel::room::schedule::Step;
use crate::dsp::cancel::room::source::Source;
use crate::dsp::cancel::room::{Bench, Pace};
use crate::dsp::delay_line::DelayLine;

/// What the steps read.
pub struct Context<'a> {
    pub sources: &'a [Source],
    pub main: &'a DelayLine,
    /// The samples since the hop's end.
    pub age: usize,
    /// None while frozen.
    pub pace: Option<Pace>,
    /// Whether the long filter is known to help.
    pub is_proven: bool,
    /// From 1 for sources that are independent to 2 for two that are the same sound.
    pub overlap: f32,
}

impl Learner {
    pub fn work(&mut self, step: Step, context: &Context, bench: &mut Bench) {
        let geometry = self.geometry;
        let pace = context.pace.filter(|_| self.orders.learns);
        match step {
            Step::Listen => self.listen(context, bench),
            Step::Predict(source, index) => self.predict(source, index, context),
            Step::Compare => self.compare(context, bench),
            Step::Watch => {
                let is_known = context.is_proven || self.finding.onset.is_some();
                let kept = pace
                    .filter(|_| is_known)
                    .and_then(|_| self.watch.update(&self.innovation, bench));
                self.orders.fade = kept.map(|kept| (kept, self.filter.power_gain()));
            }
            Step::Correlate(source) => {
                if source == 0 {
                    self.finder
                        .update(self.orders.learns.then_some(&self.innovation));
                }
                let first = self.filter.span().start;
                self.finder
                    .correlate(source, &context.sources[source], first, bench);
            }
            Step::Look(source) => self.finder.look(source, bench),
            Step::Conclude => self.conclude(context),
            Step::Correct(source, index) => self.correct(source, index, context),
            Step::Review(source, index) => {
                let guess = self.guess(index, context);
                if let (Some(pace), Some(partition)) = (pace, self.filter.get_mut(source, index))
                    && partition.is_loose
                {
                    let ageing = (pace.ageing_per_s * self.orders.review_s).min(0.5);
                    partition.review(geometry, &guess, ageing, &mut bench.row);
                }
            }
            Step::Constrain(source, index, carries) => match self.filter.get_mut(source, index) {
                Some(partition) if !partition.is_loose => {}
                Some(partition) if !carries => partition.constrain(geometry, &mut bench.full),
                _ => self.filter.constrain_and_carry(source, index, bench),
            },
            Step::Analyse(_) | Step::Project(..) | Step::Tail | Step::Head(_) => {}
        }
    }

    fn guess(&self, index: usize, context: &Context) -> Guess {
        self.levels.guess(
            self.geometry,
            self.filter.after_onset(index),
            context.is_proven,
        )
    }

    fn listen(&mut self, context: &Context, bench: &mut Bench) {
        let main = self.innovation.begin(context.main, context.age, bench);
        let sidechain: PerBand = std::array::from_fn(|band| {
            context
                .sources
                .iter()
                .map(|source| source.power[band])
                .sum()
        });
        // A muted microphone says nothing about the room.
        let newest = context.main.slice(context.age, self.geometry.hop());
        let spoiled_hops = 2 * self.filter.span().end + 4;
        let is_spoiled = self
            .levels
            .is_spoiled(self.geometry, &main, &sidechain, spoiled_hops);
        self.orders.learns = !is_spoiled && newest.iter().any(|&sample| sample != 0.0);
        self.orders.is_proven = context.is_proven;
        self.orders.reopens = std::mem::take(&mut self.has_to_reopen);
        if self.orders.learns && sidechain.iter().any(|&power| power > 0.0) {
            self.levels.update(self.geometry, &main, &sidechain);
        }
    }

    fn predict(&mut self, source: usize, index: usize, context: &Context) {
        let Some(frame) = context.sources[source].frame(index) else {
            return;
        };
        if self.filter.after_onset(index) == 0 {
            self.innovation.offer(frame);
        }
        if self.orders.learns && context.pace.is_some() {
            let guess = self.guess(index, context);
            self.filter.claim(source, index).heed(self.geometry, &guess);
        }
        if let Some(partition) = self.filter.get(source, index) {
            partition.predict(
                frame,
                &mut self.innovation.spill,
                &mut self.innovation.doubt,
            );
            if index + 1 == self.filter.span().end && self.filter.after_onset(index) > 1 {
                self.leftover.ring_on(&partition.weights, frame);
            }
        }
    }

    fn compare(&mut self, context: &Context, bench: &mut Bench) {
        let caution = context.pace.map_or(1.0, |pace| pace.caution);
        if self.innovation.finish(
            caution,
            context.overlap,
            self.levels.usual_ratio(self.geometry),
            bench,
        ) {
            let (spill, doubt) = self.innovation.spill_and_doubt();
            self.orders.is_done = self.calm.is_done(context.pace, spill, doubt);
            self.leftover
                .update(&self.innovation.doubt, &self.innovation.performer);
        } else {
            self.forget();
        }
    }

    fn conclude(&mut self, context: &Context) {
        let Some(finding) = self.finder.conclude(self.filter.span().len()) else {
            return;
        };
        let before = std::mem::replace(&mut self.finding, finding);
        if context.pace.is_none() {
            return;
        }
        self.has_to_reopen = finding.is_missing_spill;
        let (Some(onset), Some(before)) = (finding.onset, before.onset) else {
            return;
        };
        // A filter that works is never moved off its own strongest tap.
        let peak = self.filter.peak_tap().filter(|_| context.is_proven);
        let wanted = onset.min(peak.unwrap_or(onset));
        let near = self.geometry.partition / 4;
        if onset.abs_diff(before) < near && wanted.abs_diff(self.filter.onset) > near {
            self.filter.onset = wanted;
            self.finder.forget_error();
        }
    }

    fn correct(&mut self, source: usize, index: usize, context: &Context) {
        let Orders {
            learns,
            fade,
            reopens,
            turns,
            ..
        } = self.orders;
        let guess = reopens.then(|| self.guess(index, context));
        let after_onset = self.filter.after_onset(index);
        let (Some(_), Some(partition)) = (context.pace, self.filter.get_mut(source, index)) else {
            return;
        };
        if let Some(frame) = context.sources[source]
            .frame(index)
            .filter(|_| learns && !self.orders.is_done)
        {
            partition.correct(frame, &self.innovation.push, &self.innovation.trust);
        }
        if let Some((kept, gain)) = fade {
            let share = usual_share(self.geometry, after_onset);
            partition.fade(self.geometry, &gain.map(|gain| share * gain), kept);
        }
        if let Some(guess) = guess {
            partition.reopen(self.geometry, &guess);
        }
        if turns {
            partition.turn(&self.turn);
        }
    }
}
