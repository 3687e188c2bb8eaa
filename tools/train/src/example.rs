//! A scene as the suppressor sees it: spectra and noise estimates, from the product's own code.

use unhiss::dsp::training::{Analyser, Complex32, Grid};
use unhiss::dsp::{FrameSize, Method, Profile, Settings};

use crate::known_noise::{EchoEstimate, mean_power};
use crate::rng::Rng;
use crate::scene::{Estimate, Scene};
use crate::signal::{add, power};

/// A pause begins this long after the take has fallen this far under its mean power.
const PAUSE_AFTER_S: f32 = 0.15;
const PAUSE_POWER: f32 = 1e-7;

pub struct Hop {
    /// A row for each channel.
    pub spectra: Vec<Vec<Complex32>>,
    /// Empty if the example's profile serves.
    noise: Vec<f32>,
    /// The part of that which is residual echo, if there is any.
    pub echo: Vec<f32>,
    pub confidence: f32,
    pub is_pause: bool,
}

pub struct Example {
    pub grid: Grid,
    pub hops: Vec<Hop>,
    /// For the newest samples of a frame.
    pub synthesis: Vec<f32>,
    profile: Option<Vec<f32>>,
}

pub fn settings(scene: &Scene) -> Settings {
    let is_the_size = |size: &&FrameSize| size.id() == scene.frame.to_string();
    Settings {
        frame: *FrameSize::ALL
            .iter()
            .find(is_the_size)
            .expect("a size on offer"),
        method: Method::Neural,
        beta: scene.floor,
        live: scene.is_live,
        ..Settings::default()
    }
}

impl Example {
    pub fn new(scene: &Scene, rng: &mut Rng) -> Self {
        let mut analyser =
            Analyser::new(scene.rate, &settings(scene).into()).expect("it has a frame");
        let grid = analyser.grid;
        let channels: Vec<_> = scene
            .noisy
            .iter()
            .map(|noisy| analyser.spectra(noisy))
            .collect();
        let mut noises = vec![Vec::new(); channels[0].len()];
        let mut confidences = vec![1.0; noises.len()];
        let mut profile = None;
        if let Estimate::Profile(samples) = &scene.estimate {
            let spectra = samples.iter().map(|sample| analyser.spectra(sample));
            let whole =
                spectra.flat_map(|spectra| spectra.into_iter().skip(grid.frame / grid.hop - 1));
            mean_power(
                &whole.collect::<Vec<_>>(),
                profile.insert(vec![0.0; grid.bins()]),
            );
        } else {
            let error = if let Estimate::Tracker(error) = scene.estimate {
                error
            } else {
                1.0
            };
            let share = error / channels.len() as f32;
            for spectra in &channels {
                let mut hops = noises.iter_mut().zip(&mut confidences);
                analyser.frames(spectra, &Profile::empty(), |frame, _| {
                    let (noise, confidence) = hops.next().expect("one for each frame");
                    *confidence = frame.confidence;
                    noise.resize(grid.bins(), 0.0);
                    add(noise, frame.noise, share);
                });
            }
        }
        let mut echoes = vec![Vec::new(); noises.len()];
        if let Estimate::ResidualEcho(spill) = &scene.estimate {
            let mut estimate = EchoEstimate::new(grid, rng);
            for ((noise, echo), spectrum) in noises
                .iter_mut()
                .zip(&mut echoes)
                .zip(analyser.spectra(spill))
            {
                echo.resize(grid.bins(), 0.0);
                estimate.update(&spectrum, echo);
                add(noise, echo, 1.0);
            }
        }

        let mut channels: Vec<_> = channels.into_iter().map(Vec::into_iter).collect();
        let mut quiet_samples = usize::MAX / 2;
        let pause_samples = grid.frame + (PAUSE_AFTER_S * grid.sample_rate) as usize;
        let hops = noises
            .into_iter()
            .zip(echoes)
            .zip(confidences)
            .zip(scene.clean.chunks(grid.hop))
            .map(|(((noise, echo), confidence), clean)| {
                let is_quiet = power(clean) < PAUSE_POWER;
                quiet_samples = if is_quiet {
                    quiet_samples + grid.hop
                } else {
                    0
                };
                Hop {
                    spectra: channels.iter_mut().flat_map(Iterator::next).collect(),
                    noise,
                    echo,
                    confidence,
                    is_pause: quiet_samples > pause_samples,
                }
            });
        Self {
            grid,
            hops: hops.collect(),
            synthesis: analyser.windows.synthesis,
            profile,
        }
    }

    pub fn is_learned(&self) -> bool {
        self.profile.is_some()
    }

    pub fn noise(&self, hop: usize) -> &[f32] {
        self.profile.as_ref().unwrap_or(&self.hops[hop].noise)
    }
}
