//! The last stage: mix, listen and bypass, and the fades around a change of timing.

use super::math::vectorized;
use super::{CHUNK, Chunk, Config, Listen};

/// How long a control takes to cross its whole range.
const RAMP_S: f32 = 0.01;
/// The fade to and from the delayed input. It is short, since spill passes meanwhile.
const ENGAGE_S: f32 = 0.003;

/// A fraction from 0 to 1 that moves towards its target by a fixed amount each sample.
struct Ramp {
    value: f32,
    target: f32,
    /// The value at each sample of the present chunk.
    values: Chunk,
    /// Whether `values` holds nothing but the target.
    is_settled: bool,
}

impl Ramp {
    fn new() -> Self {
        Self {
            value: 1.0,
            target: 1.0,
            values: [1.0; CHUNK],
            is_settled: true,
        }
    }

    fn aim(&mut self, target: f32) {
        self.is_settled &= target == self.target;
        self.target = target;
    }

    fn advance(&mut self, step: f32, len: usize) {
        if self.value != self.target {
            for value in &mut self.values[..len] {
                self.value = self.target.clamp(self.value - step, self.value + step);
                *value = self.value;
            }
        } else if !self.is_settled {
            self.values.fill(self.target);
            self.is_settled = true;
        }
    }
}

pub struct Output {
    /// How much of what the stages remove is really taken out.
    amount: Ramp,
    /// How much the removed part replaces the cleaned signal.
    listen: Ramp,
    level: Ramp,
    /// A factor on `amount`, which is 0 while the stages change places in the latency.
    engagement: Ramp,
    ramp_samples: usize,
    engage_samples: usize,
}

impl Output {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            amount: Ramp::new(),
            listen: Ramp::new(),
            level: Ramp::new(),
            engagement: Ramp::new(),
            engage_samples: (ENGAGE_S * sample_rate).ceil() as usize,
            ramp_samples: (RAMP_S * sample_rate).ceil() as usize,
        }
    }

    pub fn set(&mut self, settings: &Config) {
        let engaged = f32::from(!settings.bypass);
        self.amount.aim(engaged * settings.mix_percent / 100.0);
        self.listen
            .aim(engaged * f32::from(settings.listen == Listen::Removed));
    }

    /// Starts a fade out or in, which takes [`fade_samples`](Self::fade_samples) at most.
    pub fn set_muted(&mut self, is_muted: bool) {
        self.level.aim(f32::from(!is_muted));
    }

    pub fn fade_samples(&self) -> usize {
        self.ramp_samples + 1
    }

    /// Starts a fade to the delayed input or back. Returns the samples that it takes at most.
    pub fn set_engaged(&mut self, is_engaged: bool) -> usize {
        self.engagement.aim(f32::from(is_engaged));
        self.engage_samples + 1
    }

    /// Ends every ramp at once.
    pub fn settle(&mut self) {
        for ramp in [
            &mut self.amount,
            &mut self.listen,
            &mut self.level,
            &mut self.engagement,
        ] {
            ramp.value = ramp.target;
        }
    }

    /// Moves on to the next `len` samples. Then call [`write`](Self::write) for each channel.
    pub fn advance(&mut self, len: usize) {
        for ramp in [&mut self.amount, &mut self.listen, &mut self.level] {
            ramp.advance(1.0 / self.ramp_samples as f32, len);
        }
        self.engagement
            .advance(1.0 / self.engage_samples as f32, len);
    }

    /// The cleaned signal is worked out from the removed part, so that the two add up to the input.
    pub fn write(&self, input: &[f32], cleaned: &[f32], output: &mut [f32]) {
        let ramps = [&self.amount, &self.engagement, &self.listen, &self.level]
            .map(|ramp| &ramp.values[..]);
        vectorized!(mix(input, cleaned, ramps, output));
    }
}

#[inline(always)]
fn mix(input: &[f32], cleaned: &[f32], ramps: [&[f32]; 4], output: &mut [f32]) {
    let len = output.len();
    let (input, cleaned) = (&input[..len], &cleaned[..len]);
    let [amount, engagement, listen, level] = ramps.map(|ramp| &ramp[..len]);
    for n in 0..len {
        let removed = amount[n] * engagement[n] * (input[n] - cleaned[n]);
        let kept = input[n] - removed;
        output[n] = level[n] * ((1.0 - listen[n]) * kept + listen[n] * removed);
    }
}
