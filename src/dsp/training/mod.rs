//! All that the trainers in `tools` take from the engine. No release promises to keep any of it.

mod analyser;

pub use super::aligned_buffer::AlignedBuffer;
pub use super::denormals::FlushToZero;
pub use super::gain::Frame;
pub use super::gain::neural::design::{DESIGN, MODEL, OUTPUTS, SHIPPED};
pub use super::gain::neural::front_end::bands::{BANDS, Bands};
pub use super::gain::neural::front_end::snr_features::SNR_FEATURES;
pub use super::gain::neural::front_end::{FrontEnd, hops_per_step, output_delay_hops};
pub use super::gain::neural::model::forward::{ACTIVATION_BITS, to_activation};
pub use super::gain::neural::model::int16_kernels::{Job, Kernel, Pair, PairWeights, SIMD_WIDTH};
pub use super::gain::neural::model::network::{Model, Network};
pub use super::gain::neural::model::topology::{
    Layer, LayerInput, LayerKind, LayerSpec, Read, Topology,
};
pub use super::gain::neural::model::weights::{self, WEIGHT_BITS};
pub use super::gain::neural::post::attenuation_limit::limit_attenuation;
pub use super::gain::neural::post::gain_curves::GainCurves;
pub use super::gain::neural::post::pause_gate::PauseGate;
pub use super::gain::neural::post::transient_protection::TransientProtection;
pub use super::math::{exp2, log2, nearest, sigmoid};
pub use super::stft::{Complex32, Fft, Grid};
pub use analyser::Analyser;

/// The parts of Voice.
pub mod voice {
    pub use crate::dsp::gain::voice::design::{DESIGN, OUTPUTS, SHIPPED};
    pub use crate::dsp::gain::voice::front_end::{FrontEnd, TERMS};
}

/// The noise tracker's parts.
pub mod tracker {
    pub use crate::dsp::noise::tracker::design::{DESIGN, SHIPPED};
    pub use crate::dsp::noise::tracker::features::{Analysis, BANDS, FEATURES};
    pub use crate::dsp::noise::tracker::levels::level;
    pub use crate::dsp::noise::tracker::update::{
        BOUND_SIDES, MOST_RATE, OUTPUTS, Terms, Update, distance, innovation, output, terms,
    };
}
