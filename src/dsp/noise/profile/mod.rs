//! A learned noise: what it holds, how it is learned and stored, and how it is fitted to a frame.

mod capture;
mod cumulative;
mod file;
mod fit;
mod floor_check;
mod hum_lines;
mod leakage;
mod report;

pub use capture::Learner;
pub use file::ProfileError;
pub use fit::{AdaptedProfile, ChannelNoise, RAYLEIGH_MEAN};
pub use floor_check::FloorCheck;
pub use report::{CaptureStatus, ProfileWarning};

use crate::dsp::stft::{MAX_BINS, MAX_FRAME, MIN_FRAME, Shape};

/// The frame sizes that there are. Each has a layer with the Hann window.
const SIZES: usize = (MAX_FRAME / MIN_FRAME).ilog2() as usize + 1;
/// Two more layers make the frame that was set exact with the chosen window and with our own.
const MAX_LAYERS: usize = SIZES + 2;
/// A power and a magnitude for each bin of each layer. The Hann layers halve from one to the next.
const MAX_VALUES_PER_CHANNEL: usize = 2 * 4 * MAX_BINS;

/// The noise as one frame size and window saw it.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Layer {
    frame: usize,
    shape: Shape,
    /// How many frames the means are taken over.
    frames: u32,
    /// Where its values begin: for each channel the mean powers, then the mean magnitudes.
    start: usize,
}

impl Layer {
    fn bins(&self) -> usize {
        self.frame / 2 + 1
    }

    /// Where the values of all its channels lie.
    fn all_values(&self, channels: usize) -> std::ops::Range<usize> {
        self.start..self.start + channels * 2 * self.bins()
    }

    /// Where one channel's powers and magnitudes lie.
    fn values(&self, channel: usize) -> std::ops::Range<usize> {
        let start = self.start + channel * 2 * self.bins();
        start..start + 2 * self.bins()
    }
}

/// The spectrum of a noise. It serves every frame size, window, sample rate and channel count.
#[derive(Debug)]
pub struct Profile {
    sample_rate: f32,
    seconds: f32,
    channels: usize,
    layers: Vec<Layer>,
    values: Vec<f32>,
    /// How many channels fit without allocating.
    room: usize,
}

impl Profile {
    /// The least sound, in seconds, that makes a profile.
    pub const MIN_SECONDS: f32 = 0.25;

    /// A profile that holds nothing, with room to [copy](Self::copy_from) a stereo one into.
    pub fn empty() -> Self {
        Self::with_room_for(2)
    }

    pub(crate) fn with_room_for(channels: usize) -> Self {
        let room = channels.max(2);
        Self {
            sample_rate: 0.0,
            seconds: 0.0,
            channels: 0,
            layers: Vec::with_capacity(MAX_LAYERS),
            values: Vec::with_capacity(room * MAX_VALUES_PER_CHANNEL),
            room,
        }
    }

    /// Whether it holds nothing.
    pub fn is_empty(&self) -> bool {
        self.layers.is_empty()
    }

    /// The seconds of sound that it was learned from.
    pub fn seconds(&self) -> f32 {
        self.seconds
    }

    /// The sample rate that it was learned at, in hertz; 0 if it is empty.
    pub fn sample_rate(&self) -> f32 {
        self.sample_rate
    }

    /// The channels that it holds. On another count, each channel gets their average.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// Makes it hold nothing, and keeps its memory.
    pub fn clear(&mut self) {
        (self.sample_rate, self.seconds, self.channels) = (0.0, 0.0, 0);
        self.layers.clear();
        self.values.clear();
    }

    /// Becomes a copy of `other`, without allocating. More channels than this profile has room
    /// for are averaged into one.
    pub fn copy_from(&mut self, other: &Self) {
        self.clear();
        (self.sample_rate, self.seconds) = (other.sample_rate, other.seconds);
        if other.channels <= self.room {
            self.channels = other.channels;
            self.layers.extend_from_slice(&other.layers);
            self.values.extend_from_slice(&other.values);
            return;
        }
        self.channels = 1;
        for layer in &other.layers {
            let values = self.add_layer(layer.frame, layer.shape, layer.frames);
            let (powers, magnitudes) = values.split_at_mut(layer.bins());
            for (bin, (power, magnitude)) in powers.iter_mut().zip(magnitudes).enumerate() {
                (*power, *magnitude) = other.mean_at(layer, 0..other.channels, bin);
            }
        }
    }

    /// Appends a layer of zeros, and returns its values.
    fn add_layer(&mut self, frame: usize, shape: Shape, frames: u32) -> &mut [f32] {
        let start = self.values.len();
        let layer = Layer {
            frame,
            shape,
            frames,
            start,
        };
        self.layers.push(layer);
        self.values
            .resize(start + self.channels * 2 * layer.bins(), 0.0);
        &mut self.values[start..]
    }

    /// One bin's power and magnitude over several channels. Magnitudes are averaged as powers, as
    /// they are when channels are linked.
    #[inline]
    fn mean_at(&self, layer: &Layer, channels: std::ops::Range<usize>, bin: usize) -> (f32, f32) {
        let weight = 1.0 / channels.len() as f32;
        let (mut power, mut square) = (0.0, 0.0);
        for channel in channels {
            let at = layer.values(channel).start + bin;
            power += self.values[at];
            square += self.values[at + layer.bins()].powi(2);
        }
        (weight * power, (weight * square).sqrt())
    }
}

impl Default for Profile {
    fn default() -> Self {
        Self::empty()
    }
}

impl Clone for Profile {
    fn clone(&self) -> Self {
        let mut clone = Self::with_room_for(self.channels);
        clone.copy_from(self);
        clone
    }
}

impl PartialEq for Profile {
    fn eq(&self, other: &Self) -> bool {
        let header = |profile: &Self| (profile.sample_rate, profile.seconds, profile.channels);
        header(self) == header(other) && self.layers == other.layers && self.values == other.values
    }
}
