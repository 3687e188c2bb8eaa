//! The kinds of file that can be written.

use crate::cli::format::Depth;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Wav,
    Flac,
    Aiff,
    Mp3,
    M4a,
    Ogg,
    Opus,
    Mp4,
    Mov,
    Mkv,
    Webm,
}

impl Container {
    pub const ALL: [Self; 11] = [
        Self::Wav,
        Self::Flac,
        Self::Aiff,
        Self::Mp3,
        Self::M4a,
        Self::Ogg,
        Self::Opus,
        Self::Mp4,
        Self::Mov,
        Self::Mkv,
        Self::Webm,
    ];

    /// The usual one comes first.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Wav => &["wav", "wave", "bwf", "rf64"],
            Self::Flac => &["flac"],
            Self::Aiff => &["aiff", "aif", "aifc"],
            Self::Mp3 => &["mp3"],
            Self::M4a => &["m4a", "m4b"],
            Self::Ogg => &["ogg", "oga"],
            Self::Opus => &["opus"],
            Self::Mp4 => &["mp4", "m4v"],
            Self::Mov => &["mov"],
            Self::Mkv => &["mkv", "mka"],
            Self::Webm => &["webm"],
        }
    }

    pub fn extension(self) -> &'static str {
        self.extensions()[0]
    }

    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        let mut all = Self::ALL.into_iter();
        all.find(|container| container.extensions().contains(&extension.as_str()))
    }

    pub fn needs_ffmpeg(self) -> bool {
        !matches!(self, Self::Wav | Self::Flac | Self::Aiff)
    }

    /// Whether it takes over the input's picture and other tracks.
    pub fn holds_video(self) -> bool {
        matches!(self, Self::Mp4 | Self::Mov | Self::Mkv | Self::Webm)
    }

    /// The depth nearest to `wanted` that programs can read from WAV, FLAC or AIFF.
    pub(super) fn depth(self, wanted: Option<Depth>) -> Depth {
        match (self, wanted) {
            (Self::Flac, Some(depth @ Depth::Integer { bits: ..=24 })) => depth,
            (Self::Flac, _) | (Self::Aiff, None) => Depth::Integer { bits: 24 },
            (_, Some(Depth::Integer { bits })) => Depth::Integer {
                bits: bits.next_multiple_of(8),
            },
            (_, Some(float)) => float,
            // A lossy decoder's peaks can pass full scale.
            (_, None) => Depth::Float32,
        }
    }
}
