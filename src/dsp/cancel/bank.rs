//! Every canceller at once, and the fades between them.

use std::ops::Range;

use super::ceiling::Ceiling;
use super::glide::Glide;
use super::room::Room;
use super::textbook::Textbook;
use crate::dsp::math::{max, min, vectorized};
use crate::dsp::{CHUNK, Canceller, Chunk, Config, Layout};

const FADE_S: f32 = 0.01;
const GLIDE_S: f32 = 0.002;

/// A filter with weights of its own; `lms` and `nlms` share theirs. The order is that of the codes
/// in a saved path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Lms,
    Rls,
    Room,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Lms, Self::Rls, Self::Room];

    fn of(canceller: Canceller) -> Option<Self> {
        match canceller {
            Canceller::Off => None,
            Canceller::Lms | Canceller::Nlms => Some(Self::Lms),
            Canceller::Rls => Some(Self::Rls),
            Canceller::Room => Some(Self::Room),
        }
    }
}

/// What keeps one channel's output free of bursts and steps.
#[derive(Clone, Copy)]
struct Safety {
    ceiling: Ceiling,
    glide: Glide,
    last_removed: f32,
}

impl Safety {
    fn new(sample_rate: f32) -> Self {
        Self {
            ceiling: Ceiling::new(sample_rate),
            glide: Glide::new((GLIDE_S * sample_rate) as usize),
            last_removed: 0.0,
        }
    }
}

pub struct Bank {
    pub textbook: Textbook,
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
            textbook: Textbook::new(layout),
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
        let rls_taps = self.textbook.len(true);
        self.textbook.set(settings);
        self.room.set(settings);
        self.has_jumped |=
            self.presence[Kind::Rls as usize] > 0 && rls_taps != self.textbook.len(true);
        let before = std::mem::replace(&mut self.chosen, Kind::of(settings.canceller));
        match self
            .chosen
            .filter(|&kind| before != Some(kind) && self.presence[kind as usize] == 0)
        {
            Some(Kind::Room) => self.room.reset(),
            Some(Kind::Lms) => self.textbook.reset_lms(),
            Some(Kind::Rls) | None => {}
        }
    }

    /// Starts on a new sound, with the chosen canceller fully in.
    pub fn start(&mut self) {
        self.textbook.reset();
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
        self.textbook.update(sidechain, part.clone());
        for (channel, safety) in self.safeties.iter_mut().enumerate() {
            (safety.ceiling).follow(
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
                    _ => self.textbook.process(
                        kind == Kind::Rls,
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
                safety.glide.start(safety.last_removed - removed[0]);
            }
            safety.glide.add_to(removed);
            let (main, limits) = (
                &mut main[channel][part.clone()],
                &self.limits[channel][part.clone()],
            );
            let last = main[part.len() - 1];
            vectorized! {
                for ((sample, removed), &limit) in main.iter_mut().zip(&*removed).zip(limits) {
                    *sample = min(max(*sample - removed, -limit), limit);
                }
            }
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
