//! Every canceller at once, and the fades between them.

use std::ops::Range;

use super::declick::Declick;
use super::kind::Kind;
use super::peak_limit::PeakLimit;
use super::room::Room;
use super::time_domain::TimeDomainFilters;
use crate::dsp::math::{max, min, vectorized};
use crate::dsp::{CHUNK, Chunk, Config, Layout};

const FADE_S: f32 = 0.01;
const DECLICK_S: f32 = 0.002;

/// What keeps one channel's output free of bursts and steps.
#[derive(Clone, Copy)]
struct Safety {
    peak_limit: PeakLimit,
    declick: Declick,
    last_removed: f32,
}

impl Safety {
    fn new(sample_rate: f32) -> Self {
        Self {
            peak_limit: PeakLimit::new(sample_rate),
            declick: Declick::new((DECLICK_S * sample_rate) as usize),
            last_removed: 0.0,
        }
    }
}

pub struct Bank {
    pub time_domain: TimeDomainFilters,
    pub room: Room,
    pub chosen: Option<Kind>,
    sample_rate: f32,
    /// How far each kind is faded in, up to `fade_samples`.
    presence: [usize; 3],
    fade_samples: usize,
    /// Whether the weights have been changed from outside since the last sample.
    pub has_jumped: bool,
    safeties: Vec<Safety>,
    limits: Vec<Chunk>,
    spill: Vec<Chunk>,
    removed: Vec<Chunk>,
}

impl Bank {
    /// `layout` has a sidechain.
    pub fn new(layout: Layout) -> Self {
        let chunks = vec![[0.0; CHUNK]; layout.channels];
        Self {
            time_domain: TimeDomainFilters::new(layout),
            room: Room::new(layout),
            chosen: None,
            sample_rate: layout.sample_rate,
            presence: [0; 3],
            fade_samples: ((FADE_S * layout.sample_rate) as usize).max(1),
            has_jumped: false,
            safeties: vec![Safety::new(layout.sample_rate); layout.channels],
            limits: chunks.clone(),
            spill: chunks.clone(),
            removed: chunks,
        }
    }

    pub fn set(&mut self, settings: &Config) {
        let rls_taps = self.time_domain.len(Kind::Rls);
        self.time_domain.set(settings);
        self.room.set(settings);
        self.has_jumped |=
            self.presence[Kind::Rls as usize] > 0 && rls_taps != self.time_domain.len(Kind::Rls);
        let before = std::mem::replace(&mut self.chosen, Kind::of(settings.canceller));
        match self
            .chosen
            .filter(|&kind| before != Some(kind) && self.presence[kind as usize] == 0)
        {
            Some(Kind::Room) => self.room.reset(),
            Some(Kind::Lms) => self.time_domain.reset_lms(),
            Some(Kind::Rls) | None => {}
        }
    }

    /// Starts on a new sound, with the chosen canceller fully in.
    pub fn start(&mut self) {
        self.time_domain.reset();
        if self.chosen == Some(Kind::Room) {
            self.room.reset();
        }
        self.presence =
            Kind::ALL.map(|kind| usize::from(self.chosen == Some(kind)) * self.fade_samples);
        self.safeties.fill(Safety::new(self.sample_rate));
        self.has_jumped = false;
    }

    pub fn process(&mut self, main: &mut [Chunk], sidechain: &[Chunk], samples: Range<usize>) {
        // A fade ends on its own sample, so that what fades out stops learning there in any blocks.
        let fading = Kind::ALL
            .into_iter()
            .filter(|&kind| self.chosen != Some(kind));
        let ends = fading
            .map(|kind| self.presence[kind as usize])
            .filter(|&left| left > 0);
        let end = samples
            .end
            .min(ends.min().map_or(usize::MAX, |left| samples.start + left));
        self.process_part(main, sidechain, samples.start..end);
        if end < samples.end {
            self.process(main, sidechain, end..samples.end);
        }
    }

    fn process_part(&mut self, main: &mut [Chunk], sidechain: &[Chunk], part: Range<usize>) {
        self.time_domain.update(sidechain, part.clone());
        for (channel, safety) in self.safeties.iter_mut().enumerate() {
            (safety.peak_limit).follow(
                &main[channel][part.clone()],
                &mut self.limits[channel][part.clone()],
            );
            self.removed[channel][part.clone()].fill(0.0);
        }
        for kind in Kind::ALL {
            if self.chosen == Some(kind) || self.presence[kind as usize] > 0 {
                match kind {
                    Kind::Room => self
                        .room
                        .process(main, sidechain, part.clone(), &mut self.spill),
                    _ => self.time_domain.process(
                        kind,
                        main,
                        &self.limits,
                        part.clone(),
                        &mut self.spill,
                    ),
                }
                self.fade_in_spill(kind, part.clone());
            }
        }
        let has_jumped = std::mem::take(&mut self.has_jumped);
        for (channel, safety) in self.safeties.iter_mut().enumerate() {
            let removed = &mut self.removed[channel][part.clone()];
            if has_jumped {
                safety.declick.start(safety.last_removed - removed[0]);
            }
            safety.declick.add_to(removed);
            let (main, limits) = (
                &mut main[channel][part.clone()],
                &self.limits[channel][part.clone()],
            );
            let last = main[part.len() - 1];
            vectorized!(subtract_within(main, removed, limits));
            safety.last_removed = last - main[part.len() - 1];
        }
    }

    /// Adds the spill that one kind has predicted to what is removed, and moves its fade on.
    fn fade_in_spill(&mut self, kind: Kind, part: Range<usize>) {
        let (from, full) = (self.presence[kind as usize], self.fade_samples);
        let is_chosen = self.chosen == Some(kind);
        let after = |samples: usize| {
            if is_chosen {
                full.min(from + samples)
            } else {
                from.saturating_sub(samples)
            }
        };
        for (removed, spill) in self.removed.iter_mut().zip(&self.spill) {
            let pairs = removed[part.clone()].iter_mut().zip(&spill[part.clone()]);
            if is_chosen && from == full {
                pairs.for_each(|(removed, spill)| *removed += spill);
            } else {
                for (n, (removed, spill)) in pairs.enumerate() {
                    *removed += spill * (after(n + 1) as f32 / full as f32);
                }
            }
        }
        self.presence[kind as usize] = after(part.len());
    }
}

#[inline(always)]
fn subtract_within(main: &mut [f32], removed: &[f32], limits: &[f32]) {
    for ((sample, removed), &limit) in main.iter_mut().zip(removed).zip(limits) {
        *sample = min(max(*sample - removed, -limit), limit);
    }
}
