//! The editor, worked with a simulated mouse while the real audio callback runs behind it.

#![cfg(feature = "plugin")]

mod comparison;
mod controls;
mod display;
mod files;
mod harness;
mod layout;
mod learning;
mod presets;
mod status;
mod undo;
mod window;
