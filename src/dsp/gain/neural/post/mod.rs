//! From the network's output to a logit for each bin, and the rules that then correct it.

pub mod gain_curves;
pub mod pause_gate;
pub mod tone_protection;
pub mod transient_protection;
