//! The `unhiss` command, run as a user runs it.

#![cfg(feature = "cli")]

mod alignment;
mod batches;
mod ffmpeg;
mod flags;
mod formats;
mod lossy;
mod noise;
mod pipes;
mod presets;
mod reading;
mod reference;
mod reports;
mod riff;
mod safety;
mod sandbox;
mod video;
mod wiener_hopf;
mod writing;

mod common {
    pub use test_signals::*;
    pub use unhiss::offline::*;
}
