//! Which steps a hop takes.

use std::f64::consts::PI;

use rustfft::num_complex::{Complex32, Complex64};

use super::{Learner, Orders};
use crate::dsp::cancel::room::Pace;
use crate::dsp::cancel::room::schedule::Step;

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

impl Learner {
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
