//! The editor, worked with a simulated mouse while the real audio callback runs behind it.

#![cfg(feature = "plugin")]

mod controls;
mod display;
mod files;
mod harness;
mod learning;
mod status;
mod window;
