//! Voice's network: a recurrent U-Net over frequency, with memory at three resolutions.

use std::sync::LazyLock;

use super::features::FEATURES;
use crate::dsp::gain::neural::front_end::bands::BANDS;
use crate::dsp::gain::neural::model::int16_kernels::SIMD_WIDTH;
use crate::dsp::gain::neural::model::network::Model;
use crate::dsp::gain::neural::model::topology::LayerKind::{Gru, Linear, Relu};
use crate::dsp::gain::neural::model::topology::Read::{Around, Own};
use crate::dsp::gain::neural::model::topology::{LayerSpec, Topology};

/// Its layers: 6.5 million multiplications a step.
pub const DESIGN: &[LayerSpec] = &[
    (BANDS, FEATURES, Linear, &[]),
    // The encoder: single partials, then groups of them, then formants.
    (BANDS, 16, Relu, &[Around(0)]),
    (64, 48, Relu, &[Around(1)]),
    (64, 48, Gru, &[Own(2)]),
    (16, 128, Relu, &[Own(3)]),
    (16, 96, Gru, &[Own(4)]),
    (16, 32, Relu, &[Own(5), Own(4)]),
    // The whole spectrum at once, which is what tells a voice from other sounds.
    (1, 192, Relu, &[Own(6)]),
    (1, 192, Gru, &[Own(7)]),
    (1, 512, Relu, &[Own(8), Own(7)]),
    // The decoder, with skip connections from the encoder at each level.
    (16, 128, Relu, &[Around(5), Own(9), Own(4)]),
    (16, 96, Gru, &[Own(10)]),
    (16, 128, Relu, &[Own(11), Own(10)]),
    (64, 48, Relu, &[Around(3), Own(12)]),
    (64, 64, Relu, &[Own(13), Own(2)]),
    (BANDS, 16, Relu, &[Own(0), Own(1), Own(14)]),
    (BANDS, OUTPUTS, Linear, &[Own(15), Own(14)]),
];

/// Numbers that the last layer gives for a band. The first few are its gain curve.
pub const OUTPUTS: usize = SIMD_WIDTH;

/// The weights that `tools/train/run` made.
pub const SHIPPED: &[u8] = include_bytes!("../../../../assets/voice.bin");

/// Shared by all instances. Making the first one fills it, so the audio thread never does.
pub static MODEL: LazyLock<Model> = LazyLock::new(|| {
    Model::new(Topology::new(DESIGN), SHIPPED).expect("the shipped weights are for this network")
});
