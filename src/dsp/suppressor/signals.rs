//! The buffers that a frame's steps read from and write to.

use super::input::InputBuffer;
use super::overlap_add::OverlapAdd;

/// One of each for every channel.
pub struct Signals {
    pub main: Vec<InputBuffer>,
    pub sidechain: Vec<InputBuffer>,
    pub removed: Vec<OverlapAdd>,
}
