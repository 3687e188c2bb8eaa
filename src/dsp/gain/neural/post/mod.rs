//! From the network's output to a logit for each bin, and the rules that then correct it.

pub mod attenuation_limit;
pub mod gain_curves;
pub mod pause_gate;
pub mod transient_protection;
