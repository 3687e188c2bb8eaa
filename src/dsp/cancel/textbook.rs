//! The cancellers that are one formula each: `lms`, `nlms` and `rls`.

use std::ops::Range;

use super::lms::{self, Lms};
use super::path::LearnedPath;
use super::rls::{self, Rls};
use crate::dsp::delay_line::DelayLine;
use crate::dsp::{CHUNK, Canceller, Chunk, Config, Layout};

/// Some samples of one channel, and how to treat them.
pub struct Block<'a> {
    pub main: &'a [f32],
    /// [`lms::MAX_TAPS`] samples from before `main`, then one for each of `main`.
    pub reference: &'a [f32],
    /// The most that the output may be at each sample.
    pub limits: &'a [f32],
    /// Receives the prediction `wᵀx`.
    pub spill: &'a mut [f32],
    pub taps: usize,
    /// `μ`; none while frozen.
    pub step: Option<f32>,
}

/// Each main channel's filters. It is paired with the same sidechain channel, or the only one.
pub struct Textbook {
    references: Vec<DelayLine>,
    filters: Vec<(Lms, Rls)>,
    taps: usize,
    step: Option<f32>,
    is_normalised: bool,
}

impl Textbook {
    /// `layout` has a sidechain.
    pub fn new(layout: Layout) -> Self {
        Self {
            references: (0..layout.sidechain_channels.min(layout.channels))
                .map(|_| DelayLine::new(lms::MAX_TAPS + CHUNK))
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
        self.taps = settings.taps.clamp(1, lms::MAX_TAPS);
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

    /// Writes the spill that one of the filters predicts in the samples that were heard last.
    pub fn process(
        &mut self,
        is_rls: bool,
        main: &[Chunk],
        limits: &[Chunk],
        samples: Range<usize>,
        spill: &mut [Chunk],
    ) {
        for (channel, (lms, rls)) in self.filters.iter_mut().enumerate() {
            let reference = &self.references[channel % self.references.len()];
            let block = Block {
                main: &main[channel][samples.clone()],
                reference: reference.slice(0, lms::MAX_TAPS + samples.len()),
                limits: &limits[channel][samples.clone()],
                spill: &mut spill[channel][samples.clone()],
                taps: self.taps,
                step: self.step,
            };
            if is_rls {
                rls.process(block)
            } else {
                lms.process(block, self.is_normalised)
            }
        }
    }

    pub fn len(&self, is_rls: bool) -> usize {
        if is_rls {
            self.taps.min(rls::MAX_TAPS)
        } else {
            self.taps
        }
    }

    /// Each channel's taps, from no delay on.
    pub fn responses(&self, is_rls: bool) -> impl Iterator<Item = impl Iterator<Item = f32>> {
        self.filters.iter().map(move |(lms, rls)| {
            let (from_lms, from_rls) = if is_rls {
                (0, self.len(true))
            } else {
                (self.taps, 0)
            };
            lms.taps().take(from_lms).chain(rls.taps().take(from_rls))
        })
    }

    pub fn export(&self, is_rls: bool, path: &mut LearnedPath) {
        for response in self.responses(is_rls) {
            let taps = path.add_response(0, 0..self.len(is_rls));
            taps.iter_mut()
                .zip(response)
                .for_each(|(tap, value)| *tap = value);
        }
    }

    pub fn load(&mut self, is_rls: bool, path: &LearnedPath, sample_rate: f32) {
        for (channel, (lms, rls)) in self.filters.iter_mut().enumerate() {
            if let Some(response) = path.response(channel, 0, sample_rate) {
                let fill = |taps: &mut [f32]| response.read(0, taps);
                if is_rls {
                    rls.load(fill)
                } else {
                    lms.load(fill)
                }
            }
        }
    }
}
