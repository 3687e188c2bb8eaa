//! What the canceller reports.

use super::simd::energy;
use crate::dsp::Chunk;

const SILENCE_DB: f32 = -120.0;
const SIDECHAIN_S: f32 = 0.3;
const CANCELLED_S: f32 = 1.0;

/// What the canceller has to report, for meters and advice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CancelStatus {
    /// The sidechain's recent level in dBFS; −120 when it is silent or unconnected.
    pub sidechain_level_db: f32,
    /// How much quieter the canceller's output has recently been than its input.
    pub cancelled_db: f32,
    /// How long after the sidechain its spill reaches the canceller; 0 until that is known.
    pub delay_ms: f32,
    /// By how much the sidechain comes after its spill, if it does.
    /// [`Alignment`](super::Alignment) says whether that is made up for.
    pub late_ms: Option<f32>,
    /// How often a filter has diverged and been restarted.
    pub restarts: u32,
}

impl Default for CancelStatus {
    fn default() -> Self {
        Self {
            sidechain_level_db: SILENCE_DB,
            cancelled_db: 0.0,
            delay_ms: 0.0,
            late_ms: None,
            restarts: 0,
        }
    }
}

/// Recent mean powers.
#[derive(Clone, Copy, Default)]
pub struct Meter {
    sidechain: f32,
    input: f32,
    output: f32,
}

/// The mean power of these samples of all the channels. Glitches count as 20 dB over full scale.
pub fn power(channels: &[Chunk], samples: std::ops::Range<usize>) -> f32 {
    let total: f32 = channels
        .iter()
        .map(|chunk| energy(&chunk[samples.clone()]))
        .sum();
    (total / (channels.len() * samples.len()) as f32).min(100.0)
}

impl Meter {
    pub fn update(&mut self, seconds: f32, sidechain: f32, input: f32, output: f32) {
        let follow = |mean: &mut f32, power: f32, time_s: f32| {
            *mean += (seconds / time_s).min(1.0) * (power - *mean)
        };
        follow(&mut self.sidechain, sidechain, SIDECHAIN_S);
        follow(&mut self.input, input, CANCELLED_S);
        follow(&mut self.output, output, CANCELLED_S);
    }

    pub fn status(&self) -> CancelStatus {
        let db = |power: f32| (10.0 * power.log10()).max(SILENCE_DB);
        CancelStatus {
            sidechain_level_db: db(self.sidechain),
            cancelled_db: db(self.input) - db(self.output),
            ..CancelStatus::default()
        }
    }
}
