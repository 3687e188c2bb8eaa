//! The recordings that `sources` made.

use std::error::Error;
use std::fs;
use std::path::Path;

use crate::rng::Rng;

/// The rate of every recording.
pub const RATE: f32 = 48_000.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Sound {
    Speech,
    Song,
    Music,
    Hiss,
    Hum,
    Crackle,
    Clatter,
    Swell,
    Babble,
    Rumble,
}

/// In the order of [`Sound`].
const FOLDERS: [&str; 10] = [
    "speech", "song", "music", "hiss", "hum", "crackle", "clatter", "swell", "babble", "rumble",
];

/// The recordings of each kind of sound.
pub struct Corpus(Vec<Vec<Vec<i16>>>);

impl Corpus {
    pub fn load(folder: &Path) -> Result<Self, String> {
        let kinds = FOLDERS.map(|name| {
            let folder = folder.join(name);
            load_recordings(&folder).map_err(|cause| {
                let folder = folder.display();
                format!("cannot read {folder}: {cause}. tools/train/run makes it")
            })
        });
        kinds.into_iter().collect::<Result<_, _>>().map(Self)
    }

    pub fn pick(&self, sound: Sound, rng: &mut Rng) -> &[i16] {
        let recordings = &self.0[sound as usize];
        &recordings[rng.below(recordings.len())]
    }
}

/// The clips in `folder`, in the order of their names.
pub fn load_recordings(folder: &Path) -> Result<Vec<Vec<i16>>, Box<dyn Error>> {
    let paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<std::io::Result<Vec<_>>>()?;
    if paths.is_empty() {
        return Err("it is empty".into());
    }
    paths.sort();
    paths.iter().map(|path| samples(&fs::read(path)?)).collect()
}

/// The samples of a 16-bit mono WAV file with the plain header that `sources` writes.
fn samples(file: &[u8]) -> Result<Vec<i16>, Box<dyn Error>> {
    match file.split_at_checked(44) {
        Some((header, data)) if header[34..40] == *b"\x10\0data" => Ok(data
            .as_chunks()
            .0
            .iter()
            .map(|&pair| i16::from_le_bytes(pair))
            .collect()),
        _ => Err("it holds a file of another format".into()),
    }
}
