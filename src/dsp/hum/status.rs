//! What the hum canceller tells the editor, the command and the suppressor.

/// What the hum canceller is subtracting.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct HumStatus {
    /// The mains frequency.
    pub frequency_hz: f32,
    /// How far those harmonics fall, by the canceller's own estimate of its error.
    pub depth_db: f32,
    /// The level of what is being subtracted, in decibels of RMS against full scale.
    pub level_db: f32,
    /// The harmonics that are being subtracted in any channel. Bit 0 is the fundamental.
    pub harmonics: u128,
}

impl HumStatus {
    /// The frequency of each harmonic that is being subtracted, from the lowest.
    pub fn harmonics_hz(&self) -> impl Iterator<Item = f32> + use<> {
        let frequency_hz = self.frequency_hz;
        numbers(self.harmonics).map(move |k| k as f32 * frequency_hz)
    }
}

/// The number of each harmonic in a set, where the fundamental is 1.
fn numbers(harmonics: u128) -> impl Iterator<Item = u32> {
    (1..=u128::BITS).filter(move |k| harmonics >> (k - 1) & 1 == 1)
}

/// The harmonics that are being subtracted from one channel.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct HumLines {
    pub frequency_hz: f32,
    /// Bit 0 is the fundamental.
    pub harmonics: u128,
    /// Their power in the input.
    pub power: f32,
    /// The estimated power of what is left of them.
    pub residual_power: f32,
}

impl HumLines {
    pub fn numbers(&self) -> impl Iterator<Item = u32> + use<> {
        numbers(self.harmonics)
    }
}

impl HumStatus {
    /// The loudest channel's frequency and level, with the harmonics and the depth of all.
    pub(super) fn of(channels: impl Iterator<Item = HumLines> + Clone) -> Option<Self> {
        let loudest = channels
            .clone()
            .max_by(|a, b| a.power.total_cmp(&b.power))?;
        let (mut harmonics, mut power, mut residual_power) = (0, 0.0, 0.0);
        for lines in channels {
            harmonics |= lines.harmonics;
            power += lines.power;
            residual_power += lines.residual_power;
        }
        Some(Self {
            frequency_hz: loudest.frequency_hz,
            depth_db: (10.0 * (power / residual_power).log10()).clamp(0.0, 80.0),
            level_db: 10.0 * loudest.power.log10(),
            harmonics,
        })
    }
}
