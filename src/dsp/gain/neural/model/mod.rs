//! An int16 runtime for small recurrent networks over frequency.
//!
//! A table of [`LayerSpec`](topology::LayerSpec)s gives a [`Topology`](topology::Topology). With a
//! weights file that is a [`Model`](network::Model), which all instances share, and each
//! [`Network`](network::Network) adds one stream's state.

pub mod forward;
pub mod int16_kernels;
pub mod network;
pub mod topology;
pub mod weights;
