//! The cancellers, and the noise estimate that a sidechain gives.

#[path = "../common/mod.rs"]
mod common;

mod delay;
mod path;
mod robustness;
mod room;
mod scene;
mod suppressor;
mod textbook;
