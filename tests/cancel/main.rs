//! The cancellers, and the noise estimate that a sidechain gives.

mod common {
    pub use test_signals::*;
    pub use unhiss::offline::*;
}

mod delay;
mod late;
mod path;
mod robustness;
mod room;
mod scene;
mod suppressor;
mod textbook;
