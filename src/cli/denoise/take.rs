//! A recording with its reference, which can be played from the start as often as needed.

use super::align::{self, Delay, Spill};
use super::pair::Pair;
use super::{routing, wiener_hopf};
use crate::cli::block::{BLOCK_FRAMES, decibels};
use crate::cli::failure::Result;
use crate::cli::read::{Input, Reader};
use crate::cli::render::{Render, canceller_only};
use crate::dsp::{Canceller, Config, FrameSize, LearnedPath, Method, Status};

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
/// Routings of the reference are tried for this long, and a later one has to be this much better.
const ROUTING_TRIAL_S: f64 = 15.0;
const CLEARLY_BETTER_DB: f64 = 0.3;
const SOUNDING_DB: f32 = -80.0;
/// A reference that is late by up to this may be a second microphone, 20 m away at most. The
/// engine is given so long to tell.
const MAX_AIR_MS: f64 = 60.0;
const ORIGIN_TRIAL_S: f64 = 20.0;

const NOT_HEARD: &str = "the reference is not heard in it at any delay, and was not moved. Check \
                         that it is the right file";
const ONLY_PERFORMER: &str = "the reference holds this recording's own sound, as a second \
                              microphone does, and was not moved. Check that it is the right file";

pub struct Take {
    pub input: Input,
    pub pair: Option<Pair>,
    /// With two passes, how much later the reference is played.
    pub shift_frames: Option<i64>,
    /// What the search for the spill found, once it has been made.
    spill: Option<Option<Spill>>,
    /// How much of a sounding reference the canceller hears before a render starts.
    adaptation_s: f64,
    /// The solution of the Wiener–Hopf equations, if that was asked for.
    fixed_path: Option<LearnedPath>,
    /// The reference is late, so the canceller needs the latency even with no suppressor.
    needs_latency: bool,
    /// The reference holds the performer and no spill, so there is no room to learn.
    holds_performer: bool,
}

/// What came out while the reference sounded.
struct Residual {
    energy: f64,
    /// The mean of the blocks' levels, in which pauses count as much as the performance.
    mean_level_db: f64,
}

impl Take {
    pub fn new(input: Input, reference: Option<Input>) -> Self {
        Self {
            pair: reference.map(|reference| Pair {
                main: input.clone(),
                reference,
                routing: None,
                gate: None,
            }),
            input,
            shift_frames: None,
            spill: None,
            adaptation_s: 0.0,
            fixed_path: None,
            needs_latency: false,
            holds_performer: false,
        }
    }

    /// How long after the reference its spill is heard. `None` if it is not, or if a pipe keeps
    /// that from being found out.
    pub fn spill_delay(&mut self) -> Result<Option<Delay>> {
        if let (None, Some(pair)) = (&self.spill, &self.pair)
            && pair.can_be_read_again()
        {
            self.spill = Some(align::find(pair)?);
        }
        Ok(self.spill.iter().flatten().next().map(|s| s.delay.clone()))
    }

    /// Moves the reference to where the canceller can use it. Returns why not, if it is not.
    pub fn align(&mut self, settings: &mut Config) -> Result<Option<&'static str>> {
        self.shift_frames = Some(0);
        let Some(delay) = self.spill_delay()? else {
            return Ok(Some(NOT_HEARD));
        };
        let is_two_way = matches!(&self.spill, Some(Some(spill)) if spill.gate.is_some());
        if !is_two_way && (-MAX_AIR_MS..0.0).contains(&delay.ms()) && self.hears_performer()? {
            self.spill = Some(None);
            self.holds_performer = true;
            return Ok(Some(ONLY_PERFORMER));
        }
        let lead_frames = match settings.canceller {
            Canceller::Off => 0,
            Canceller::Room => (LEAD_S * delay.rate_hz) as i64,
            _ => (settings.taps as i64 / 4).min(MAX_LEAD_TAPS),
        };
        if !(0..=lead_frames).contains(&delay.frames) {
            self.shift_frames = Some(delay.frames - lead_frames);
        }
        settings.lookahead_ms = 0.0;
        if let (Some(pair), Some(Some(spill))) = (&mut self.pair, &self.spill) {
            pair.gate.clone_from(&spill.gate);
        }
        Ok(None)
    }

    /// Whether a late reference is the copy, and the recording the original, by the engine's test.
    fn hears_performer(&self) -> Result<bool> {
        let (main, reference) = self.open()?;
        let end = main.format.frames_in(ORIGIN_TRIAL_S);
        let mut render = Render::new(main, reference, &canceller_only(&Config::default()))?;
        let mut votes = 0;
        while render.advance_towards(end)? {
            votes += performer_vote(&render.engine.status());
        }
        Ok(votes > 0)
    }

    /// Without two passes, finds out whether the room canceller will have to meet a late reference.
    pub fn check_lateness(&mut self, settings: &Config) -> Result<()> {
        if let Some(pair) = self.pair.as_ref().filter(|pair| pair.can_be_read_again())
            && settings.canceller == Canceller::Room
            && let Some(delay) = align::find_near(pair)?
        {
            self.needs_latency = delay.ms() + f64::from(settings.lookahead_ms) < 0.0;
        }
        Ok(())
    }

    /// Of a reference with more channels than the canceller takes, uses those that hold the source.
    pub fn choose_channels(&mut self, settings: &Config) -> Result<()> {
        let Some(pair) = self.pair.clone().filter(Pair::can_be_read_again) else {
            return Ok(());
        };
        let (main, reference) = pair.open(0).map(|(a, b)| (a.format, b.format))?;
        if !routing::has_choice(settings.canceller, reference.channels) {
            return Ok(());
        }
        // One pass can use only a reference that is near, and its opening is soon searched.
        let near = match self.spill {
            None => align::find_near(&pair)?,
            Some(_) => None,
        };
        let delay = match near {
            None => self.spill_delay()?,
            near => near,
        };
        let heard = delay.map_or(Vec::new(), |delay| delay.channels);
        let candidates = routing::candidates(settings.canceller, main.channels, &heard);
        let (mut best, mut least_db) = (None, f64::INFINITY);
        for routing in &candidates {
            self.pair = Some(Pair {
                routing: routing.clone(),
                ..pair.clone()
            });
            let level_db = match candidates.len() {
                1 => 0.0,
                _ => {
                    let mut render = self.render_after(0.0, &adapting(settings))?;
                    play(&mut render, ROUTING_TRIAL_S)?.mean_level_db
                }
            };
            if level_db < least_db - CLEARLY_BETTER_DB {
                (best, least_db) = (self.pair.clone(), level_db);
            }
        }
        self.pair = best.or(Some(pair));
        Ok(())
    }

    /// Has every later render play the optimal fixed filter.
    pub fn solve_wiener_hopf(&mut self, settings: &Config) -> Result<()> {
        if let (main, Some(reference)) = self.open()? {
            let lookahead_s = f64::from(settings.lookahead_ms) / 1000.0;
            let lookahead = main.format.frames_in(lookahead_s) as i64;
            let main = main.delayed(lookahead);
            self.fixed_path = Some(wiener_hopf::solve(main, reference, settings.taps)?);
        }
        Ok(())
    }

    /// Has every later render learn the room before it starts.
    pub fn choose_adaptation(&mut self, settings: &Config) -> Result<()> {
        if self.holds_performer {
            return Ok(());
        }
        self.adaptation_s = ADAPTATION_TIMES_S[0];
        // A frozen filter has to serve the whole take, and not its opening alone.
        if settings.freeze {
            return Ok(());
        }
        let mut least_energy = f64::INFINITY;
        for adaptation_s in ADAPTATION_TIMES_S {
            let mut render = self.render_after(adaptation_s, &canceller_only(settings))?;
            let energy = play(&mut render, OPENING_S)?.energy;
            if energy < CLEARLY_LESS * least_energy {
                (self.adaptation_s, least_energy) = (adaptation_s, energy);
            }
        }
        Ok(())
    }

    pub fn render(&self, settings: &Config) -> Result<Render> {
        self.render_after(self.adaptation_s, settings)
    }

    /// What the canceller leaves, from which a profile is learned.
    pub fn render_cancelled(&self, settings: &Config) -> Result<Render> {
        self.render(&Config {
            frame: settings.frame,
            live: settings.live,
            ..canceller_only(settings)
        })
    }

    fn render_after(&self, adaptation_s: f64, settings: &Config) -> Result<Render> {
        let mut settings = *settings;
        // With no latency to keep up, an idle suppressor can go, and its rounding with it.
        if settings.method == Method::Off && !self.needs_latency {
            settings.frame = FrameSize::None;
        }
        let (main, reference) = self.open()?;
        if adaptation_s == 0.0 {
            let mut render = Render::new(main, reference, &settings)?;
            if let Some(path) = &self.fixed_path {
                render.engine.canceller_mut().load_path(path);
            }
            return Ok(render);
        }
        let mut first_pass = Render::new(main, reference, &adapting(&settings))?;
        play(&mut first_pass, adaptation_s)?;
        let (main, reference) = self.open()?;
        Ok(Render::with_engine(
            main,
            reference,
            first_pass.engine,
            &settings,
        ))
    }

    pub fn open(&self) -> Result<(Reader, Option<Reader>)> {
        let Some(pair) = &self.pair else {
            return Ok((Reader::open(&self.input)?, None));
        };
        let (main, reference) = pair.open(self.shift_frames.unwrap_or(0))?;
        Ok((main, Some(reference)))
    }
}

/// 1 if the engine takes the reference for a second microphone, −1 if for late, and else 0. It
/// calls one late until it has heard enough to tell.
pub fn performer_vote(status: &Status) -> i64 {
    i64::from(status.alignment.hears_performer) - i64::from(status.cancel.late_ms.is_some())
}

fn adapting(settings: &Config) -> Config {
    Config {
        freeze: false,
        ..canceller_only(settings)
    }
}

/// Plays until the reference has sounded for `seconds`.
fn play(render: &mut Render, seconds: f64) -> Result<Residual> {
    let (mut sound_s, mut energy, mut level_sum) = (0.0, 0.0, 0.0);
    while sound_s < seconds && render.advance(BLOCK_FRAMES)? > 0 {
        let frames = render.after.frames();
        if render.engine.canceller().status().sidechain_level_db > SOUNDING_DB {
            let block_s = render.main.format.seconds(frames as u64);
            let block_energy = render.after.energy(0..frames);
            sound_s += block_s;
            energy += block_energy;
            level_sum += block_s * decibels(block_energy / frames as f64);
        }
    }
    Ok(Residual {
        energy,
        mean_level_db: level_sum / sound_s,
    })
}
