//! The `unhiss` command, run as a user runs it.

#![cfg(feature = "cli")]

mod batches;
#[path = "../common/mod.rs"]
mod common;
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
