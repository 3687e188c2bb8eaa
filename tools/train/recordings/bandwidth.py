"""Bandwidth extension, so that the network does not learn that voices have no top octave."""

from functools import lru_cache

import numpy as np
from scipy import signal

from .clip import RATE, Signal
from .shaping import amplitude, unit

BLOCK = 96
"""Samples over which the envelope is measured: short enough to follow glottal pulses."""


@lru_cache(maxsize=256)
def top_noise(edge_khz: int, order: int) -> Signal:
    """Noise from `edge_khz` up, which falls by 6 dB an octave for each `order`."""
    hz = np.fft.rfftfreq(1 << 17, 1 / RATE) / (1000 * edge_khz)
    shape = (hz >= 1) / np.maximum(hz, 1) ** order
    white = np.random.default_rng([edge_khz, order]).standard_normal(1 << 17)
    return unit(np.fft.irfft(np.fft.rfft(white) * shape))


def extended(rng: np.random.Generator, samples: Signal, bandwidth_hz: float) -> Signal:
    """With noise above `bandwidth_hz` that follows the envelope of the band just below."""
    edge_khz = int(min(bandwidth_hz, 20e3) // 1000)
    samples = samples[: len(samples) // BLOCK * BLOCK]
    below = signal.butter(2, (750 * edge_khz, 950 * edge_khz), "bandpass", fs=RATE, output="sos")
    envelope = np.sqrt(np.mean(signal.sosfilt(below, samples).reshape(-1, BLOCK) ** 2, axis=1))
    envelope *= amplitude(rng.uniform(-9, 2))
    top = np.resize(
        np.roll(top_noise(edge_khz, rng.integers(1, 5)), rng.integers(RATE)), len(samples)
    )
    return np.asarray(samples + top * np.repeat(envelope, BLOCK))
