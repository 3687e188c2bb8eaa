//! The user's own presets: text files that the editor and the command both read and write.
//!
//! The factory presets are [`Preset`](crate::dsp::Preset)s, and have no files.

mod encoding;
mod error;
mod parse;
mod storage;
mod value;
mod write;

use crate::dsp::{Config, ParamId, Profile};
pub use error::{Error, LineError};
pub use storage::{EXTENSION, Entry, find, folder, list, path_in, write_atomically};

/// The newest format, which is the one that is written.
const VERSION: u32 = 1;

/// What a preset file holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct UserPreset {
    /// The defaults, with the file's values. Learn and Bypass are never stored.
    pub config: Config,
    /// The noise profile, if it was saved too.
    pub profile: Option<Profile>,
}

/// A preset as it was read.
#[derive(Clone, Debug, PartialEq)]
pub struct Loaded {
    pub preset: UserPreset,
    /// The lines that were skipped. Show them: an unknown key may be a misspelt one.
    pub warnings: Vec<LineError>,
}

/// Whether a parameter is a part of the sound, which every preset sets. The others belong to the
/// moment or to the routing: the editor keeps them, unless a file has changed them from their
/// defaults.
pub fn shapes_the_sound(parameter: ParamId) -> bool {
    use ParamId as P;
    is_storable(parameter) && !matches!(parameter, P::Listen | P::Lookahead | P::Freeze)
}

fn is_storable(parameter: ParamId) -> bool {
    !matches!(parameter, ParamId::Learn | ParamId::Bypass)
}
