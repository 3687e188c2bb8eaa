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


def hum(seconds: float) -> Audio:
    """Mains hum of 50 Hz with its first harmonics, in mono."""
    phase = 2 * np.pi * 50 * np.arange(round(seconds * RATE)) / RATE
    return np.array([sum(0.02 / k * np.sin(k * phase) for k in range(1, 6))], np.float32)


def level_db(audio: Audio, start_s: float = 0, end_s: float | None = None) -> float:
    """The mean power of a stretch of all channels, in dBFS."""
    end = None if end_s is None else round(end_s * RATE)
    stretch = audio[:, round(start_s * RATE) : end].astype(np.float64)
    return float(10 * np.log10(np.mean(stretch**2) + 1e-30))


def phrases(seconds: float, start_s: float, peak: float = 0.2) -> Audio:
    """A mono voice of gliding harmonics, from `start_s` on: a second of it, a second's pause."""
    time_s = np.arange(round(seconds * RATE)) / RATE - start_s
    phase = 2 * np.pi * np.cumsum(170 + 40 * np.sin(2 * np.pi * 0.7 * time_s)) / RATE
    harmonics = sum(np.sin(k * phase) / k for k in range(1, 13))
    envelope = np.maximum(np.sin(np.pi * time_s), 0) * (time_s > 0)
    return np.array([peak / 2 * envelope * harmonics], np.float32)


def in_room(source: Audio, seed: int) -> Audio:
    """What a microphone hears of a mono loudspeaker 2 m away, in a room that rings for 0.15 s."""
    time_s = np.arange(round(0.15 * RATE)) / RATE
    echoes = 0.01 * np.random.default_rng(seed).normal(size=len(time_s)) * 1e-3 ** (time_s / 0.15)
    response = np.concatenate([np.zeros(round(0.006 * RATE)), [0.5], echoes])
    size = source.shape[1] + len(response)
    heard = np.fft.irfft(np.fft.rfft(source, size) * np.fft.rfft(response, size), size)
    return np.array(heard[:, : source.shape[1]], np.float32)
