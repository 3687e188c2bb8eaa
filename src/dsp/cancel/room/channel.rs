//! Everything that the room canceller keeps for one main channel.

use super::direct::{Direct, Standing};
use super::geometry::Geometry;
use super::guard::Guard;
use super::learner::{Context, Hop, Learner};
use super::player::Player;
use super::referee::{Choice, Referee};
use super::schedule::Step;
use super::sidechain::Feed;
use super::source::Source;
use super::{Bench, Pace};
use crate::dsp::cancel::vector::{energy, inner};
use crate::dsp::delay_line::DelayLine;

pub struct Channel {
    pub(super) geometry: Geometry,
    main: DelayLine,
    pub(super) learner: Learner,
    pub(super) player: Player,
    pub(super) direct: Direct,
    pub(super) referee: Referee,
    guard: Guard,
    /// This tick's predictions: the direct filter's and the long filter's.
    predictions: [Vec<f32>; 2],
    /// How much of each is subtracted, at the tick's start and at its end.
    gains: [[f32; 2]; 2],

    last_sample: f32,
}

impl Channel {
    pub fn new(geometry: Geometry, sources: usize) -> Self {
        Self {
            geometry,
            main: DelayLine::new(geometry.frame()),
            learner: Learner::new(geometry, sources),
            player: Player::new(geometry, sources),
            direct: Direct::new(geometry, 0),
            referee: Referee::new(geometry),
            guard: Guard::new(geometry),
            predictions: [vec![0.0; geometry.tick()], vec![0.0; geometry.tick()]],
            gains: [[0.0; 2]; 2],

            last_sample: 0.0,
        }
    }

    /// Clears the signals' past.
    pub fn reset(&mut self, bench: &mut Bench) {
        self.main.clear();
        self.learner.reset();
        self.direct.reset();
        self.referee.reset();
        self.last_sample = 0.0;
        self.take_up_filter(bench);
    }

    pub fn forget(&mut self, bench: &mut Bench) {
        self.learner.forget();
        self.direct = Direct::new(self.geometry, 0);
        self.referee = Referee::new(self.geometry);
        self.take_up_filter(bench);
    }

    /// Plays the filters as they stand, from the next sample on.
    pub(super) fn take_up_filter(&mut self, bench: &mut Bench) {
        self.player.restart(&self.learner.filter, bench);
        self.guard = Guard::new(self.geometry);
        self.gains = [self.referee.shares(); 2];
        self.predictions.iter_mut().for_each(|row| row.fill(0.0));
    }

    /// Predicts the spill in samples that lie within one tick, the first `phase` into the hop.
    pub fn play(
        &mut self,
        sources: &[Source],
        phase: usize,
        main: &[f32],
        spill: &mut [f32],
        bench: &mut Bench,
    ) {
        let tick = self.geometry.tick();
        let start = phase % tick;
        self.main.extend(main);
        let [direct, long] = self
            .predictions
            .each_mut()
            .map(|row| &mut row[start..][..main.len()]);
        self.direct.play(sources, start, direct, &mut bench.row);
        self.player.play(sources, phase, long);
        let ([from, to], per_tick) = (self.gains, 1.0 / tick as f32);
        for (n, (spill, (direct, long))) in
            spill.iter_mut().zip(direct.iter().zip(&*long)).enumerate()
        {
            let along = (start + n + 1) as f32 * per_tick;
            let gain = |filter: usize| from[filter] + along * (to[filter] - from[filter]);
            *spill = gain(0) * direct + gain(1) * long;
        }
        // Digital silence holds no spill, and has to stay silent.
        for (spill, &sample) in spill.iter_mut().zip(main) {
            if sample == 0.0 && self.last_sample == 0.0 {
                *spill = 0.0;
            }
            self.last_sample = sample;
        }
    }

    pub fn end_tick(&mut self, sources: &[Source], pace: Option<Pace>, bench: &mut Bench) {
        self.direct.end_tick();
        let main = self.main.slice(0, self.geometry.tick());
        let (main_energy, row) = (energy(main), &mut bench.row[..main.len()]);

        let errors = self.predictions.each_ref().map(|prediction| {
            subtract(main, prediction, row);
            energy(row)
        });
        if !(errors[0] + errors[1]).is_finite() {
            return self.forget(bench);
        }
        if main_energy > 0.0 {
            let ([direct, long], shares) = (&self.predictions, self.referee.shares());
            for ((spill, direct), long) in row.iter_mut().zip(direct).zip(long) {
                *spill = shares[0] * direct + shares[1] * long;
            }
            self.guard
                .update([main_energy, inner(main, row), energy(row)]);
            if let Some(pace) = pace {
                let is_related = self.learner.finding.onset.is_some();
                self.referee
                    .judge([main_energy, errors[0], errors[1]], is_related);

                let is_used = self.referee.choice() == Choice::Direct;
                let standing = Standing {
                    pace,
                    is_used,
                    is_proven: self.referee.is_proven(),
                };
                let (error, row) = bench.row.split_at_mut(main.len());
                subtract(main, direct, error);
                if self.direct.learn(sources, &self.main, error, standing, row) {
                    self.referee.try_direct();
                }
            }
        }
        self.referee.fade();
        self.gains = [
            self.gains[1],
            self.referee.shares().map(|share| share * self.guard.gain()),
        ];
    }

    /// Lists the steps of the hop that begins.
    pub fn plan(&mut self, hop: Hop, mut add: impl FnMut(Step)) {
        self.learner.plan(hop, &mut add);
        for index in self.learner.filter.span().filter(|&index| index > 0) {
            (0..hop.sources).for_each(|source| add(Step::Project(source, index)));
        }
        add(Step::Tail);
        (0..hop.sources).for_each(|source| add(Step::Head(source)));
    }

    pub fn work(
        &mut self,
        step: Step,
        feed: &Feed,
        age: usize,
        pace: Option<Pace>,
        bench: &mut Bench,
    ) {
        let (sources, overlap) = (feed.sources.as_slice(), feed.overlap());
        let filter = &self.learner.filter;
        match step {
            Step::Project(source, index) => {
                if let Some(partition) = filter.get(source, index) {
                    self.player
                        .project(&partition.weights, index, &sources[source]);
                }
            }
            Step::Tail => self.player.prepare_tail(filter, bench),
            Step::Head(source) => self.player.prepare_head(filter, source, bench),
            _ => {
                let is_proven = self.referee.is_proven() && self.referee.choice() != Choice::Direct;
                let context = Context {
                    sources,
                    main: &self.main,
                    age,
                    pace,
                    is_proven,
                    overlap,
                };
                self.learner.work(step, &context, bench);
                if matches!(step, Step::Conclude) && pace.is_some() {
                    self.aim_direct();
                }
            }
        }
    }

    /// Puts the direct filter where the long one has its strongest tap.
    fn aim_direct(&mut self) {
        let is_free = self.referee.choice() != Choice::Direct && self.gains[1][0] == 0.0;
        if is_free
            && self.learner.finding.onset.is_some()
            && let Some(peak) = self.learner.filter.peak_tap()
        {
            self.direct.aim(peak);
        }
    }

    /// Adds the power of the spill that is left. That is none with the direct filter.
    pub fn add_residual_echo(&self, bin_hz: f32, power: &mut [f32]) -> bool {
        let [direct, long] = self.referee.shares();
        let is_related = self.learner.finding.onset.is_some();
        let share = if is_related { 1.0 - direct } else { long };
        self.learner.leftover.add_to(share, bin_hz, power) || direct > 0.0
    }
}

fn subtract(main: &[f32], predicted: &[f32], error: &mut [f32]) {
    for ((error, main), predicted) in error.iter_mut().zip(main).zip(predicted) {
        *error = main - predicted;
    }
}
