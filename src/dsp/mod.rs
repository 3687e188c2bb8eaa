//! The engine: plain settings in, samples out.
//!
//! ```text
//! main ──► canceller ──► suppressor ──► mix / listen / bypass ──► out
//!             ▲              ▲                   ▲
//! sidechain ──┘   noise estimate: profile,       └── the input, delayed by the latency
//!                 tracker or sidechain
//! ```

#[doc(hidden)]
pub mod analysis;
mod cancel;
mod denormals;
mod engine;
mod floats;
#[doc(hidden)]
pub mod gain;
mod history;
mod layout;
mod math;
mod noise;
mod output;
mod parameter;
mod preset;
mod settings;
mod status;
mod stft;
mod suppressor;
mod timing;

pub use cancel::{CancelStage, CancelStatus, LearnedPath, PathError};
pub use engine::Engine;
pub use layout::{Layout, LayoutError};
pub use noise::profile::{Profile, ProfileError};
pub use parameter::{Kind, Parameter, Scale, Spec};
pub use preset::Preset;
pub use settings::{CURVE_HZ, Canceller, FrameSize, Listen, Method, Settings, Source, Window};
pub use status::{NoiseOrigin, Status};

/// The most samples that a stage is given at once. The engine cuts longer blocks up.
const CHUNK: usize = 256;

/// Room for one channel's share of a block.
type Chunk = [f32; CHUNK];
