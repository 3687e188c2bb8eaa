//! A small CLAP host that needs no sound card, for the tests, the demo and the soak; and in
//! [`vst3`], a VST3 one.
//!
//! It is strict. Audio runs on a thread of its own, and a call from the plugin that breaks CLAP's
//! rules on threads or on latency makes the next [`Plugin::service`] fail.
//!
//! ```ignore
//! let mut plugin = Plugin::load(&bundle)?;
//! plugin.set("alpha", "3")?;
//! plugin.activate(48_000.0, 1, 1)?;
//! let learn = [plugin.change(0, "learn", "on")?, plugin.change(48_000, "learn", "off")?];
//! let cleaned = plugin.render_aligned(&[take], &[], &learn)?;
//! ```

mod audio;
mod callbacks;
mod parameters;
mod plugin;
pub mod vst3;

pub use audio::{Audio, Change, LARGEST_BLOCK, Wiring};
pub use callbacks::Requests;
pub use parameters::{ParameterInfo, parameter_id};
pub use plugin::{Plugin, built_library};
pub use {clack_extensions, clack_host};
