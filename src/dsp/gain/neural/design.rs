//! The default network: a recurrent U-Net (Ronneberger and others, 2015) over frequency.

use std::sync::LazyLock;

use super::front_end::bands::BANDS;
use super::front_end::features::FEATURES;
use super::model::int16_kernels::SIMD_WIDTH;
use super::model::network::Model;
use super::model::topology::LayerKind::{Gru, Linear, Relu};
use super::model::topology::Read::{Around, Own};
use super::model::topology::{LayerSpec, Topology};

/// Its layers.
pub const DESIGN: &[LayerSpec] = &[
    (BANDS, FEATURES, Linear, &[]),
    // The encoder: single partials, then groups of them, then formants.
    (BANDS, 16, Relu, &[Around(0)]),
    (64, 48, Relu, &[Around(1)]),
    (64, 48, Gru, &[Own(2)]),
    (16, 64, Relu, &[Own(3)]),
    (16, 16, Relu, &[Own(4)]),
    // The whole spectrum at once.
    (1, 32, Relu, &[Own(5)]),
    (1, 48, Gru, &[Own(6)]),
    (1, 256, Relu, &[Own(7)]),
    // The decoder, with a skip connection from the encoder at each level.
    (16, 48, Gru, &[Own(4), Own(8)]),
    (16, 64, Relu, &[Around(9)]),
    (64, 48, Relu, &[Around(3), Own(10)]),
    (64, 64, Relu, &[Own(11)]),
    (BANDS, 16, Relu, &[Own(0), Own(1), Own(12)]),
    (BANDS, OUTPUTS, Linear, &[Own(13), Own(12)]),
];

/// Numbers that the last layer gives for a band.
pub const OUTPUTS: usize = SIMD_WIDTH;

/// The weights that `tools/train` made.
pub const SHIPPED: &[u8] = include_bytes!("../../../../assets/network.bin");

/// Shared by all instances. Making the first one fills it, so the audio thread never does.
pub static MODEL: LazyLock<Model> = LazyLock::new(|| {
    Model::new(Topology::new(DESIGN), SHIPPED).expect("the shipped weights are for this network")
});

#[cfg(test)]
mod tests {
    use super::super::model::int16_kernels::Kernel;
    use super::super::model::network::Network;
    use super::*;

    /// The output after a few steps on scattered features of about `size`.
    fn output(kernel: Kernel, size: f32) -> Vec<f32> {
        let mut network = Network::with_kernel(&MODEL, kernel);
        for turn in 1..=4 {
            for (n, feature) in network.features.iter_mut().enumerate() {
                *feature = size * ((n * n * turn) as f32).sin();
            }
            network.encode();
            network.decode();
        }
        network.output().to_vec()
    }

    #[test]
    fn every_kernel_gives_the_same_bits_whatever_the_features() {
        let portable = Kernel::all().next().unwrap();
        for size in [1.0, 30.0, 1e30, f32::NAN] {
            let wanted = output(portable, size);
            assert!(wanted.iter().all(|value| value.is_finite()));
            assert!(wanted.iter().any(|value| value.abs() > 0.5));
            for kernel in Kernel::all() {
                assert!(output(kernel, size) == wanted, "{kernel:?} at {size}");
            }
        }
    }
}
