//! Unhiss removes steady noise, and the spill of a known source, from audio as it plays.
//!
//! [`dsp::Engine`] does all the work, and knows no host and no file. With default features off,
//! it is all that this crate builds.
//!
//! ```
//! use unhiss::dsp::{Engine, Layout, Config};
//!
//! let layout = Layout { sample_rate: 48_000.0, channels: 1, sidechain_channels: 0 };
//! let mut engine = Engine::with_config(layout, &Config::default())?;
//! let mut block = [0.0; 480];
//! engine.process(&mut [&mut block], &[]);
//! # Ok::<(), unhiss::dsp::LayoutError>(())
//! ```

pub mod dsp;
#[cfg(feature = "plugin")]
#[doc(hidden)]
pub mod editor;
#[cfg(feature = "ladspa")]
#[doc(hidden)]
pub mod ladspa;
#[doc(hidden)]
pub mod offline;
#[cfg(all(
    windows,
    target_env = "gnu",
    any(feature = "plugin", feature = "ladspa")
))]
mod pin;
#[cfg(feature = "plugin")]
#[doc(hidden)]
pub mod plugin;
#[cfg(any(feature = "plugin", feature = "cli"))]
#[doc(hidden)]
pub mod presets;

#[cfg(feature = "plugin")]
plugin::export!(editor::Window);

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
