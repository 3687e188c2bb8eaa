//! The delay between a reference and its spill, however far apart the two files start.
//!
//! [`coarse`] finds a few likely lags between the files' [`envelope`]s, and [`gcc_phat`] checks
//! each and makes it exact. Where two microphones hear each other there are two delays, and
//! [`turns`] tells the spill's from the performer's own.

mod coarse;
mod envelope;
mod gcc_phat;
mod levelled;
mod turns;

use super::pair::Pair;
use crate::cli::failure::Result;
use crate::cli::read::Gate;
use envelope::Envelope;
pub use gcc_phat::Delay;
use gcc_phat::{COMPARED_S, REACH_S};
use turns::Turns;

/// A loop or a click matches at many delays. The one near zero, which covers the whole take, stands
/// unless a farther one's peak is this much higher.
const CLEARLY_HIGHER: f32 = 1.2;
/// A sound reaches the nearer of two microphones first, by this time at least.
const LEAST_GAP_MS: f64 = 0.5;
/// Without such a gap, each talker has to be this much louder in their own microphone.
const CLEARLY_LOUDER_DB: f32 = 6.0;

pub struct Spill {
    pub delay: Delay,
    /// If the reference also hears the recording's performer, the gate that keeps that out.
    pub gate: Option<Gate>,
}

/// The delay if it is within about a second of zero. Only the opening is read.
pub fn find_near(pair: &Pair) -> Result<Option<Delay>> {
    refine(pair, 0, 0, &|_| 1.0)
}

/// How long after the reference its spill is heard, if it is heard at all.
pub fn find(pair: &Pair) -> Result<Option<Spill>> {
    let (main, reference) = pair.open(0)?;
    let rate_hz = f64::from(main.format.rate_hz);
    let (main, reference) = (Envelope::of(main)?, Envelope::of(reference)?);
    let Some(delay) = search(pair, &main, &reference, rate_hz)? else {
        return Ok(None);
    };
    let lag = (delay.frames as f64 / main.hop_frames as f64).round() as i64;
    if let Some(turns) = Turns::find(&main, &reference, lag, rate_hz) {
        let (around, start) = (delay.frames, delay.frames.max(0));
        let during = |is_own| refine(pair, around, start, &|frame| turns.weight(frame, is_own));
        let are_far_apart = turns.own_db.min(-turns.other_db) > CLEARLY_LOUDER_DB;
        if let (Some(own), Some(other)) = (during(true)?, during(false)?)
            && (other.ms() - own.ms() >= LEAST_GAP_MS || are_far_apart)
        {
            return Ok(Some(Spill {
                delay: other,
                gate: Some(turns.gate()),
            }));
        }
    }
    Ok(Some(Spill { delay, gate: None }))
}

fn search(
    pair: &Pair,
    main: &Envelope,
    reference: &Envelope,
    rate_hz: f64,
) -> Result<Option<Delay>> {
    let hop = main.hop_frames as i64;
    let points_in = |seconds: f64| (seconds * rate_hz) as usize / main.hop_frames;
    let near = find_near(pair)?;
    let lags = coarse::lags(main, reference, points_in(0.5 * REACH_S));
    // Clocks drift, so the start of the overlap is tried first. The spill may only begin later.
    let clearest = |&lag: &i64| {
        let start = coarse::clearest_start(main, reference, lag, points_in(COMPARED_S));
        (lag, start as i64)
    };
    let from_the_start = lags.iter().map(|&lag| (lag, lag.max(0)));
    for (lag, start) in from_the_start.chain(lags.iter().take(1).map(clearest)) {
        let is_near = lag.unsigned_abs() as usize <= points_in(0.9 * REACH_S);
        if is_near && near.is_some() {
            break;
        }
        let Some(far) = refine(pair, lag * hop, start * hop, &|_| 1.0)? else {
            continue;
        };
        let rival = match near {
            Some(_) => refine(pair, 0, start * hop, &|_| 1.0)?,
            None => None,
        };
        if rival.is_none_or(|rival| far.height > CLEARLY_HIGHER * rival.height) {
            return Ok(Some(far));
        }
    }
    Ok(near)
}

/// The exact delay near `around`, from the recording's frame `start` on, each frame weighted.
fn refine(
    pair: &Pair,
    around: i64,
    start: i64,
    weight: &dyn Fn(u64) -> f32,
) -> Result<Option<Delay>> {
    let (main, reference) = pair.open(around - start)?;
    let weight = |frame: u64| weight(frame + start as u64);
    let delay = gcc_phat::delay(main.delayed(-start), reference, &weight)?;
    Ok(delay.map(|delay| Delay {
        frames: delay.frames + around,
        ..delay
    }))
}
