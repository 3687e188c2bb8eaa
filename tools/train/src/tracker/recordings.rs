//! The recordings that the tracker is trained on.

use std::path::Path;

use crate::corpus::load_recordings;
use crate::rng::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Sound {
    Speech,
    /// With the faint noise of a home recording.
    NoisySpeech,
    Song,
    Music,
    Babble,
    Clatter,
    /// Real noises whose level wanders.
    Changing,
    /// Real noises whose level does not.
    Ambience,
    /// Generated music.
    Piece,
}

/// In the order of [`Sound`], as far as that goes.
const FOLDERS: [&str; 7] = [
    "clean-speech",
    "speech",
    "song",
    "music",
    "babble",
    "clatter",
    "ambience",
];

/// A clip is steady if the levels of its blocks of 0.1 s spread by less than this.
const STEADY_DB: f32 = 1.5;

/// The clips of each kind of sound.
pub struct Recordings(pub(super) Vec<Vec<Vec<i16>>>);

impl Recordings {
    /// `folder` is laid out as for Voice, and `pieces` is a folder of more music.
    pub fn load(folder: &Path, pieces: &Path) -> Result<Self, String> {
        let load = |folder: &Path| {
            load_recordings(folder)
                .map_err(|cause| format!("cannot read {}: {cause}", folder.display()))
        };
        let kinds = FOLDERS.iter().map(|name| load(&folder.join(name)));
        let mut kinds = kinds.collect::<Result<Vec<_>, _>>()?;
        let ambience = kinds.pop().into_iter().flatten();
        let (steady, changing) = ambience.partition(|clip| spread_db(clip) < STEADY_DB);
        kinds.extend([changing, steady, load(pieces)?]);
        match kinds.iter().any(Vec::is_empty) {
            true => Err(format!(
                "{} needs both steady and changing ambience",
                folder.display()
            )),
            false => Ok(Self(kinds)),
        }
    }

    /// The longer of two clips, so that short ones are not heard out of proportion.
    pub fn pick(&self, sound: Sound, rng: &mut Rng) -> &[i16] {
        let clips = &self.0[sound as usize];
        let [first, second] = [(); 2].map(|()| &clips[rng.below(clips.len())]);
        if first.len() > second.len() {
            first
        } else {
            second
        }
    }
}

/// The standard deviation of the level of a clip's first difference, which ignores its rumble.
fn spread_db(clip: &[i16]) -> f32 {
    let level_db = |block: &[i16]| {
        let changes = block
            .windows(2)
            .map(|pair| f32::from(pair[1]) - f32::from(pair[0]));
        10.0 * (changes.map(|change| change * change).sum::<f32>() + 1.0).log10()
    };
    let levels: Vec<f32> = clip.chunks_exact(4800).map(level_db).collect();
    let mean = levels.iter().sum::<f32>() / levels.len() as f32;
    let squares = levels.iter().map(|level| (level - mean).powi(2));
    if levels.len() < 20 {
        f32::MAX
    } else {
        (squares.sum::<f32>() / levels.len() as f32).sqrt()
    }
}
