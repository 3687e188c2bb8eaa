//! A recording moved in time, muted in places, or with other channels.

use super::{Decoder, Findings};
use crate::cli::block::{BLOCK_FRAMES, Block};
use crate::cli::failure::Result;
use std::sync::Arc;

/// Starts `frames` later, after silence, or earlier, by dropping its start.
pub struct Delayed {
    pub source: Box<dyn Decoder>,
    /// What is left to do of the delay.
    pub frames: i64,
}

impl Decoder for Delayed {
    fn decode(&mut self, queue: &mut Block, findings: &mut Findings) -> Result<bool> {
        let queued = queue.frames();
        if self.frames > 0 {
            let silence = self.frames.min(BLOCK_FRAMES as i64);
            queue.resize(queued + silence as usize);
            self.frames -= silence;
            return Ok(true);
        }
        let has_more = self.source.decode(queue, findings)?;
        let dropped = (-self.frames).min((queue.frames() - queued) as i64);
        for channel in &mut queue.channels {
            channel.drain(queued..queued + dropped as usize);
        }
        self.frames += dropped;
        Ok(has_more)
    }
}

/// For each new channel, the old ones of which it is the mean.
pub type Routing = Vec<Vec<usize>>;

pub struct Routed {
    pub source: Box<dyn Decoder>,
    pub routing: Routing,
    /// Has the source's channels.
    pub decoded: Block,
}

impl Decoder for Routed {
    fn decode(&mut self, queue: &mut Block, findings: &mut Findings) -> Result<bool> {
        self.decoded.resize(0);
        let has_more = self.source.decode(&mut self.decoded, findings)?;
        let queued = queue.frames();
        queue.resize(queued + self.decoded.frames());
        for (mixed, sources) in queue.channels.iter_mut().zip(&self.routing) {
            let gain = (sources.len() as f32).recip();
            for source in sources.iter().filter_map(|&n| self.decoded.channels.get(n)) {
                for (sum, sample) in mixed[queued..].iter_mut().zip(source) {
                    *sum += gain * sample;
                }
            }
        }
        Ok(has_more)
    }
}

/// Where a recording is let through: at points a hop apart, with a linear fade between them, and
/// everywhere after the last.
#[derive(Clone)]
pub struct Gate {
    pub hop_frames: usize,
    pub is_open: Arc<[bool]>,
}

pub struct Gated {
    pub source: Box<dyn Decoder>,
    pub gate: Gate,
    pub position: u64,
}

impl Decoder for Gated {
    fn decode(&mut self, queue: &mut Block, findings: &mut Findings) -> Result<bool> {
        let queued = queue.frames();
        let has_more = self.source.decode(queue, findings)?;
        let hop = self.gate.hop_frames as u64;
        let at = |point: u64| f32::from(self.gate.is_open.get(point as usize) != Some(&false));
        for channel in &mut queue.channels {
            for (frame, sample) in (self.position..).zip(&mut channel[queued..]) {
                let (point, fraction) = (frame / hop, (frame % hop) as f32 / hop as f32);
                *sample *= at(point) + fraction * (at(point + 1) - at(point));
            }
        }
        self.position += (queue.frames() - queued) as u64;
        Ok(has_more)
    }
}
