//! A recording's envelope in a few bands, at about 50 points a second: 25 MB for ten hours.

use crate::cli::block::{BLOCK_FRAMES, Block, decibels};
use crate::cli::failure::Result;
use crate::cli::format::Format;
use crate::cli::read::Reader;
use crate::cli::spectra::Spectra;
use std::array;

pub const BANDS: usize = 12;
const LOWEST_HZ: f32 = 120.0;
const HIGHEST_HZ: f32 = 8000.0;
/// A change of level counts up to this, so that one sudden start does not outweigh the rest.
const MAX_FLUX_DB: f32 = 12.0;
const STEPS_PER_DB: f32 = 10.0;
/// A band's power under which it counts as silent: −130 dBFS.
const SILENCE_POWER: f32 = 1e-13;
/// The first points hold the file's own edge, which any two files have in common.
const EDGE_POINTS: usize = 3;

pub struct Envelope {
    pub hop_frames: usize,
    /// The spectral flux: each band's change of level over two hops, as a mean of the channels.
    /// It is the same after any steady filter or gain.
    pub flux: [Vec<i8>; BANDS],
    /// The level of all the bands together.
    pub levels_db: Vec<i8>,
}

struct Channel {
    spectra: Spectra,
    earlier_db: [[f32; BANDS]; 2],
}

impl Envelope {
    pub fn of(mut reader: Reader) -> Result<Self> {
        let mono = Format::new(reader.format.rate_hz, 1)?;
        let ratio = HIGHEST_HZ.min(0.45 * mono.rate_hz as f32) / LOWEST_HZ;
        let edges_hz: [f32; BANDS + 1] =
            array::from_fn(|edge| LOWEST_HZ * ratio.powf(edge as f32 / BANDS as f32));
        let channel = |_| Channel {
            spectra: Spectra::new(&mono, &edges_hz, 2),
            earlier_db: [[0.0; BANDS]; 2],
        };
        let mut channels: Vec<Channel> = (0..reader.format.channels).map(channel).collect();
        let mut envelope = Self {
            hop_frames: channels[0].spectra.hop_frames,
            flux: Default::default(),
            levels_db: Vec::new(),
        };
        let count = channels.len() as f32;
        let (mut block, mut single) = (Block::new(channels.len()), Block::new(1));
        while reader.read(&mut block, BLOCK_FRAMES)? > 0 {
            // For each point that this block completes, the sums of the flux and of the power.
            let mut points: Vec<([f32; BANDS], f32)> = Vec::new();
            for (channel, samples) in channels.iter_mut().zip(&block.channels) {
                single.channels[0].clone_from(samples);
                let mut index = 0;
                channel.spectra.push(&single, |powers| {
                    points.resize(points.len().max(index + 1), Default::default());
                    let (flux, power) = &mut points[index];
                    let levels_db = array::from_fn(|n| 10.0 * (powers[n] + SILENCE_POWER).log10());
                    for band in 0..BANDS {
                        let change_db: f32 = levels_db[band] - channel.earlier_db[0][band];
                        flux[band] += change_db.clamp(-MAX_FLUX_DB, MAX_FLUX_DB);
                        *power += powers[band] * (edges_hz[band + 1] - edges_hz[band]);
                    }
                    channel.earlier_db = [channel.earlier_db[1], levels_db];
                    index += 1;
                });
            }
            for (flux, power) in points {
                let is_inside = envelope.len() >= EDGE_POINTS;
                let scale = f32::from(is_inside) * STEPS_PER_DB / count;
                for (band, flux) in envelope.flux.iter_mut().zip(flux) {
                    band.push((scale * flux).round() as i8);
                }
                let level_db = decibels((power / count).into());
                envelope.levels_db.push(level_db.round() as i8);
            }
        }
        Ok(envelope)
    }

    pub fn len(&self) -> usize {
        self.levels_db.len()
    }

    /// The inner product of this envelope's flux at one point and another's at one of its own.
    pub fn product(&self, point: usize, other: &Self, other_point: usize) -> i64 {
        let bands = self.flux.iter().zip(&other.flux);
        let product =
            |(a, b): (&Vec<i8>, &Vec<i8>)| i64::from(a[point]) * i64::from(b[other_point]);
        bands.map(product).sum()
    }

    /// The pairs of points that meet when `other` is played `lag` points later.
    pub fn overlap(
        &self,
        other: &Self,
        lag: i64,
    ) -> impl ExactSizeIterator<Item = (usize, usize)> + Clone + use<> {
        let (first, other_first) = (lag.max(0) as usize, (-lag).max(0) as usize);
        (first..self.len()).zip(other_first..other.len())
    }
}
