//! The delay estimator and the origin estimator, with no filter.

use rustfft::FftPlanner;
use test_signals::{echo, mixed, room_response, scaled, through, voice, white};

use super::{DelayEstimate, DelayEstimator, Origin};
use crate::dsp::cancel::room::block_sizes::BlockSizes;
use crate::dsp::cancel::room::reference::ReferenceBuffer;
use crate::dsp::cancel::room::scratch::Scratch;
use crate::dsp::cancel::room::spectrum::SplitSpectrum;
use crate::dsp::cancel::simd::energy;
use crate::dsp::delay_line::DelayLine;

const RATE: f32 = 16_000.0;
const SECONDS: f32 = 5.0;
const LEN: usize = (SECONDS * RATE) as usize;

/// Every estimate, in order.
fn estimates(main: &[f32], sidechain: &[f32]) -> Vec<DelayEstimate> {
    let sizes = BlockSizes::new(RATE);
    let (len, level_ratio) = (sizes.partition, energy(main) / energy(sidechain));
    let mut scratch = Scratch::new(sizes, &mut FftPlanner::new());
    let (mut estimator, mut sources) =
        (DelayEstimator::new(sizes, 1), [ReferenceBuffer::new(sizes)]);
    let (mut history, mut spectrum) = (
        DelayLine::new(sizes.history()),
        SplitSpectrum::new(sizes.bins()),
    );
    let step = |(main, sidechain): (&[f32], &[f32])| {
        history.extend(main);
        sources[0].extend(sidechain);
        sources[0].end_hop(0, true, &mut scratch);
        let windowed = main
            .iter()
            .zip(&scratch.window)
            .map(|(sample, weight)| sample * weight);
        let frame: Vec<f32> = std::iter::repeat_n(0.0, len).chain(windowed).collect();
        scratch.full.forward_from(&frame, &mut spectrum);
        estimator.update(Some([&spectrum, &spectrum]));
        estimator.correlate(0, &sources[0], 0, &mut scratch);
        estimator.find_peaks(0, &mut scratch);
        if estimator.has_suspect() {
            estimator.measure_origin(&history, &sources, 0, &mut scratch);
        }
        estimator.conclude(10, level_ratio)
    };
    main.chunks_exact(len)
        .zip(sidechain.chunks_exact(len))
        .filter_map(step)
        .collect()
}

fn last_estimate(main: &[f32], sidechain: &[f32]) -> DelayEstimate {
    *estimates(main, sidechain).last().unwrap()
}

#[test]
fn finds_a_delay_to_two_samples_under_a_louder_performer() {
    let source = white(1, LEN, 0.05);
    for delay in [0, 37, 768, 3000, 8000] {
        let estimate = last_estimate(
            &mixed(&echo(&source, delay, 0.3), &voice(SECONDS, RATE)),
            &source,
        );
        let is_right = estimate
            .onset
            .is_some_and(|onset| onset.abs_diff(delay) <= 2);
        assert!(
            is_right && estimate.late.is_none(),
            "{:?} for {delay}",
            estimate.onset
        );
    }
}

#[test]
fn finds_nothing_in_unrelated_signals() {
    for estimate in estimates(
        &mixed(&voice(SECONDS, RATE), &white(2, LEN, 1e-3)),
        &white(1, LEN, 0.05),
    ) {
        assert!(estimate.onset.is_none() && estimate.late.is_none() && !estimate.is_missing_spill);
    }
}

#[test]
fn late_spill_is_known_as_such_at_any_level_of_the_sidechain() {
    let source = white(1, LEN, 0.05);
    let main = mixed(
        &through(&room_response(2, 0.0, 0.2, RATE), &source),
        &voice(SECONDS, RATE),
    );
    for (late, gain) in [(30, 1.0), (800, 0.01), (5000, 30.0)] {
        let found = last_estimate(&main, &echo(&source, late, gain))
            .late
            .unwrap();
        assert!(
            found.onset.abs_diff(late) <= 2 && found.origin == Origin::Sidechain,
            "{found:?} for {late}"
        );
    }
}

#[test]
fn a_performer_in_a_second_microphone_is_never_taken_for_spill() {
    let performer = voice(SECONDS, RATE);
    let main = mixed(&performer, &white(1, LEN, 3e-4));
    for (reverberation_s, gain) in [(0.001, 1.0), (0.3, 1.0), (0.3, 10.0)] {
        let leak = through(
            &room_response(2, 0.004, reverberation_s, RATE),
            &scaled(&performer, 0.4),
        );
        let all = estimates(&main, &scaled(&mixed(&leak, &white(2, LEN, 3e-4)), gain));
        let origins: Vec<_> = all
            .iter()
            .filter_map(|estimate| Some(estimate.late?.origin))
            .collect();
        let is_right =
            origins.last() == Some(&Origin::Main) && !origins.contains(&Origin::Sidechain);
        assert!(is_right, "{reverberation_s} s at {gain}: {origins:?}");
    }
}

#[test]
fn a_click_track_is_placed_on_its_first_peak_and_stays_there() {
    let beat = |n: usize| (n % 8000) as f32;
    let click: Vec<f32> = (0..LEN)
        .map(|n| 0.5 * (0.6 * beat(n)).sin() * (-beat(n) / 67.0).exp())
        .collect();
    let spill = through(&room_response(2, 0.002, 0.2, RATE), &scaled(&click, 0.1));
    let all = estimates(&mixed(&spill, &white(1, LEN, 2e-4)), &click);
    let onsets: Vec<usize> = all.iter().filter_map(|estimate| estimate.onset).collect();
    assert!(
        onsets.len() > 10 && onsets.iter().all(|&onset| onset < 768),
        "{onsets:?}"
    );
}
