//! The recordings to train on: a folder for each kind of sound, with 48 kHz mono WAV files.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use crate::rng::Rng;

/// The rate of every recording.
pub const RATE: f32 = 48_000.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Sound {
    /// With the faint noise of a home recording.
    Speech,
    CleanSpeech,
    /// Voices that real recordings lack: very high ones, whispers and laughter.
    Resynthesised,
    Exclamation,
    Song,
    Breath,
    /// Impulse responses.
    Room,
    Steady,
    Ambience,
    Babble,
    Clatter,
    Event,
    Music,
    /// Generated music.
    Piece,
    /// The ambiences whose level holds, and those whose level wanders.
    SteadyAmbience,
    ChangingAmbience,
}

/// In the order of [`Sound`], as far as that goes.
const FOLDERS: [&str; 14] = [
    "speech",
    "clean-speech",
    "resynthesised",
    "exclamations",
    "song",
    "breath",
    "rooms",
    "steady",
    "ambience",
    "babble",
    "clatter",
    "events",
    "music",
    "pieces",
];

/// A clip is steady if the levels of its blocks of 0.1 s spread by less than this.
const STEADY_DB: f32 = 1.5;

type Clip = Arc<[i16]>;

/// The clips of each kind, each after the total length up to its end.
pub struct Corpus(Vec<Vec<(usize, Clip)>>);

impl Corpus {
    /// The recordings in `folder` to train on, and those that are held out.
    pub fn load_splits(folder: &str) -> Result<[Self; 2], String> {
        let load = |split: &str| Self::load(&Path::new(folder).join(split));
        Ok([load("train")?, load("validation")?])
    }

    fn load(folder: &Path) -> Result<Self, String> {
        let kinds = FOLDERS.iter().map(|name| load_clips(&folder.join(name)));
        let mut kinds = kinds.collect::<Result<Vec<_>, _>>()?;
        let ambiences = kinds[Sound::Ambience as usize].iter().cloned();
        let (steady, changing) = ambiences.partition(|clip| spread_db(clip) < STEADY_DB);
        kinds.extend([steady, changing]);
        if kinds.iter().any(Vec::is_empty) {
            let folder = folder.display();
            return Err(format!("{folder} needs both steady and changing ambience"));
        }
        Ok(Self::new(kinds))
    }

    /// `kinds` are in the order of [`Sound`].
    pub fn new(kinds: Vec<Vec<Clip>>) -> Self {
        let with_ends = |clips: Vec<Clip>| {
            let ends = clips.into_iter().scan(0, |end, clip| {
                *end += clip.len();
                Some((*end, clip))
            });
            ends.collect()
        };
        Self(kinds.into_iter().map(with_ends).collect())
    }

    /// A clip, as likely as it is long.
    pub fn pick(&self, sound: Sound, rng: &mut Rng) -> &[i16] {
        let clips = &self.0[sound as usize];
        let sample = rng.below(clips[clips.len() - 1].0);
        &clips[clips.partition_point(|(end, _)| *end <= sample)].1
    }
}

fn load_clips(folder: &Path) -> Result<Vec<Clip>, String> {
    let missing = |cause: &dyn std::fmt::Display| {
        format!(
            "cannot read {}: {cause}. See docs/development/training.md for the layout",
            folder.display()
        )
    };
    let entries = fs::read_dir(folder).map_err(|cause| missing(&cause))?;
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| {
        path.extension()
            .is_some_and(|end| end.eq_ignore_ascii_case("wav"))
    });
    paths.sort();
    if paths.is_empty() {
        return Err(missing(&"it holds no WAV file"));
    }
    let clips = paths.iter().map(|path| {
        read_clip(path).map_err(|cause| format!("cannot use {}: {cause}", path.display()))
    });
    clips.collect()
}

fn read_clip(path: &Path) -> Result<Clip, Box<dyn std::error::Error>> {
    let file = fs::read(path)?;
    let reader = hound::WavReader::new(file.as_slice())?;
    let spec = reader.spec();
    let len = reader.len() as usize;
    if (spec.channels, spec.sample_rate, spec.bits_per_sample) != (1, RATE as u32, 16) || len < 2400
    {
        return Err("it has to be mono, 48 kHz, 16-bit, and at least 50 ms long".into());
    }
    let samples = reader.into_inner().as_chunks().0.iter().take(len);
    Ok(samples.map(|&bytes| i16::from_le_bytes(bytes)).collect())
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
