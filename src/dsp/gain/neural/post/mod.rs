//! From the network's output to a logit for each bin, and the rules that then correct it.

pub mod attenuation_limit;
pub(in crate::dsp::gain) mod controls;
pub mod gain_curves;
pub mod pause_gate;
pub mod transient_protection;
