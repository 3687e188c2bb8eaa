"""Signals for the hosts to play, as arrays of channels, and their level."""

import numpy as np
from numpy.typing import NDArray

Audio = NDArray[np.float32]

RATE = 48_000


def white(seed: int, channels: int, seconds: float, peak: float = 0.2) -> Audio:
    """Uniform white noise, different in each channel."""
    shape = (channels, round(seconds * RATE))
    return np.random.default_rng(seed).uniform(-peak, peak, shape).astype(np.float32)


def tone(channels: int, seconds: float, peak: float = 0.2) -> Audio:
    """A sine of 440 Hz in each channel."""
    wave = peak * np.sin(2 * np.pi * 440 * np.arange(round(seconds * RATE)) / RATE)
    return np.tile(wave, (channels, 1)).astype(np.float32)


def level_db(audio: Audio, start_s: float = 0, end_s: float | None = None) -> float:
    """The mean power of a stretch of all channels, in dBFS."""
    end = None if end_s is None else round(end_s * RATE)
    stretch = audio[:, round(start_s * RATE) : end].astype(np.float64)
    return float(10 * np.log10(np.mean(stretch**2) + 1e-30))
