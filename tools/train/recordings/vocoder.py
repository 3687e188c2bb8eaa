"""Voices that the recordings lack, resynthesised by WORLD (Morise and others, 2016)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyworld
from scipy import ndimage, signal

from .bandwidth import extended
from .clip import RATE, Signal
from .shaping import unit

VOCODER_RATE = 24_000
STEP_MS = 5.0
SCALE_SEMITONES = np.array([0, 2, 4, 5, 7, 9, 11, 12])


class Analysis(NamedTuple):
    pitch_hz: Signal
    """0 where the sound is not voiced."""
    envelope: Signal
    """A power spectrum for each step."""


def analyse(samples: Signal) -> Analysis:
    samples = signal.resample_poly(samples, VOCODER_RATE, RATE)
    pitch_hz, times = pyworld.dio(samples, VOCODER_RATE, frame_period=2 * STEP_MS, speed=6)
    envelope = pyworld.cheaptrick(samples, pitch_hz, times, VOCODER_RATE)
    return Analysis(np.repeat(pitch_hz, 2), np.repeat(envelope, 2, axis=0))


def synthesise(rng: np.random.Generator, pitch_hz: Signal, envelope: Signal, tilt: float) -> Signal:
    """With another vocal tract and breathiness. `tilt` darkens it by 6 dB an octave for each 1."""
    bins = np.arange(envelope.shape[1])
    hz = bins / bins[-1] * VOCODER_RATE / 2
    columns = np.minimum(bins * rng.uniform(0.78, 1.1), bins[-1]).astype(int)
    envelope = ndimage.uniform_filter1d(envelope[:, columns], 3, axis=0)
    envelope = (envelope * (1 + (hz / 1200) ** 2) ** -tilt).clip(1e-16)
    breath = np.clip((hz / rng.uniform(3000, 12_000)) ** 2, 2 ** rng.uniform(-8, -3.5), 0.99)
    parts = (pitch_hz, envelope, np.tile(breath, (len(envelope), 1)))
    samples = pyworld.synthesize(*map(np.ascontiguousarray, parts), VOCODER_RATE, STEP_MS)
    return extended(rng, signal.resample_poly(samples, RATE, VOCODER_RATE), 11_000)


def smooth_noise(rng: np.random.Generator, steps: int, width: float) -> Signal:
    return unit(ndimage.gaussian_filter1d(rng.standard_normal(steps), width))


def expressive(rng: np.random.Generator, voice: Analysis) -> Signal:
    """The same words from a deep voice up to a child's squeal, with a wider intonation."""
    is_voiced = voice.pitch_hz > 0
    contour = np.log(np.where(is_voiced, voice.pitch_hz, 1) / np.median(voice.pitch_hz[is_voiced]))
    contour = np.clip(contour * is_voiced, -0.4, 0.4) * rng.uniform(0.8, 2)
    contour += rng.uniform(0, 0.15) * smooth_noise(rng, len(contour), 25)
    centre_hz = rng.choice([rng.uniform(70, 110), rng.uniform(200, 560)], p=[0.2, 0.8])
    pitch_hz = is_voiced * np.clip(centre_hz * np.exp(contour), 55, 1100)
    return synthesise(rng, pitch_hz, voice.envelope, rng.uniform(-0.2, 0.5))


def sung(rng: np.random.Generator, voice: Analysis) -> Signal:
    """Vowels held for up to seconds on a melody from bass to soprano, with vibrato."""
    level = voice.envelope[:, :100].sum(axis=1)
    holds = (
        (voice.pitch_hz > 0) * rng.uniform(2, 14) * np.sqrt(np.minimum(3 * level / level.max(), 1))
    )
    ends = np.cumsum(1 + holds)
    rows = np.searchsorted(ends, np.arange(min(int(ends[-1]), 1800)))
    steps = len(rows)
    notes = rng.choice(SCALE_SEMITONES, steps // 30 + 1)
    semitones = np.repeat(notes, rng.integers(30, 450, len(notes)))[:steps].astype(float)
    semitones = ndimage.gaussian_filter1d(semitones, rng.uniform(3, 12))
    turns = (
        np.cumsum(rng.uniform(4.5, 7) * (1 + 0.08 * smooth_noise(rng, steps, 30))) * STEP_MS / 1000
    )
    depth = rng.choice([0.05, 0.4, 0.9]) * (1 + 0.4 * smooth_noise(rng, steps, 60))
    semitones += depth * np.sin(2 * np.pi * turns) + 0.08 * smooth_noise(rng, steps, 4)
    pitch_hz = (voice.pitch_hz[rows] > 0) * 90 * 2 ** (rng.uniform(0, 2.8) + semitones / 12)
    envelope = ndimage.uniform_filter1d(voice.envelope[rows], 9, axis=0)
    return synthesise(rng, np.minimum(pitch_hz, 1150), envelope, rng.uniform(0, 1))


def whispered(rng: np.random.Generator, voice: Analysis) -> Signal:
    hz = np.linspace(0, VOCODER_RATE / 2, voice.envelope.shape[1])
    bass_cut = 1 / (1 + (rng.uniform(600, 1500) / (hz + 1)) ** 4)
    return synthesise(rng, 0 * voice.pitch_hz, voice.envelope * bass_cut, 0)


def laughed(rng: np.random.Generator, voice: Analysis) -> Signal:
    """The loudest vowel in bursts, 4 to 7 a second, whose pitch and level fall."""
    steps = int(rng.integers(150, 450))
    vowel = voice.envelope[np.argmax(voice.envelope[:, 20:100].sum(axis=1))]
    turns = (
        np.cumsum(rng.uniform(4, 7) * (1 + 0.15 * smooth_noise(rng, steps, 20))) * STEP_MS / 1000
    )
    burst, fall = np.sin(np.pi * turns) ** 2, np.linspace(1, rng.uniform(0.6, 0.9), steps)
    is_voiced = burst > rng.uniform(0.4, 0.8)
    pitch_hz = is_voiced * rng.uniform(150, 520) * fall * (0.7 + 0.3 * burst)
    pitch_hz *= 1 + 0.05 * smooth_noise(rng, steps, 3)
    level = (0.01 + burst**4) * np.where(is_voiced, 1, 0.3) * fall**6 * np.hanning(steps) ** 0.5
    return synthesise(rng, pitch_hz, np.outer(level, vowel), 0)


def exclaimed(rng: np.random.Generator, voice: Analysis) -> Signal:
    """A syllable or a few, drawn out on an arc of very high pitch, from a shout to a falsetto."""
    level = voice.envelope[:, :100].sum(axis=1) * (voice.pitch_hz > 0)
    middle, reach = rng.choice(len(level), p=level / level.sum()), rng.uniform(10, 70)
    places = np.arange(middle - reach, middle + reach, 1 / rng.uniform(1, 3))
    rows = places.astype(int).clip(0, len(level) - 1)
    turn = np.linspace(0, 1, len(rows))
    semitones = rng.uniform(0, 9) * (np.sin(np.pi * turn ** rng.uniform(0.4, 1.6)) - 1)
    semitones += rng.uniform(-5, 4) * (turn - 0.5)
    semitones += rng.uniform(0.05, 0.5) * smooth_noise(rng, len(rows), rng.uniform(1, 8))
    pitch_hz = np.minimum(rng.uniform(380, 1000) * 2 ** (semitones / 12), 1150)
    fades = signal.windows.tukey(len(rows), rng.uniform(0.1, 0.7))[:, None] ** 2
    envelope = ndimage.uniform_filter1d(voice.envelope[rows], 5, axis=0) * fades
    return synthesise(rng, (voice.pitch_hz[rows] > 0) * pitch_hz, envelope, rng.uniform(-0.3, 2))


def inhaled(rng: np.random.Generator, voice: Analysis) -> Signal:
    """A second of breath through the vocal tract of one vowel."""
    vowel = voice.envelope[rng.choice(np.flatnonzero(voice.pitch_hz))]
    return whispered(rng, Analysis(np.zeros(200), np.tile(vowel**0.6, (200, 1))))


def variations(rng: np.random.Generator, samples: Signal) -> Iterator[tuple[str, Signal]]:
    """New clips from one of speech, each with its kind."""
    voice = analyse(samples[: 5 * RATE])
    if np.count_nonzero(voice.pitch_hz) < 60:
        return
    yield "resynthesised", expressive(rng, voice)
    if rng.random() < 0.4:
        yield "song", sung(rng, voice)
    if rng.random() < 0.15:
        yield "resynthesised", whispered(rng, voice)
    if rng.random() < 0.15:
        yield "resynthesised", laughed(rng, voice)
    yield "exclamations", exclaimed(rng, voice)
    if rng.random() < 0.3:
        yield "breath", inhaled(rng, voice)
