//! The time-domain adaptive filters, which are one formula each: `lms`, `nlms` and `rls`.

mod block;
mod divergence_detector;
mod lms;
mod rls;

use std::ops::Range;

use super::kind::Kind;
use super::path::LearnedPath;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::{CHUNK, Canceller, Chunk, Config, Layout};
use block::Block;
pub use block::HISTORY;
use lms::Lms;
use rls::Rls;

/// Each main channel's filters. It is paired with the same sidechain channel, or the only one.
pub struct TimeDomainFilters {
    references: Vec<DelayLine>,
    filters: Vec<(Lms, Rls)>,
    taps: usize,
    step: Option<f32>,
    is_normalised: bool,
}

impl TimeDomainFilters {
    /// `layout` has a sidechain.
    pub fn new(layout: Layout) -> Self {
        Self {
            references: (0..layout.sidechain_channels.min(layout.channels))
                .map(|_| DelayLine::new(HISTORY + CHUNK))
                .collect(),
            filters: (0..layout.channels)
                .map(|_| (Lms::new(), Rls::new()))
                .collect(),
            taps: 1,
            step: None,
            is_normalised: true,
        }
    }

    pub fn set(&mut self, settings: &Config) {
        self.taps = settings.taps.clamp(1, HISTORY);
        self.step = (!settings.freeze).then_some(settings.step);
        if matches!(settings.canceller, Canceller::Lms | Canceller::Nlms) {
            self.is_normalised = settings.canceller == Canceller::Nlms;
        }
    }

    pub fn reset(&mut self) {
        self.references.iter_mut().for_each(DelayLine::clear);
        self.reset_lms();
    }

    /// For when `lms` or `nlms` has missed some of the sidechain.
    pub fn reset_lms(&mut self) {
        self.filters.iter_mut().for_each(|(lms, _)| lms.reset());
    }

    pub fn forget(&mut self) {
        for (lms, rls) in &mut self.filters {
            lms.forget();
            rls.forget();
        }
    }

    pub fn restarts(&self) -> u32 {
        let counts = self
            .filters
            .iter()
            .flat_map(|(lms, rls)| [lms.restarts, rls.restarts]);
        counts.fold(0, u32::saturating_add)
    }

    pub fn update(&mut self, sidechain: &[Chunk], samples: Range<usize>) {
        for (history, chunk) in self.references.iter_mut().zip(sidechain) {
            history.extend(&chunk[samples.clone()]);
        }
    }

    /// Writes the spill that one of the filters predicts in the samples that came last.
    pub fn process(
        &mut self,
        kind: Kind,
        main: &[Chunk],
        limits: &[Chunk],
        samples: Range<usize>,
        spill: &mut [Chunk],
    ) {
        for (channel, (lms, rls)) in self.filters.iter_mut().enumerate() {
            let reference = &self.references[channel % self.references.len()];
            let block = Block {
                main: &main[channel][samples.clone()],
                reference: reference.slice(0, HISTORY + samples.len()),
                limits: &limits[channel][samples.clone()],
                spill: &mut spill[channel][samples.clone()],
                taps: self.taps,
                step: self.step,
            };
            if kind == Kind::Rls {
                rls.process(block)
            } else {
                lms.process(block, self.is_normalised)
            }
        }
    }

    pub fn len(&self, kind: Kind) -> usize {
        if kind == Kind::Rls {
            self.taps.min(rls::MAX_TAPS)
        } else {
            self.taps
        }
    }

    /// Each channel's taps, from no delay on.
    pub fn responses(&self, kind: Kind) -> impl Iterator<Item = impl Iterator<Item = f32>> {
        self.filters.iter().map(move |(lms, rls)| {
            let (from_lms, from_rls) = if kind == Kind::Rls {
                (0, self.len(kind))
            } else {
                (self.taps, 0)
            };
            lms.taps().take(from_lms).chain(rls.taps().take(from_rls))
        })
    }

    pub fn export(&self, kind: Kind, path: &mut LearnedPath) {
        for response in self.responses(kind) {
            let taps = path.add_response(0, 0..self.len(kind));
            taps.iter_mut()
                .zip(response)
                .for_each(|(tap, value)| *tap = value);
        }
    }

    pub fn load(&mut self, kind: Kind, path: &LearnedPath, sample_rate: f32) {
        for (channel, (lms, rls)) in self.filters.iter_mut().enumerate() {
            if let Some(response) = path.response(channel, 0, sample_rate) {
                let fill = |taps: &mut [f32]| response.read(0, taps);
                if kind == Kind::Rls {
                    rls.load(fill)
                } else {
                    lms.load(fill)
                }
            }
        }
    }
}
