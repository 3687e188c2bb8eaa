//! A scene as the tracker sees it, with the true noise in a few bins of each band.

use unhiss::dsp::training::tracker::{Analysis, BANDS, FEATURES, Terms, level, terms};
use unhiss::dsp::training::{Analyser, Complex32, Fft, log2};

use super::equaliser::equalisers;
use super::scene::{Group, Scene};
use crate::rng::Rng;
use crate::signal::{add, dispatch};

/// The bins of a band that are followed: the noisiest, the loudest, and some at random.
const BINS_PER_BAND: usize = 4;
/// The time constant over which the true noise is averaged, both ways: steady, and changing.
const TRUTH_S: (f32, f32) = (1.5, 0.3);

/// One bin at one step.
#[derive(Clone, Copy, Default)]
pub struct Observation {
    pub raw: f32,
    pub terms: [Terms; 2],
    /// The noise's true level.
    pub truth: f32,
    /// The performance's power over the noise's.
    pub snr: f32,
}

pub struct Bin {
    pub band: usize,
    /// Its weight in the loss.
    pub weight: f32,
    pub observations: Vec<Observation>,
}

#[derive(Clone, Copy)]
pub struct Step {
    pub is_muted: bool,
    /// Whether the performance has begun.
    pub has_begun: bool,
}

pub struct Example {
    pub group: Group,
    pub is_steady: bool,
    pub steps: Vec<Step>,
    /// Of every band at every step.
    pub features: Vec<f32>,
    pub bins: Vec<Bin>,
}

/// One frame. The powers are means over the channels.
struct Frame {
    /// The sample in its middle.
    centre: usize,
    /// The lowest bins of the sum of the channels, which are all that the hum detector reads.
    bass: Vec<Complex32>,
    /// Of the mixture, the performance and the noise.
    powers: [Vec<f32>; 3],
}

impl Example {
    pub fn new(scene: &Scene, rng: &mut Rng) -> Self {
        let analyser = Analyser::new(scene.rate, &scene.config).expect("it has a frame");
        let mut analysis = Analysis::default();
        analysis.reset(analyser.grid);
        let timing = analysis.timing();
        let frames = frames(
            scene,
            &analyser,
            timing.hops_per_frame * analyser.grid.hop,
            rng,
        );
        let (indices, mut bins) = choose_bins(&analysis, &frames, rng);

        let (mut steps, mut features, mut envelope) = (Vec::new(), Vec::new(), Vec::new());
        let (mut row, mut first, mut has_begun) = ([0.0; BANDS * FEATURES], 0, false);
        for (count, frame) in frames.iter().enumerate() {
            if !analysis.take_frame(
                std::slice::from_ref(&frame.bass),
                &frame.powers[0],
                &mut row,
            ) {
                continue;
            }
            let (rows, taken) = (analysis.rows(), &frames[first..=count]);
            first = count + 1;
            for (bin, &index) in bins.iter_mut().zip(&indices) {
                let [clean, noise] = [1, 2].map(|kind| {
                    taken
                        .iter()
                        .map(|frame| frame.powers[kind][index])
                        .sum::<f32>()
                        / taken.len() as f32
                });
                // These two hold powers until the noise has been averaged.
                let (truth, snr) = (noise, clean);
                let (raw, terms) = (rows.raw[index], terms(&rows, index));
                bin.observations.push(Observation {
                    raw,
                    terms,
                    truth,
                    snr,
                });
            }
            let muting = scene.muting[frame.centre];
            has_begun |= scene.clean[0][frame.centre].abs() > 0.02;
            features.extend(row);
            envelope.push(log2(scene.envelope[frame.centre] * muting + 1e-12));
            steps.push(Step {
                is_muted: muting < 0.7,
                has_begun,
            });
        }
        let memory = (-timing.step_s
            / if scene.is_steady {
                TRUTH_S.0
            } else {
                TRUTH_S.1
            })
        .exp();
        // The average does not reach across a change of the envelope.
        let changes = envelope
            .windows(2)
            .map(|pair| memory * (-8.0 * (pair[1] - pair[0]).abs()).exp());
        let memories: Vec<f32> = changes.collect();
        bins.iter_mut()
            .for_each(|bin| average_noise(&mut bin.observations, &memories));
        Self {
            group: scene.group,
            is_steady: scene.is_steady,
            steps,
            features,
            bins,
        }
    }
}

/// The frames that the tracker takes, `interval` samples apart, through random equalisers.
fn frames(scene: &Scene, analyser: &Analyser, interval: usize, rng: &mut Rng) -> Vec<Frame> {
    let (grid, window) = (analyser.grid, &analyser.windows.analysis);
    let [clean_gains, noise_gains] = equalisers(grid, rng);
    let (mut fft, weight) = (Fft::default(), (scene.clean.len() as f32).recip());
    let [mut clean, mut noise] = [(); 2].map(|()| vec![Complex32::ZERO; grid.bins()]);
    let frame = |start: usize| {
        let mut powers = [(); 3].map(|()| vec![0.0; grid.bins()]);
        let mut bass = vec![Complex32::ZERO; (grid.bins_in(130.0) + 2).min(grid.bins())];
        for (clean_row, noise_row) in scene.clean.iter().zip(&scene.noise) {
            fft.analyse(&clean_row[start..][..grid.frame], window, &mut clean);
            fft.analyse(&noise_row[start..][..grid.frame], window, &mut noise);
            dispatch(
                #[inline(always)]
                || {
                    for (spectrum, gains) in
                        [(&mut clean, &clean_gains), (&mut noise, &noise_gains)]
                    {
                        spectrum
                            .iter_mut()
                            .zip(gains)
                            .for_each(|(bin, gain)| *bin *= gain);
                    }
                    let [mixed, cleans, noises] = &mut powers;
                    let outputs = mixed.iter_mut().zip(cleans.iter_mut().zip(noises));
                    for ((clean, noise), (mixed, (cleans, noises))) in
                        clean.iter().zip(&noise).zip(outputs)
                    {
                        *mixed += weight * (clean + noise).norm_sqr();
                        *cleans += weight * clean.norm_sqr();
                        *noises += weight * noise.norm_sqr();
                    }
                },
            );
            (bass.iter_mut().zip(clean.iter().zip(&noise))).for_each(|(sum, (a, b))| *sum += a + b);
        }
        Frame {
            centre: start + grid.frame / 2,
            bass,
            powers,
        }
    };
    (0..=scene.envelope.len() - grid.frame)
        .step_by(interval)
        .map(frame)
        .collect()
}

/// The bins to follow. Those that hold much of the noise weigh more, and empty ones less.
fn choose_bins(analysis: &Analysis, frames: &[Frame], rng: &mut Rng) -> (Vec<usize>, Vec<Bin>) {
    let [clean, noise] = [1, 2].map(|kind| {
        let mut total = vec![0.0; frames[0].powers[kind].len()];
        frames
            .iter()
            .for_each(|frame| add(&mut total, &frame.powers[kind], 1.0));
        total
    });
    let [mean_clean, mean_noise] =
        [&clean, &noise].map(|row| row.iter().sum::<f32>() / row.len() as f32);
    let mut chosen = Vec::new();
    for (band, bins) in (0..BANDS).map(|band| (band, analysis.bins(band))) {
        let greatest = |row: &[f32]| bins.clone().max_by(|&a, &b| row[a].total_cmp(&row[b]));
        let (Some(noisiest), Some(loudest)) = (greatest(&noise), greatest(&clean)) else {
            continue;
        };
        let others = (2..BINS_PER_BAND).map(|_| bins.start + rng.below(bins.len()));
        for index in [noisiest, loudest].into_iter().chain(others) {
            let is_empty = clean[index] + noise[index] < 1e-7 * (mean_clean + mean_noise);
            let prominence = (noise[index] / mean_noise).max(clean[index] / (mean_clean + 1e-20));
            let weight = if is_empty {
                0.2
            } else {
                0.7 + 0.2 * prominence.min(200.0).sqrt()
            };
            chosen.push((
                index,
                Bin {
                    band,
                    weight,
                    observations: Vec::new(),
                },
            ));
        }
    }
    chosen.into_iter().unzip()
}

/// Turns the noise's powers into the level of their two-sided average, and the performance's into
/// ratios to that. `memories` are the weights from each step to the next.
fn average_noise(observations: &mut [Observation], memories: &[f32]) {
    let mut earlier = vec![(0.0, 0.0); observations.len()];
    for (step, memory) in memories.iter().enumerate() {
        let (sum, count) = earlier[step];
        earlier[step + 1] = (
            memory * (sum + observations[step].truth),
            memory * (count + 1.0),
        );
    }
    let (mut sum, mut count) = (0.0, 0.0);
    for (step, observation) in observations.iter_mut().enumerate().rev() {
        let memory = memories.get(step).copied().unwrap_or(0.0);
        (sum, count) = (memory * sum + observation.truth, memory * count + 1.0);
        let power = (sum + earlier[step].0) / (count + earlier[step].1) + 1e-20;
        (observation.truth, observation.snr) = (level(power), (observation.snr / power).min(1e12));
    }
}
