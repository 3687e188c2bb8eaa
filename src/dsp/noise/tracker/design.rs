//! The tracker's network: a memory for each band, and one for the whole spectrum.

use std::sync::LazyLock;

use super::features::{BANDS, FEATURES};
use super::update::OUTPUTS;
use crate::dsp::gain::neural::model::network::Model;
use crate::dsp::gain::neural::model::topology::LayerKind::{Gru, Linear, Relu};
use crate::dsp::gain::neural::model::topology::Read::{Around, Own};
use crate::dsp::gain::neural::model::topology::{LayerSpec, Topology};

/// Its layers.
pub const DESIGN: &[LayerSpec] = &[
    (BANDS, FEATURES, Linear, &[]),
    (BANDS, 32, Relu, &[Around(0)]),
    (BANDS, 16, Gru, &[Own(1)]),
    (8, 16, Relu, &[Own(1), Own(2)]),
    (1, 48, Relu, &[Own(3)]),
    (1, 48, Gru, &[Own(4)]),
    (1, 128, Relu, &[Own(5)]),
    (8, 64, Relu, &[Own(3), Own(6)]),
    (BANDS, 32, Relu, &[Own(0), Own(2), Own(7)]),
    (BANDS, OUTPUTS, Linear, &[Own(8), Own(7)]),
];

/// The weights that `tools/train` made.
pub const SHIPPED: &[u8] = include_bytes!("../../../../assets/tracker.bin");

/// Shared by all instances. Making the first one fills it, so the audio thread never does.
pub static MODEL: LazyLock<Model> = LazyLock::new(|| {
    Model::new(Topology::new(DESIGN), SHIPPED).expect("the shipped weights are for this network")
});
