//! The channel layouts that a CLAP host can choose from.

use crate::plugin::buses::Widths;
use clap_sys::ext::surround::*;

/// What the channels of the main bus are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Channels {
    Mono,
    Stereo,
    MonoToStereo,
    /// These loudspeakers, in this order.
    Surround(&'static [u32]),
    /// First order.
    Ambisonic,
}

pub(super) struct PortLayout {
    pub name: &'static str,
    pub main: Channels,
    sidechain: u8,
}

const fn layout(name: &'static str, main: Channels, sidechain: u8) -> PortLayout {
    PortLayout {
        name,
        main,
        sidechain,
    }
}

/// Projects store a layout's place in this list as its ID, so new ones go at the end.
pub(super) const LAYOUTS: &[PortLayout] = {
    use Channels::*;
    const L: u32 = CLAP_SURROUND_FL;
    const R: u32 = CLAP_SURROUND_FR;
    const C: u32 = CLAP_SURROUND_FC;
    const LFE: u32 = CLAP_SURROUND_LFE;
    const BL: u32 = CLAP_SURROUND_BL;
    const BR: u32 = CLAP_SURROUND_BR;
    const SL: u32 = CLAP_SURROUND_SL;
    const SR: u32 = CLAP_SURROUND_SR;
    &[
        layout("Stereo", Stereo, 2),
        layout("Mono", Mono, 1),
        layout("Mono, stereo sidechain", Mono, 2),
        layout("Stereo, mono sidechain", Stereo, 1),
        layout("Mono to stereo", MonoToStereo, 1),
        layout("Mono to stereo, stereo sidechain", MonoToStereo, 2),
        layout("LCR", Surround(&[L, R, C]), 2),
        layout("Quad", Surround(&[L, R, BL, BR]), 2),
        layout("5.0", Surround(&[L, R, C, BL, BR]), 2),
        layout("5.1", Surround(&[L, R, C, LFE, BL, BR]), 2),
        layout("7.0", Surround(&[L, R, C, BL, BR, SL, SR]), 2),
        layout("7.1", Surround(&[L, R, C, LFE, BL, BR, SL, SR]), 2),
        layout("First-order Ambisonics", Ambisonic, 2),
    ]
};

impl PortLayout {
    pub fn widths(&self) -> Widths {
        let (main, output) = match self.main {
            Channels::Mono => (1, 1),
            Channels::Stereo => (2, 2),
            Channels::MonoToStereo => (1, 2),
            Channels::Surround(speakers) => (speakers.len() as u8, speakers.len() as u8),
            Channels::Ambisonic => (4, 4),
        };
        Widths {
            main,
            sidechain: self.sidechain,
            output,
        }
    }
}
