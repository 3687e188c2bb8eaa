//! The plugin as hosts meet it. Most tests load the built library in a strict CLAP host.
#![cfg(feature = "plugin")]

mod allocations;
mod automation;
mod bad_signals;
mod clap_events;
mod clap_rules;
#[cfg(feature = "cli")]
mod command_line;
mod damaged_state;
mod editor_link;
mod frozen_filter;
mod identity;
mod latency;
mod layouts;
mod level;
mod real_time;
mod saved_state;
mod sidechain;
mod support;
mod vst3;
mod vst3_state;
