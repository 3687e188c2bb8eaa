//! WAV files built and taken apart by hand, so that no test leans on the command's own code.

pub type Chunks = Vec<([u8; 4], Vec<u8>)>;

#[derive(Clone, Debug, PartialEq)]
pub struct Wav {
    pub rate_hz: u32,
    pub channels: usize,
    pub bits: usize,
    pub is_float: bool,
    pub mask: Option<u32>,
    pub data: Vec<u8>,
    /// Other chunks. The first is written before the samples, and the rest after them.
    pub chunks: Chunks,
}

impl Wav {
    pub fn float(rate_hz: u32, channels: &[&[f32]]) -> Self {
        let frames = 0..channels[0].len();
        let samples = frames.flat_map(|n| channels.iter().map(move |channel| channel[n]));
        Self {
            rate_hz,
            channels: channels.len(),
            bits: 32,
            is_float: true,
            mask: None,
            data: samples.flat_map(f32::to_le_bytes).collect(),
            chunks: Vec::new(),
        }
    }

    /// Integer samples at 48 kHz that cover the whole range, in their highest 24 bits at most.
    pub fn random(bits: usize, channels: usize, frames: usize) -> Self {
        let mut random = crate::common::Random::new(7);
        let mut byte = |n: usize| match (bits, n % 4) {
            (32, 0) => 0,
            _ => (256.0 * random.unit()) as u8,
        };
        Self {
            channels,
            bits,
            is_float: false,
            mask: (channels > 2).then_some(0),
            data: (0..frames * channels * bits / 8).map(&mut byte).collect(),
            ..Self::float(48_000, &[&[]])
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let tag = if self.is_float { 3 } else { 1 };
        let frame_bytes = self.channels * self.bits / 8;
        let mut fields = vec![
            (self.mask.map_or(tag, |_| 0xFFFE), 2),
            (self.channels as u64, 2),
            (self.rate_hz.into(), 4),
            (u64::from(self.rate_hz) * frame_bytes as u64, 4),
            (frame_bytes as u64, 2),
            (self.bits as u64, 2),
        ];
        if let Some(mask) = self.mask {
            fields.extend([(22, 2), (self.bits as u64, 2), (mask.into(), 4), (tag, 4)]);
            fields.extend([(0x0010_0000, 4), (0x719B_3800_AA00_0080, 8)]);
        }
        let field = |(value, bytes): (u64, usize)| value.to_le_bytes().into_iter().take(bytes);
        let mut chunks = self.chunks.clone();
        chunks.insert(chunks.len().min(1), (*b"data", self.data.clone()));
        chunks.insert(0, (*b"fmt ", fields.into_iter().flat_map(field).collect()));
        container(b"RIFF", b"WAVE", &chunks, u32::to_le_bytes)
    }

    /// Fails unless every size in the file is right, or is a pipe's placeholder.
    pub fn parse(bytes: &[u8]) -> Self {
        let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |n, &b| n << 8 | usize::from(b));
        assert_eq!((&bytes[..4], &bytes[8..12]), (&b"RIFF"[..], &b"WAVE"[..]));
        assert!([bytes.len() - 8, 0xFFFF_FFFF].contains(&number(&bytes[4..8])));
        let mut wav = Self::float(0, &[&[]]);
        let mut rest = &bytes[12..];
        while !rest.is_empty() {
            let (id, size) = (rest[..4].try_into().unwrap(), number(&rest[4..8]));
            let body = if size == 0xFFFF_FFFF {
                &rest[8..]
            } else {
                &rest[8..8 + size]
            };
            match &id {
                b"fmt " => {
                    wav.channels = number(&body[2..4]);
                    wav.rate_hz = number(&body[4..8]) as u32;
                    wav.bits = number(&body[14..16]);
                    wav.mask = (body[0] == 0xFE).then(|| number(&body[20..24]) as u32);
                    wav.is_float = body[if wav.mask.is_some() { 24 } else { 0 }] == 3;
                    assert_eq!(number(&body[12..14]), wav.channels * wav.bits / 8);
                }
                b"data" => wav.data = body.to_vec(),
                b"JUNK" | b"fact" => {}
                _ => wav.chunks.push((id, body.to_vec())),
            }
            rest = &rest[8 + body.len() + usize::from(size % 2 == 1 && size == body.len())..];
        }
        wav
    }

    pub fn samples(&self) -> Vec<Vec<f32>> {
        let sample = |bytes: &[u8]| match (self.is_float, self.bits) {
            (true, 32) => f32::from_le_bytes(bytes.try_into().unwrap()),
            (true, _) => f64::from_le_bytes(bytes.try_into().unwrap()) as f32,
            (_, 8) => (f32::from(bytes[0]) - 128.0) / 128.0,
            _ => {
                let value = bytes
                    .iter()
                    .fold(0, |n: u32, &b| n >> 8 | u32::from(b) << 24);
                value as i32 as f32 / 2_f32.powi(31)
            }
        };
        let all: Vec<f32> = self.data.chunks(self.bits / 8).map(sample).collect();
        let channel = |first| all.iter().skip(first).step_by(self.channels).copied();
        (0..self.channels).map(|n| channel(n).collect()).collect()
    }

    /// The samples with their bytes in big-endian order.
    pub fn swapped_data(&self) -> Vec<u8> {
        let samples = self.data.chunks(self.bits / 8);
        samples
            .flat_map(|bytes| bytes.iter().rev().copied())
            .collect()
    }
}

/// A RIFF or IFF file, whose sizes are written by `size`.
pub fn container(
    kind: &[u8; 4],
    form: &[u8; 4],
    chunks: &Chunks,
    size: fn(u32) -> [u8; 4],
) -> Vec<u8> {
    let mut body = form.to_vec();
    for (id, bytes) in chunks {
        body.extend([*id, size(bytes.len() as u32)].concat());
        body.extend(bytes);
        body.resize(body.len().next_multiple_of(2), 0);
    }
    [kind, &size(body.len() as u32), &body[..]].concat()
}

/// `bytes` with those from `at` on replaced.
pub fn patched(bytes: &[u8], at: usize, patch: &[u8]) -> Vec<u8> {
    [&bytes[..at], patch, &bytes[at + patch.len()..]].concat()
}

/// A plain WAV's bytes as RF64, claiming this many bytes of samples.
pub fn as_rf64(plain: &[u8], data_bytes: u64) -> Vec<u8> {
    let sizes = [plain.len() as u64 + 28, data_bytes, 0, 0].map(u64::to_le_bytes);
    let start = b"RF64\xFF\xFF\xFF\xFFWAVEds64\x1C\0\0\0";
    [
        start,
        &sizes.concat()[..28],
        &patched(plain, 40, &[0xFF; 4])[12..],
    ]
    .concat()
}
