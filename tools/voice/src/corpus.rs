//! The recordings to train on: a folder for each kind of sound, with 48 kHz mono WAV files.

use std::fs;
use std::path::Path;

use unhiss_train::rng::Rng;

/// The rate of every recording.
pub const RATE: f32 = 48_000.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Sound {
    /// With the faint noise of a home recording.
    Speech,
    CleanSpeech,
    /// Voices that real recordings lack: very high ones, whispers and laughter.
    Resynthesised,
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
}

/// In the order of [`Sound`].
const FOLDERS: [&str; 12] = [
    "speech",
    "clean-speech",
    "resynthesised",
    "song",
    "breath",
    "rooms",
    "steady",
    "ambience",
    "babble",
    "clatter",
    "events",
    "music",
];

/// The clips of one kind, each after the total length up to its end.
type Clips = Vec<(usize, Vec<i16>)>;

pub struct Corpus(Vec<Clips>);

impl Corpus {
    pub fn load(folder: &Path) -> Result<Self, String> {
        let kinds = FOLDERS.iter().map(|name| load_clips(&folder.join(name)));
        kinds.collect::<Result<_, _>>().map(Self)
    }

    /// A clip, as likely as it is long.
    pub fn pick(&self, sound: Sound, rng: &mut Rng) -> &[i16] {
        let clips = &self.0[sound as usize];
        let sample = rng.below(clips[clips.len() - 1].0);
        &clips[clips.partition_point(|(end, _)| *end <= sample)].1
    }
}

fn load_clips(folder: &Path) -> Result<Clips, String> {
    let missing = |cause: &dyn std::fmt::Display| {
        format!(
            "cannot read {}: {cause}. See docs/development/voice.md for the layout",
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
    let mut total = 0;
    let clips = paths.iter().map(|path| {
        let clip =
            read_clip(path).map_err(|cause| format!("cannot use {}: {cause}", path.display()))?;
        total += clip.len();
        Ok((total, clip))
    });
    clips.collect()
}

fn read_clip(path: &Path) -> Result<Vec<i16>, Box<dyn std::error::Error>> {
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
