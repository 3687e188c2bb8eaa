//! Each textbook method against a plain, slow statement of it in double precision.

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;
use unhiss::dsp::{CURVE_HZ, FrameSize, Method, Settings, Source, Window};

use crate::common::*;
use crate::{TEXTBOOK, with};

const N: usize = 256;
const HOP: usize = N / 4;

fn window(kind: Window, n: usize) -> f64 {
    let turn = TAU * n as f64 / N as f64;
    match kind {
        Window::Hann => 0.5 - 0.5 * turn.cos(),
        Window::Hamming => 0.54 - 0.46 * turn.cos(),
        Window::Blackman => 0.42 - 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos(),
        Window::Rectangular => 1.0,
    }
}

/// `Σ xₙ·e^(sign·2πi·kn/N)` for each `k`.
fn dft(values: &[Complex64], sign: f64) -> Vec<Complex64> {
    let roots: Vec<_> = (0..N)
        .map(|n| Complex64::cis(sign * TAU * n as f64 / N as f64))
        .collect();
    (0..N)
        .map(|k| (0..N).map(|n| values[n] * roots[k * n % N]).sum())
        .collect()
}

fn spectra(signal: &[f32], kind: Window) -> Vec<Vec<Complex64>> {
    let spectrum = |frame: &[f32]| {
        let windowed: Vec<_> = (0..N)
            .map(|n| (f64::from(frame[n]) * window(kind, n)).into())
            .collect();
        dft(&windowed, -1.0)
    };
    signal.windows(N).step_by(HOP).map(spectrum).collect()
}

fn padded(signal: &[f32]) -> Vec<f32> {
    [&[0.0; N][..], signal, &[0.0; N]].concat()
}

/// The gain of a bin of size `x`, where the noise has the mean magnitude `n1` and mean power `n2`.
fn gain(settings: &Settings, bin: usize, x: f64, n1: f64, n2: f64) -> f64 {
    let alpha = f64::from(settings.alpha);
    let unfloored = match settings.method {
        Method::Magnitude => 1.0 - alpha * n1 / x,
        Method::Power => (1.0 - alpha * n2 / (x * x)).max(0.0).sqrt(),
        _ => {
            let s = (x * x - alpha * n2).max(0.0);
            s / (s + alpha * n2)
        }
    };
    unfloored.max(floor(settings, bin.min(N - bin) as f32 * RATE / N as f32).into())
}

fn floor(settings: &Settings, hz: f32) -> f32 {
    let hz = hz.clamp(CURVE_HZ[0], CURVE_HZ[4]);
    let i = (0..4).find(|&i| hz <= CURVE_HZ[i + 1]).unwrap();
    let along = (hz / CURVE_HZ[i]).ln() / (CURVE_HZ[i + 1] / CURVE_HZ[i]).ln();
    let db = settings.curve_db[i] + along * (settings.curve_db[i + 1] - settings.curve_db[i]);
    (settings.beta * 10f32.powf(-db / 20.0)).min(1.0)
}

/// `noise` gives the mean magnitude and power for a frame and a bin.
fn filtered(
    signal: &[f32],
    settings: &Settings,
    noise: impl Fn(usize, usize) -> (f64, f64),
) -> Vec<f32> {
    let mut sums = vec![(0.0, 0.0); signal.len() + 2 * N];
    for (frame, mut spectrum) in spectra(&padded(signal), settings.window)
        .into_iter()
        .enumerate()
    {
        for (bin, x) in spectrum.iter_mut().enumerate() {
            let (n1, n2) = noise(frame, bin);
            *x *= gain(settings, bin, x.norm(), n1, n2);
        }
        for (n, sample) in dft(&spectrum, 1.0).iter().enumerate() {
            let (sum, squares) = &mut sums[frame * HOP + n];
            *sum += sample.re / N as f64 * window(settings.window, n);
            *squares += window(settings.window, n).powi(2);
        }
    }
    sums[N..N + signal.len()]
        .iter()
        .map(|(sum, squares)| (sum / squares) as f32)
        .collect()
}

fn take() -> Vec<f32> {
    mixed(&sine(1000.0, 0.06, RATE, 0.1), &fan(2, 0.06, RATE, 0.02))
}

fn check_against_profile(settings: Settings) {
    let settings = Settings {
        frame: FrameSize::N256,
        ..settings
    };
    let noise = mixed(&fan(1, 0.26, RATE, 0.02), &sine(5000.0, 0.26, RATE, 0.02));
    let frames = spectra(&noise, settings.window);
    let mean = |bin: usize, power: i32| {
        frames
            .iter()
            .map(|f| f[bin].norm().powi(power))
            .sum::<f64>()
            / frames.len() as f64
    };
    let means: Vec<_> = (0..N).map(|bin| (mean(bin, 1), mean(bin, 2))).collect();
    let wanted = filtered(&take(), &settings, |_, bin| means[bin]);
    let got = clean(RATE, &settings, &learn(RATE, &settings, &[&noise]), &take());
    assert!(
        snr_db(&wanted, &got) > 90.0,
        "{} dB with {settings:?}",
        snr_db(&wanted, &got)
    );
}

#[test]
fn average_noise_methods_are_their_formulas_in_every_window() {
    for method in TEXTBOOK {
        for (&window, (alpha, beta)) in
            Window::ALL
                .iter()
                .zip([(1.0, 0.1), (3.0, 1e-5), (0.5, 0.3), (2.0, 0.02)])
        {
            check_against_profile(Settings {
                window,
                alpha,
                beta,
                ..with(method)
            });
        }
    }
}

#[test]
fn the_curve_shapes_the_floor() {
    let curve_db = [12.0, -20.0, 20.0, -6.0, 9.0];
    check_against_profile(Settings {
        curve_db,
        alpha: 4.0,
        beta: 0.2,
        ..with(Method::Magnitude)
    });
}

#[test]
fn instant_noise_methods_take_the_sidechains_own_frame() {
    let reference = fan(2, 0.06, RATE, 0.015);
    let frames = spectra(&padded(&reference), Window::Hann);
    for method in TEXTBOOK {
        let settings = Settings {
            frame: FrameSize::N256,
            source: Source::Sidechain,
            alpha: 1.5,
            ..with(method)
        };
        let wanted = filtered(&take(), &settings, |frame, bin| {
            (frames[frame][bin].norm(), frames[frame][bin].norm_sqr())
        });
        let got = render(
            &mut engine(RATE, 1, 1, &settings),
            &[&take()],
            &[&reference],
        );
        assert!(snr_db(&wanted, &got[0]) > 90.0, "{method:?}");
    }
}
