"""Random colours, envelopes and rooms, from which the other sounds are built."""

import numpy as np
from scipy import fft, signal

from .clip import RATE, Signal


def unit(samples: Signal) -> Signal:
    """Scaled to a power of 1."""
    return np.asarray(samples / (np.sqrt(np.mean(samples**2)) + 1e-20))


def amplitude(db: float) -> float:
    return float(10 ** (db / 20))


def wander(rng: np.random.Generator, length: int, hz: float) -> Signal:
    """A random curve of about unit spread that changes course `hz` times a second."""
    knots = rng.standard_normal(int(length / RATE * hz) + 2)
    return np.interp(np.linspace(0, len(knots) - 1, length), np.arange(len(knots)), knots)


def coloured(rng: np.random.Generator, length: int, steepest_db: float = 7.0) -> Signal:
    """Gaussian noise that falls by up to `steepest_db` an octave, with bumps and resonances."""
    size = fft.next_fast_len(length, real=True)
    hz = np.maximum(fft.rfftfreq(size, 1 / RATE), 5)
    octave = np.log2(hz / 20)
    db = -rng.uniform(-0.1, 1) * steepest_db * np.maximum(octave - rng.uniform(0, 6), 0)
    for knots, spread_db in ((8, 4.0), (30, 2.5), (150, 1.5)):
        bumps = rng.normal(0, spread_db * rng.uniform(0, 1.5), knots)
        db += np.interp(octave, np.linspace(0, 10.3, knots), bumps)
    db += 12 * np.minimum(octave - rng.uniform(-1, 3), 0)
    shaped = fft.rfft(rng.standard_normal(size)) * 10 ** (db / 20)
    return unit(fft.irfft(shaped, size)[:length])


def mottled(rng: np.random.Generator, samples: Signal, spread_db: float) -> Signal:
    """With patches of time and frequency, of a random size, a little louder or quieter."""
    size = 1024
    spectra = signal.stft(samples, nperseg=size)[2]

    def blend(places: Signal, knots: float) -> Signal:
        gaps = places[:, None] / places[-1] * int(knots) - np.arange(int(knots) + 1)
        return np.asarray(np.maximum(1 - np.abs(gaps), 0))

    across = blend(np.log1p(np.arange(len(spectra)) / 12), 2 ** rng.uniform(1.5, 6))
    along = blend(np.arange(spectra.shape[1], dtype=float), 2 ** rng.uniform(2.5, 8.3))
    patches = rng.laplace(0, spread_db / 2**0.5, (across.shape[1], along.shape[1]))
    db = np.minimum(across @ patches @ along.T, 4 * spread_db)
    return np.asarray(signal.istft(spectra * 10 ** (db / 20), nperseg=size)[1][: len(samples)])


def in_room(rng: np.random.Generator, dry: Signal, decay_s: float, wet_db: float) -> Signal:
    """With early reflections and a tail that falls by 60 dB in `decay_s`, the treble sooner."""
    time_s = np.arange(int(decay_s * RATE)) / RATE
    hiss = rng.standard_normal(len(time_s))
    low = signal.sosfilt(signal.butter(1, rng.uniform(800, 4000), fs=RATE, output="sos"), hiss)
    tail = low * 1e-3 ** (time_s / decay_s) + 0.5 * (hiss - low) * 1e-6 ** (time_s / decay_s)
    tail[: int(rng.uniform(0.002, 0.015) * RATE)] = 0
    tail[rng.integers(50, RATE // 40, 6)] += rng.normal(0, 0.2 * np.linalg.norm(tail), 6)
    response = tail * amplitude(wet_db) / np.linalg.norm(tail)
    response[0] = 1
    return np.asarray(signal.oaconvolve(dry, response)[: len(dry)])
