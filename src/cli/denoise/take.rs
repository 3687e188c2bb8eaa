//! A recording with its reference, which can be played from the start as often as needed.

use super::align;
use crate::cli::block::BLOCK_FRAMES;
use crate::cli::failure::Result;
use crate::cli::read::{Input, Reader};
use crate::cli::render::{Render, canceller_only};
use crate::dsp::{Canceller, Config};

/// After aligning, the reference leads its spill by this much, for the ringing before the peak.
const LEAD_S: f64 = 0.005;
/// The same for the short filters, which give it a quarter of their taps at most.
const MAX_LEAD_TAPS: i64 = 16;
/// How much of a sounding reference the first pass may hear. Longer converges further, but a room
/// that changes, or a recorder that skips, leaves the opening behind. So each is tried.
const ADAPTATION_TIMES_S: [f64; 4] = [20.0, 6.0, 2.0, 0.0];
/// The opening on which they are tried.
const OPENING_S: f64 = 2.0;
/// A shorter adaptation has to leave less than this fraction of the energy that a longer one leaves.
const CLEARLY_LESS: f64 = 0.9;
const SOUNDING_DB: f32 = -80.0;

pub struct Take {
    pub input: Input,
    pub reference: Option<Input>,
    /// With two passes, how much later the reference is played.
    shift_frames: Option<i64>,
    /// How much of a sounding reference the canceller hears before a render starts.
    adaptation_s: f64,
}

impl Take {
    pub fn new(input: Input, reference: Option<Input>) -> Self {
        Self {
            input,
            reference,
            shift_frames: None,
            adaptation_s: 0.0,
        }
    }

    pub fn shift_frames(&self) -> Option<i64> {
        self.shift_frames
    }

    /// Aligns the reference, and has every later render learn the room before it starts.
    /// Returns a warning if no alignment is found.
    pub fn prepare_second_pass(&mut self, settings: &mut Config) -> Result<Option<String>> {
        let delay = self.spill_delay()?;
        let shift_frames = |delay: &align::Delay| {
            let lead_frames = match settings.canceller {
                Canceller::Off => 0,
                Canceller::Room => (LEAD_S * delay.rate_hz) as i64,
                _ => (settings.taps as i64 / 4).min(MAX_LEAD_TAPS),
            };
            match (0..=lead_frames).contains(&delay.frames) {
                true => 0,
                false => delay.frames - lead_frames,
            }
        };
        self.shift_frames = Some(delay.as_ref().map_or(0, shift_frames));
        if delay.is_some() {
            settings.lookahead_ms = 0.0;
        }
        self.adaptation_s = self.best_adaptation_s(&canceller_only(settings))?;
        Ok(delay.is_none().then(|| {
            format!(
                "{}: the reference is not heard in it within {} s either way, and was not moved",
                self.input,
                align::REACH_S
            )
        }))
    }

    fn best_adaptation_s(&self, settings: &Config) -> Result<f64> {
        // A frozen filter has to serve the whole take, and not its opening alone.
        if settings.freeze {
            return Ok(ADAPTATION_TIMES_S[0]);
        }
        let (mut best_s, mut least_energy) = (ADAPTATION_TIMES_S[0], f64::INFINITY);
        for adaptation_s in ADAPTATION_TIMES_S {
            let energy = play(&mut self.render_after(adaptation_s, settings)?, OPENING_S)?;
            if energy < CLEARLY_LESS * least_energy {
                (best_s, least_energy) = (adaptation_s, energy);
            }
        }
        Ok(best_s)
    }

    /// How long after the reference its spill is heard, if it is heard at all.
    pub fn spill_delay(&self) -> Result<Option<align::Delay>> {
        match self.open()? {
            (main, Some(reference)) => align::delay(main, reference),
            (_, None) => Ok(None),
        }
    }

    pub fn render(&self, settings: &Config) -> Result<Render> {
        self.render_after(self.adaptation_s, settings)
    }

    fn render_after(&self, adaptation_s: f64, settings: &Config) -> Result<Render> {
        let (main, reference) = self.open()?;
        if adaptation_s == 0.0 {
            return Render::new(main, reference, settings);
        }
        let adapting = Config {
            freeze: false,
            ..canceller_only(settings)
        };
        let mut first_pass = Render::new(main, reference, &adapting)?;
        play(&mut first_pass, adaptation_s)?;
        let (main, reference) = self.open()?;
        Ok(Render::with_engine(
            main,
            reference,
            first_pass.engine,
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

/// Plays until the reference has sounded for `seconds`, and returns the output's energy.
fn play(render: &mut Render, seconds: f64) -> Result<f64> {
    let (mut sound_s, mut energy) = (0.0, 0.0);
    while sound_s < seconds && render.advance(BLOCK_FRAMES)? > 0 {
        let frames = render.after.frames();
        if render.engine.canceller().status().sidechain_level_db > SOUNDING_DB {
            sound_s += render.main.format.seconds(frames as u64);
            energy += render.after.energy(0..frames);
        }
    }
    Ok(energy)
}
