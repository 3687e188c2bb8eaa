"""Noise: steady kinds that a profile describes, and changing kinds that it cannot."""

from collections.abc import Iterator

import numpy as np
from scipy import signal

from .clip import RATE, Signal
from .shaping import amplitude, coloured, in_room, mottled, unit, wander

LENGTH = 12 * RATE


def hiss(rng: np.random.Generator) -> Signal:
    """Air, engines and electronics: some of it flutters, or throbs like a fan."""
    db = rng.choice([0, 0, 0.5, 1.2]) * wander(rng, LENGTH, rng.uniform(0.5, 25))
    if rng.random() < 0.2:
        turns = np.arange(LENGTH) / RATE * 2 ** rng.uniform(0, 7)
        db += rng.uniform(0.5, 4) * np.sin(2 * np.pi * turns)
    steady = coloured(rng, LENGTH) * 10 ** (db / 20)
    return mottled(rng, steady, rng.uniform(0.5, 3.5)) if rng.random() < 0.55 else steady


def rumble(rng: np.random.Generator) -> Signal:
    """Roads, ducts and draughts, down to below what is heard."""
    edge = signal.butter(rng.integers(1, 4), 2 ** rng.uniform(2, 7.3), fs=RATE, output="sos")
    db = rng.uniform(0, 5) * wander(rng, LENGTH, 2 ** rng.uniform(-1, 3))
    return np.asarray(signal.sosfilt(edge, rng.standard_normal(LENGTH)) * 10 ** (db / 20))


def hum(rng: np.random.Generator) -> Signal:
    """Mains hum, buzz, or a motor's whine: one period of random harmonics, at a drifting speed."""
    is_mains = rng.random() < 0.55
    hz = rng.choice([50, 60, 100, 120]) if is_mains else 2 ** rng.uniform(4.5, 11)
    drift = rng.choice([0, 0.0003, 0.001] if is_mains else [0.0003, 0.002, 0.006])
    order = np.arange(1, max(2, int(2 ** rng.uniform(9, 14.3) / hz)))
    level = rng.lognormal(0, rng.uniform(0.3, 1.2), len(order)) / order ** rng.uniform(0, 1.6)
    level[1::2] *= rng.choice([1, 1, 0.1])
    turns = rng.random(len(order)) * rng.choice([0.15, 1])
    period = np.fft.irfft(np.append(0, level * np.exp(2j * np.pi * turns)), 1 << 16)
    phase = np.cumsum(hz * (1 + drift * wander(rng, LENGTH, rng.uniform(0.3, 6)))) / RATE
    tone = period[(phase % 1 * len(period)).astype(int)]
    return unit(tone * (1 + rng.choice([0, 0.03, 0.15]) * wander(rng, LENGTH, 4)))


def strike(rng: np.random.Generator, decay_s: float, ringing: bool) -> Signal:
    """One click, knock or clink."""
    time_s = np.arange(int(5 * decay_s * RATE) + 16) / RATE
    sound = coloured(rng, len(time_s), 5) * np.exp(-time_s / decay_s * (8 if ringing else 1))
    for hz in 2 ** rng.uniform(9, 13.5, rng.integers(2, 8) if ringing else 0):
        fall = np.exp(-time_s / decay_s * rng.uniform(1, 3))
        sound += rng.uniform(0, 0.5) * np.sin(2 * np.pi * hz * time_s) * fall
    if rng.random() < 0.5:
        edges_hz = 2 ** rng.uniform(6, 12.7) * np.array([1, rng.uniform(1.3, 3.4)])
        band = signal.butter(1, edges_hz, "bandpass", fs=RATE, output="sos")
        narrow = signal.sosfilt(band, np.pad(sound, (0, RATE // 50)))
        sound = narrow * np.linalg.norm(sound) / np.linalg.norm(narrow)
    return sound


def strikes(rng: np.random.Generator, per_s: float, decay_s: float, ringing: bool) -> Signal:
    kinds = [strike(rng, decay_s * rng.uniform(0.4, 1.6), ringing) for _ in range(8)]
    spread = rng.uniform(0.3, 1)
    total = np.zeros(LENGTH)
    for start in rng.integers(LENGTH, size=int(per_s * LENGTH / RATE) + 1):
        sound = kinds[rng.integers(len(kinds))][: LENGTH - start]
        total[start : start + len(sound)] += rng.lognormal(0, spread) * sound
    return unit(total)


def crackle(rng: np.random.Generator) -> Signal:
    """Rain, or the dust on a record or a film."""
    drops = strikes(rng, 2 ** rng.uniform(1, 8.5), 2 ** rng.uniform(-12, -7), rng.random() < 0.3)
    return drops + coloured(rng, LENGTH, 4) * amplitude(rng.uniform(-10, 6))


def clatter(rng: np.random.Generator) -> Signal:
    """Keys, steps, doors and dishes, in a room."""
    ringing = rng.random() < 0.4
    decay_s = 2 ** (rng.uniform(-6.5, -3) if ringing else rng.uniform(-9, -5))
    dry = strikes(rng, 2 ** rng.uniform(0, 3.7), decay_s, ringing)
    return in_room(rng, dry, rng.uniform(0.15, 0.9), rng.uniform(-18, 3))


def swell(rng: np.random.Generator) -> Signal:
    """Traffic, wind and trains: several colours, each rising and falling at its own pace."""
    total = np.zeros(LENGTH)
    for _ in range(3):
        db = rng.uniform(1.5, 6) * wander(rng, LENGTH, 2 ** rng.uniform(-1.5, 3))
        sound = 0.4 * hum(rng) if rng.random() < 0.15 else coloured(rng, LENGTH, 9)
        total += sound * 10 ** (db / 20)
    return mottled(rng, total, rng.uniform(0, 5))


def babble(rng: np.random.Generator, speech: list[Signal]) -> Signal:
    """A crowd, farther from the microphone than any wanted voice."""
    total = np.zeros(LENGTH)
    for _ in range(int(2 ** rng.uniform(1.7, 4.7))):
        talk = np.concatenate([unit(speech[i]) for i in rng.integers(len(speech), size=3)])
        total += np.roll(np.resize(talk, LENGTH), rng.integers(LENGTH)) * rng.lognormal(0, 0.4)
    return in_room(rng, total, rng.uniform(0.4, 1.4), rng.uniform(0, 12))


def clips(
    rng: np.random.Generator, kind: str, count: int, speech: list[Signal]
) -> Iterator[Signal]:
    makers = {maker.__name__: maker for maker in (hiss, hum, crackle, clatter, swell, rumble)}
    for _ in range(count):
        yield babble(rng, speech) if kind == "babble" else makers[kind](rng)
