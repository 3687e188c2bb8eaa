//! How the sidechain is lined up with the main input.

/// How the canceller meets the sidechain's timing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Alignment {
    /// Whether the sidechain comes late, and the canceller works on the input as the latency
    /// delays it.
    pub is_delayed: bool,
}
