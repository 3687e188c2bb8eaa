//! A path that was solved for outside the engine.

use super::{Kind, LearnedPath};
use crate::dsp::Layout;

impl LearnedPath {
    /// A path for `lms` to play while frozen: one impulse response for each channel of `layout`.
    pub(crate) fn from_taps(layout: Layout, responses: &[Vec<f32>]) -> Self {
        let mut path = Self::with_room_for(responses.iter().map(Vec::len).sum());
        path.begin(Kind::Lms, layout, 1);
        for response in responses {
            let taps = path.add_response(0, 0..response.len());
            taps.copy_from_slice(&response[..taps.len()]);
        }
        path.finish();
        path
    }
}
