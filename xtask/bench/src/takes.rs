//! What the benchmarks play.

use std::path::Path;

use anyhow::Result;
use test_signals::{fan, harmonics, mixed, room_response, samples_at, through, voice};

/// The length of the room's response.
const ROOM_S: f32 = 0.4;

pub struct Takes {
    pub rate: f32,
    /// A voice and a fan.
    pub noisy: Vec<f32>,
    /// `noisy` with the buzz of 50 Hz mains.
    pub buzzing: Vec<f32>,
    /// What two loudspeakers play.
    pub references: [Vec<f32>; 2],
    /// `noisy` with the first loudspeaker's spill.
    pub mono_spill: Vec<f32>,
    /// `noisy` at two microphones, each with the spill of both.
    pub stereo_spill: [Vec<f32>; 2],
}

impl Takes {
    pub fn new(rate: f32, seconds: f32) -> Self {
        let noisy = mixed(&voice(seconds, rate), &fan(1, seconds, rate, 0.002));
        let references = [2, 3].map(|seed| fan(seed, seconds, rate, 0.05));
        let heard = |source: usize, room: u64| through_room(&references[source], room, rate);
        let mono_spill = mixed(&noisy, &heard(0, 4));
        let stereo_spill = [
            mixed(&mono_spill, &heard(1, 5)),
            mixed(&mixed(&noisy, &heard(0, 6)), &heard(1, 7)),
        ];
        let buzz = harmonics(seconds, rate, |_| 50.02, |hz, _| 0.5 / hz);
        Self {
            rate,
            buzzing: mixed(&noisy, &buzz),
            noisy,
            references,
            mono_spill,
            stereo_spill,
        }
    }

    pub fn seconds(&self) -> f64 {
        self.noisy.len() as f64 / f64::from(self.rate)
    }

    /// Writes the mono takes, for the command and its peers.
    pub fn save(&self, folder: &Path) -> Result<()> {
        std::fs::create_dir_all(folder)?;
        let format = hound::WavSpec {
            channels: 1,
            sample_rate: self.rate as u32,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        for (name, take) in [
            ("noisy.wav", &self.noisy),
            ("reference.wav", &self.references[0]),
            ("spill.wav", &self.mono_spill),
        ] {
            let mut writer = hound::WavWriter::create(folder.join(name), format)?;
            take.iter()
                .try_for_each(|sample| writer.write_sample(*sample))?;
            writer.finalize()?;
        }
        Ok(())
    }
}

/// The response ends where it has fallen by only 30 dB, so that all of its length matters.
fn through_room(source: &[f32], seed: u64, rate: f32) -> Vec<f32> {
    let response = room_response(seed, 0.0, 2.0 * ROOM_S, rate);
    through(&response[..samples_at(ROOM_S, rate)], source)
}
