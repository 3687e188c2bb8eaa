//! Which speaker arrangements the plugin agrees to.

use crate::plugin::buses::{MAX_CHANNELS, Widths};
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{SpeakerArr, SpeakerArrangement};

/// The speakers of each bus, exactly as the host named them.
#[derive(Clone, Copy)]
pub(super) struct Arrangement {
    pub input: SpeakerArrangement,
    pub sidechain: SpeakerArrangement,
    pub output: SpeakerArrangement,
}

impl Arrangement {
    pub const STEREO: Self = Self {
        input: SpeakerArr::kStereo,
        sidechain: SpeakerArr::kStereo,
        output: SpeakerArr::kStereo,
    };

    /// Takes as much of a host's request as it can, and says whether that is all of it.
    ///
    /// The main bus has up to eight channels, or goes from mono to stereo. It has priority: if
    /// the sidechain is wider than stereo and unlike the main bus, only that is refused.
    pub fn negotiate(
        &mut self,
        input: SpeakerArrangement,
        sidechain: Option<SpeakerArrangement>,
        output: SpeakerArrangement,
    ) -> bool {
        let [inputs, outputs] = [input, output].map(|bus| bus.count_ones() as usize);
        let is_matched = inputs == outputs || [inputs, outputs] == [1, 2];
        if !is_matched || !(1..=MAX_CHANNELS).contains(&inputs) {
            return false;
        }
        let usual = if inputs == 1 {
            SpeakerArr::kMono
        } else {
            SpeakerArr::kStereo
        };
        let sidechain = sidechain.unwrap_or(usual);
        let fits = sidechain.count_ones() <= 2 || sidechain.count_ones() as usize == inputs;
        let sidechain = if fits { sidechain } else { SpeakerArr::kStereo };
        *self = Self {
            input,
            sidechain,
            output,
        };
        fits
    }

    /// An empty sidechain counts as a silent one, so that a frozen filter finds its place.
    pub fn widths(self) -> Widths {
        let [main, sidechain, output] =
            [self.input, self.sidechain, self.output].map(|bus| bus.count_ones() as u8);
        let sidechain = if sidechain == 0 {
            main.min(2)
        } else {
            sidechain
        };
        Widths {
            main,
            sidechain,
            output,
        }
    }
}
