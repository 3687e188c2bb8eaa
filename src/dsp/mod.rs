//! The engine: plain settings in, samples out.
//!
//! ```text
//! main ──► canceller ──► hum canceller ──► suppressor ──► mix / listen / bypass ──► out
//!             ▲                                ▲                   ▲
//! sidechain ──┘            noise estimate: profile,                └── the input, delayed by the latency
//!                          tracker or sidechain
//! ```

mod aligned_buffer;
mod cancel;
mod causal_wiener;
mod config;
mod delay_line;
mod denormals;
mod engine;
mod gain;
mod hum;
mod layout;
mod math;
mod noise;
mod output;
mod parameter;
mod preset;
mod released;
mod status;
mod stft;
mod suppressor;
mod timing;
#[doc(hidden)]
pub mod training;

pub use cancel::{
    Alignment, CancelStage, CancelStatus, LearnedPath, PathError, PathTransfer, Suppression,
};
pub use config::{CURVE_HZ, Canceller, Config, FrameSize, Hum, Listen, Method, Source, Window};
pub use engine::Engine;
pub use hum::HumStatus;
pub use layout::{Layout, LayoutError};
pub use noise::NoiseOrigin;
pub use noise::profile::{CaptureStatus, Profile, ProfileError, ProfileWarning};
pub use parameter::{Kind, ParamId, Scale, Spec};
pub use preset::{Preset, PresetGroup};
pub use released::{Parameter, Settings};
pub use status::Status;

/// The most samples that a stage is given at once. The engine cuts longer blocks up.
const CHUNK: usize = 256;

/// Room for one channel's share of a block.
type Chunk = [f32; CHUNK];
