//! The `unhiss` command, run as a user runs it.

#![cfg(feature = "cli")]

mod batches;
mod flags;
mod noise;
mod pipes;
mod reading;
mod reference;
mod reports;
mod riff;
mod safety;
mod sandbox;
mod writing;

mod common {
    pub use test_signals::*;
    pub use unhiss::offline::*;
}
