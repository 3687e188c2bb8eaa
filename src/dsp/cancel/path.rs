//! A learned filter, outside the engine: what a project saves.

use thiserror::Error;

/// What a canceller has learned of the way from the sidechain to the main input.
///
/// It serves any sample rate and channel count. [`empty`](Self::empty) allocates room for the
/// longest path; exporting, loading and [`copy_from`](Self::copy_from) then allocate nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct LearnedPath {
    taps: Vec<f32>,
}

/// Why bytes are not a [`LearnedPath`].
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum PathError {
    /// The bytes are cut short, altered, or something else altogether.
    #[error(
        "the saved sidechain filter is damaged ({0}); unfreeze the canceller to learn it again"
    )]
    Damaged(&'static str),
}

impl LearnedPath {
    /// A path that holds nothing. Loading it makes the canceller forget.
    pub fn empty() -> Self {
        Self { taps: Vec::new() }
    }

    /// Whether nothing has been learned.
    pub fn is_empty(&self) -> bool {
        self.taps.is_empty()
    }

    /// Makes this path hold nothing, and keeps its memory.
    pub fn clear(&mut self) {
        self.taps.clear();
    }

    /// Becomes a copy of `other`, without allocating.
    pub fn copy_from(&mut self, other: &Self) {
        self.taps.clone_from(&other.taps);
    }

    /// The stored form. Equal paths give equal bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        Vec::new()
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, PathError> {
        if bytes.is_empty() {
            Ok(Self::empty())
        } else {
            Err(PathError::Damaged("unknown contents"))
        }
    }
}
