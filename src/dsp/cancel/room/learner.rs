//! A main channel's work of one hop, in steps small enough to share out over short blocks.

use std::f64::consts::PI;

use realfft::num_complex::{Complex32, Complex64};

use super::calm::Calm;
use super::filter::Filter;
use super::finder::{Finder, Finding};
use super::geometry::{Geometry, PerBand};
use super::innovation::Innovation;
use super::leftover::Leftover;
use super::levels::{Levels, usual_share};
use super::partition::Guess;
use super::schedule::Step;
use super::source::Source;
use super::spectrum::Spectrum;
use super::watch::Watch;
use super::{Bench, Pace};
use crate::dsp::history::History;

/// A long filter takes longer to get round its partitions.
const MOST_REVIEWS_PER_HOP: usize = 5;

/// What is settled when a hop begins.
#[derive(Clone, Copy)]
pub struct Hop {
    pub count: usize,
    pub sources: usize,
    pub tail: usize,
    /// None while frozen.
    pub pace: Option<Pace>,
}

/// The delay finder takes every second hop, so that its windows do not overlap.
pub fn is_whitened(hop_count: usize) -> bool {
    hop_count.is_multiple_of(2)
}

/// What the steps read.
pub struct Context<'a> {
    pub sources: &'a [Source],
    pub main: &'a History,
    /// The samples since the hop's end.
    pub age: usize,
    /// None while frozen.
    pub pace: Option<Pace>,
    /// Whether the long filter is known to help.
    pub is_proven: bool,
    /// From 1 for sources that are independent to 2 for two that are the same sound.
    pub overlap: f32,
}

/// What the measurements of this hop ask of every partition.
#[derive(Clone, Copy, Default)]
struct Orders {
    /// Whether there is sound in both inputs to learn from.
    learns: bool,
    /// And whether there is nothing left to learn from it.
    is_done: bool,
    is_proven: bool,
    /// The factor by which the path has changed, and its power gain before that.
    fade: Option<(f32, PerBand)>,
    reopens: bool,
    turns: bool,
    /// How long it is since a partition was last reviewed.
    review_s: f32,
}

pub struct Learner {
    geometry: Geometry,
    pub filter: Filter,
    pub leftover: Leftover,
    pub finding: Finding,
    levels: Levels,
    innovation: Innovation,
    watch: Watch,
    finder: Finder,
    orders: Orders,
    /// The transform of this hop's change of delay.
    turn: Spectrum,
    calm: Calm,
    has_to_reopen: bool,
}

impl Learner {
    pub fn new(geometry: Geometry, sources: usize) -> Self {
        Self {
            geometry,
            filter: Filter::new(geometry, sources),
            leftover: Leftover::new(geometry),
            finding: Finding::default(),
            levels: Levels::default(),
            innovation: Innovation::new(geometry),
            watch: Watch::new(geometry),
            finder: Finder::new(geometry, sources),
            orders: Orders::default(),
            turn: Spectrum::new(geometry.bins()),
            calm: Calm::default(),
            has_to_reopen: false,
        }
    }

    pub fn reset(&mut self) {
        self.leftover.reset();
        self.innovation.reset();
        self.watch.reset();
        self.finder.reset();
        // A proven filter is as proven after a reset.
        let is_proven = self.orders.is_proven;
        (self.orders, self.has_to_reopen) = (
            Orders {
                is_proven,
                ..Orders::default()
            },
            false,
        );
    }

    pub fn rewind(&mut self) {
        self.watch.drift.rewind();
    }

    pub fn forget(&mut self) {
        self.reset();
        self.orders = Orders::default();
        self.filter.forget();
        self.finder.forget();
        (self.finding, self.levels, self.calm) = Default::default();
        self.watch.forget();
    }

    /// Lists the hop's steps, up to those of the player.
    pub fn plan(&mut self, hop: Hop, mut add: impl FnMut(Step)) {
        let Hop {
            count,
            sources,
            tail,
            pace,
        } = hop;
        let (is_frozen, hop_s) = (pace.is_none(), self.geometry.seconds(self.geometry.hop()));
        self.filter.cover(tail, is_frozen);
        let span = self.filter.span();
        let all = || {
            span.clone()
                .flat_map(|index| (0..sources).map(move |source| (source, index)))
        };
        let is_whitened = is_whitened(count);
        self.orders.turns = !is_frozen && self.watch.drift.is_moving();
        let Orders {
            is_proven,
            fade,
            reopens,
            turns,
            ..
        } = self.orders;
        self.calm
            .count(is_proven && fade.is_none() && !reopens && !turns, hop_s);
        let listens = is_whitened || !self.calm.is_restful(pace, count as f32 * hop_s);
        if listens {
            add(Step::Listen);
            all().for_each(|(source, index)| add(Step::Predict(source, index)));
            add(Step::Compare);
            add(Step::Watch);
        }
        (0..sources).for_each(|source| {
            add(if is_whitened {
                Step::Correlate(source)
            } else {
                Step::Look(source)
            })
        });
        if !is_whitened {
            add(Step::Conclude);
        }
        if listens {
            all().for_each(|(source, index)| add(Step::Correct(source, index)));
        }

        let every = self
            .calm
            .review_hops()
            .max(span.len().div_ceil(MOST_REVIEWS_PER_HOP));
        let is_jumping = !is_frozen && self.watch.drift.is_jumping();
        self.orders.review_s = self.geometry.seconds(every * self.geometry.hop());
        let is_due = |index: usize| is_jumping || (index + count % every).is_multiple_of(every);
        for (source, index) in all().filter(|&(_, index)| is_due(index)) {
            add(Step::Review(source, index));
            add(Step::Constrain(source, index, self.orders.turns));
        }
        let samples = if is_frozen {
            0.0
        } else {
            self.watch.drift.take()
        };
        if is_jumping {
            self.watch.look_away();
        }
        if self.orders.turns {
            self.prepare_turn(samples);
        }
    }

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
                    .and_then(|_| self.watch.hear(&self.innovation, bench));
                self.orders.fade = kept.map(|kept| (kept, self.filter.power_gain()));
            }
            Step::Correlate(source) => {
                if source == 0 {
                    self.finder
                        .hear(self.orders.learns.then_some(&self.innovation));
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
        let newest = context.main.stretch(context.age, self.geometry.hop());
        let spoiled_hops = 2 * self.filter.span().end + 4;
        let is_spoiled = self
            .levels
            .is_spoiled(self.geometry, &main, &sidechain, spoiled_hops);
        self.orders.learns = !is_spoiled && newest.iter().any(|&sample| sample != 0.0);
        self.orders.is_proven = context.is_proven;
        self.orders.reopens = std::mem::take(&mut self.has_to_reopen);
        if self.orders.learns && sidechain.iter().any(|&power| power > 0.0) {
            self.levels.hear(self.geometry, &main, &sidechain);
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

    fn prepare_turn(&mut self, samples: f32) {
        let radians = -PI * f64::from(samples) / self.geometry.partition as f64;
        let (step, mut turn) = (Complex64::cis(radians), Complex64::ONE);
        self.turn.rewrite(self.geometry.bins(), |_, _| {
            let bin = Complex32::new(turn.re as f32, turn.im as f32);
            turn *= step;
            bin
        });
    }
}
