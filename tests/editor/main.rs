//! The editor, worked with a simulated mouse while the real audio callback runs behind it.

#![cfg(feature = "plugin")]

mod controls;
mod desk;
mod display;
mod files;
mod learning;
mod status;
mod window;
