//! What an engine is built for, and cannot change afterwards.

use thiserror::Error;

/// The sample rate and the channel counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    /// In hertz, from 1 to [`MAX_SAMPLE_RATE`](Self::MAX_SAMPLE_RATE). It may be fractional.
    pub sample_rate: f32,
    /// Of the main input and the output, from 1 to [`MAX_CHANNELS`](Self::MAX_CHANNELS).
    pub channels: usize,
    /// From 0, for no sidechain, to [`MAX_CHANNELS`](Self::MAX_CHANNELS).
    pub sidechain_channels: usize,
}

/// Why no engine can be built for a [`Layout`].
#[derive(Clone, Copy, Debug, Error, PartialEq)]
#[non_exhaustive]
pub enum LayoutError {
    /// The sample rate is out of range.
    #[error("a sample rate of {0} Hz is not between 1 Hz and 768 kHz; resample the audio")]
    SampleRate(f32),
    /// The main input has no channel, or too many.
    #[error("{0} channels are not between 1 and 32; process the channels in groups")]
    Channels(usize),
    /// The sidechain has too many channels.
    #[error("a sidechain of {0} channels has more than 32; mix it down")]
    SidechainChannels(usize),
}

impl Layout {
    /// The most channels of either input.
    pub const MAX_CHANNELS: usize = 32;
    /// The highest sample rate, in hertz.
    pub const MAX_SAMPLE_RATE: f32 = 768_000.0;

    pub(crate) fn check(self) -> Result<(), LayoutError> {
        if !(1.0..=Self::MAX_SAMPLE_RATE).contains(&self.sample_rate) {
            Err(LayoutError::SampleRate(self.sample_rate))
        } else if !(1..=Self::MAX_CHANNELS).contains(&self.channels) {
            Err(LayoutError::Channels(self.channels))
        } else if self.sidechain_channels > Self::MAX_CHANNELS {
            Err(LayoutError::SidechainChannels(self.sidechain_channels))
        } else {
            Ok(())
        }
    }
}
