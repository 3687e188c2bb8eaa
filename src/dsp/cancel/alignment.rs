//! How the sidechain is lined up with the main input.

/// How much noise suppression the latency still has room for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Suppression {
    /// All that the settings ask for: the canceller takes none of the latency.
    #[default]
    Full,
    /// That of live mode. The canceller takes the rest of the latency.
    Live,
    /// That of a filter with no latency: the Reduction in pauses, and a little under sound. The
    /// canceller takes all of the latency.
    Causal,
}

/// How the canceller meets the sidechain's timing.
///
/// [`CancelStatus::late_ms`](super::CancelStatus::late_ms) says how late the sidechain is, whether
/// or not that is made up for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Alignment {
    /// Whether the sidechain comes late, and the canceller works on the input as the latency
    /// delays it.
    pub is_delayed: bool,
    /// What that leaves of the suppressor. A second instance, after this one, suppresses in full.
    pub suppression: Suppression,
    /// Whether spill is being subtracted. Unlike a fall in level, this shows under a loud
    /// performer.
    pub is_cancelling: bool,
    /// By how much the sidechain is late, if that is not made up for: it is beyond the latency, or
    /// the filter is frozen. Moving the sidechain's track earlier by this much cures it in any
    /// host.
    pub unmet_late_ms: Option<f32>,
    /// A Lookahead that would cure that. There is none once Lookahead has been tried, or where the
    /// host may be delaying the sidechain by the latency, since it would only add to that.
    pub lookahead_cure_ms: Option<f32>,
    /// Whether the sidechain holds the main input's own sound, as a second microphone does that
    /// hears the performer. That is no lateness, and is left alone.
    pub hears_performer: bool,
}
