//! A recording with its reference, which can be played from the start as often as needed.

use super::align;
use crate::cli::block::BLOCK_FRAMES;
use crate::cli::failure::Result;
use crate::cli::read::{Input, Reader};
use crate::cli::render::{Render, canceller_only};
use crate::dsp::{Canceller, Settings};

/// After aligning, the reference leads its spill by this much, for the ringing before the peak.
const LEAD_S: f64 = 0.005;
/// The first pass hears this much of a sounding reference: enough to converge, and little enough
/// that the room is still the one of the opening.
const ROOM_LESSON_S: f64 = 20.0;
const SOUNDING_DB: f32 = -80.0;

pub struct Take {
    pub input: Input,
    pub reference: Option<Input>,
    /// With two passes, how much later the reference is played.
    shift_frames: Option<i64>,
}

impl Take {
    pub fn new(input: Input, reference: Option<Input>) -> Self {
        Self {
            input,
            reference,
            shift_frames: None,
        }
    }

    pub fn shift_frames(&self) -> Option<i64> {
        self.shift_frames
    }

    /// Aligns the reference, and has every later render learn the room before it starts.
    /// Returns a warning if no alignment is found.
    pub fn prepare_second_pass(&mut self, settings: &mut Settings) -> Result<Option<String>> {
        self.shift_frames = Some(0);
        let Some(delay) = self.spill_delay()? else {
            return Ok(Some(format!(
                "{}: the reference is not heard in it within {} s either way, and was not moved",
                self.input,
                align::REACH_S
            )));
        };
        let lead_frames = match settings.canceller {
            Canceller::Off => 0,
            Canceller::Room => (LEAD_S * delay.rate_hz) as i64,
            Canceller::Lms | Canceller::Nlms | Canceller::Rls => settings.taps as i64 / 4,
        };
        if !(0..=lead_frames).contains(&delay.frames) {
            self.shift_frames = Some(delay.frames - lead_frames);
        }
        settings.lookahead_ms = 0.0;
        Ok(None)
    }

    /// How long after the reference its spill is heard, if it is heard at all.
    pub fn spill_delay(&self) -> Result<Option<align::Delay>> {
        match self.open()? {
            (main, Some(reference)) => align::delay(main, reference),
            (_, None) => Ok(None),
        }
    }

    pub fn render(&self, settings: &Settings) -> Result<Render> {
        let (main, reference) = self.open()?;
        if self.shift_frames.is_none() {
            return Render::new(main, reference, settings);
        }
        let adapting = Settings {
            freeze: false,
            ..canceller_only(settings)
        };
        let lesson_frames = main.format.frames_in(ROOM_LESSON_S) as usize;
        let mut lesson = Render::new(main, reference, &adapting)?;
        let mut heard_frames = 0;
        while heard_frames < lesson_frames && lesson.advance(BLOCK_FRAMES)? > 0 {
            if lesson.engine.canceller().status().sidechain_level_db > SOUNDING_DB {
                heard_frames += BLOCK_FRAMES;
            }
        }
        let (main, reference) = self.open()?;
        Ok(Render::with_engine(
            main,
            reference,
            lesson.engine,
            settings,
        ))
    }

    fn open(&self) -> Result<(Reader, Option<Reader>)> {
        let main = Reader::open(&self.input)?;
        let open = |reference| {
            let reader = Reader::open(reference)?.resampled(main.format.rate_hz)?;
            reader.delayed(self.shift_frames.unwrap_or(0))
        };
        let reference = self.reference.as_ref().map(open).transpose()?;
        Ok((main, reference))
    }
}
