//! The `.unhiss` format. `docs/development/formats.md` describes it.

use thiserror::Error;

use super::{MAX_LAYERS, MAX_VALUES_PER_CHANNEL, Profile};
use crate::dsp::stft::{MAX_FRAME, MIN_FRAME, Shape};
use crate::dsp::{Layout, Window};

const MAGIC: &[u8; 8] = b"UNHISS\r\n";
const VERSION: u32 = 1;
const HEADER_BYTES: usize = MAGIC.len() + 5 * 4;
const LAYER_HEADER_BYTES: usize = 4 * 4;
const CHECKSUM_BYTES: usize = 4;

/// The window codes that follow those of [`Window::ALL`].
const SINE: u32 = 4;
const ASYMMETRIC: u32 = 5;

/// Above the power that the loudest clean signal can have in a bin, and so above any magnitude.
const MAX_VALUE: f32 = 1e17;

/// Why bytes are not a [`Profile`].
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProfileError {
    /// The bytes do not begin as a profile does.
    #[error("this is not an Unhiss profile; make one with Learn or `unhiss learn`")]
    NotAProfile,
    /// A later release wrote it, in this format version.
    #[error(
        "this profile is from a newer version of Unhiss (format {0}, where this version reads up \
         to {VERSION}); update Unhiss"
    )]
    Newer(u32),
    /// It was cut short or altered.
    #[error("this profile is damaged ({0}); restore it from a copy, or learn the noise again")]
    Damaged(&'static str),
}

use ProfileError::Damaged;

impl Profile {
    /// The size of the largest stored profile. A longer file need not be read to be refused.
    pub const MAX_BYTES: usize = HEADER_BYTES
        + MAX_LAYERS * LAYER_HEADER_BYTES
        + 4 * Layout::MAX_CHANNELS * MAX_VALUES_PER_CHANNEL
        + CHECKSUM_BYTES;

    /// The contents of a `.unhiss` file. Equal profiles give equal bytes. An empty profile gives
    /// none, and those are not a profile.
    pub fn to_bytes(&self) -> Vec<u8> {
        if self.is_empty() {
            return Vec::new();
        }
        let mut words = vec![
            VERSION,
            self.sample_rate.to_bits(),
            self.seconds.to_bits(),
            self.channels as u32,
            self.layers.len() as u32,
        ];
        for layer in &self.layers {
            let (window, hops) = match layer.shape {
                Shape::Textbook(window) => (window as u32, 0),
                Shape::Sine => (SINE, 0),
                Shape::Asymmetric { hops } => (ASYMMETRIC, hops as u32),
            };
            words.extend([layer.frame as u32, window, hops, layer.frames]);
            let values = &self.values[layer.start..layer.values(self.channels - 1).end];
            words.extend(values.iter().map(|value| value.to_bits()));
        }
        let mut bytes = MAGIC.to_vec();
        bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote, in this release or an earlier one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ProfileError> {
        let mut reader = Reader(bytes.strip_prefix(MAGIC).ok_or(ProfileError::NotAProfile)?);
        match reader.word()? {
            VERSION => {}
            0 => return Err(Damaged("its format version is 0")),
            newer => return Err(ProfileError::Newer(newer)),
        }
        if bytes.len() > Self::MAX_BYTES {
            return Err(Damaged("it is longer than any profile"));
        }
        let (checked, checksum) = bytes.split_at(bytes.len() - CHECKSUM_BYTES);
        if crc32fast::hash(checked).to_le_bytes() != checksum {
            return Err(Damaged(
                "it was cut short or altered: its checksum is wrong",
            ));
        }
        let profile = reader.profile()?;
        if reader.0.len() != CHECKSUM_BYTES {
            return Err(Damaged("its length does not match its contents"));
        }
        Ok(profile)
    }
}

/// The bytes that are still to be read.
struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn word(&mut self) -> Result<u32, ProfileError> {
        let (word, rest) = self
            .0
            .split_first_chunk()
            .ok_or(Damaged("it is cut short"))?;
        self.0 = rest;
        Ok(u32::from_le_bytes(*word))
    }

    fn count(
        &mut self,
        min: usize,
        max: usize,
        fault: &'static str,
    ) -> Result<usize, ProfileError> {
        let count = self.word()? as usize;
        (min..=max)
            .contains(&count)
            .then_some(count)
            .ok_or(Damaged(fault))
    }

    fn number(&mut self, min: f32, max: f32, fault: &'static str) -> Result<f32, ProfileError> {
        let number = f32::from_bits(self.word()?);
        (min..=max)
            .contains(&number)
            .then_some(number)
            .ok_or(Damaged(fault))
    }

    fn profile(&mut self) -> Result<Profile, ProfileError> {
        let sample_rate = self.number(
            1.0,
            Layout::MAX_SAMPLE_RATE,
            "its sample rate is impossible",
        )?;
        let seconds = self.number(Profile::MIN_SECONDS, f32::MAX, "its duration is impossible")?;
        let channels = self.count(1, Layout::MAX_CHANNELS, "its channel count is impossible")?;
        let layers = self.count(1, MAX_LAYERS, "its number of layers is impossible")?;
        let mut profile = Profile::with_room_for(channels);
        (profile.sample_rate, profile.seconds, profile.channels) = (sample_rate, seconds, channels);
        for _ in 0..layers {
            self.layer(&mut profile)?;
        }
        Ok(profile)
    }

    fn layer(&mut self, profile: &mut Profile) -> Result<(), ProfileError> {
        let frame = self.word()? as usize;
        if !frame.is_power_of_two() || !(MIN_FRAME..=MAX_FRAME).contains(&frame) {
            return Err(Damaged("a frame size is impossible"));
        }
        let shape = match (self.word()?, self.word()? as usize) {
            (window @ 0..SINE, 0) => Shape::Textbook(Window::ALL[window as usize]),
            (SINE, 0) => Shape::Sine,
            (ASYMMETRIC, hops) if hops.is_power_of_two() && (4..=frame).contains(&hops) => {
                Shape::Asymmetric { hops }
            }
            _ => return Err(Damaged("a window is unknown")),
        };
        let frames = self.count(1, usize::MAX, "a layer has no frames")? as u32;
        if profile.values.len() / profile.channels + frame + 2 > MAX_VALUES_PER_CHANNEL {
            return Err(Damaged("its layers are too large"));
        }
        for value in profile.add_layer(frame, shape, frames) {
            *value = self.number(
                0.0,
                MAX_VALUE,
                "a level is negative, too great or not a number",
            )?;
        }
        Ok(())
    }
}
