"""Many full-band speakers and singers, made from the few synthetic voices."""

from collections.abc import Iterator

import numpy as np
import pyworld
from scipy import ndimage, signal

from .clip import RATE, Clip, Signal
from .shaping import amplitude, coloured, in_room, unit, wander

VOCODER_STEP_MS = 5.0
SCALE_SEMITONES = np.array([0, 2, 4, 5, 7, 9, 11, 12])


def melody(rng: np.random.Generator, steps: int) -> Signal:
    """A sung pitch contour in hertz: held notes, glides between them, and vibrato."""
    held = rng.integers(40, 350, steps // 40 + 1)
    semitones = np.repeat(rng.choice(SCALE_SEMITONES, len(held)), held)[:steps].astype(float)
    turns = np.arange(steps) * VOCODER_STEP_MS / 1000 * rng.uniform(4.5, 7)
    semitones = ndimage.gaussian_filter1d(semitones, rng.uniform(3, 10))
    semitones += rng.uniform(0, 1) * np.sin(2 * np.pi * turns) + rng.normal(0, 0.03, steps)
    return np.asarray(100 * 2 ** (rng.uniform(0, 2.4) + semitones / 12))


def revoice(rng: np.random.Generator, clip: Clip, sung: bool) -> Clip:
    """The same words with another pitch, intonation, vocal tract, pace and breathiness."""
    samples, rate = clip
    pitch_hz, times = pyworld.dio(samples, rate, frame_period=VOCODER_STEP_MS, speed=4)
    pitch_hz = pyworld.stonemask(samples, pitch_hz, times, rate)
    envelope = pyworld.cheaptrick(samples, pitch_hz, times, rate)
    voiced = pitch_hz > 0
    if not voiced.any():
        return clip

    contour = np.log(np.where(voiced, pitch_hz, 1) / np.median(pitch_hz[voiced])) * voiced
    pitch_hz = voiced * rng.uniform(85, 290) * np.exp(contour * rng.uniform(0.6, 1.5))
    stretch = np.where(voiced, rng.uniform(3, 6) if sung else rng.uniform(0.9, 1.7), 1.0)
    ends = np.cumsum(stretch)
    rows = np.searchsorted(ends, np.arange(int(ends[-1])))
    pitch_hz = voiced[rows] * melody(rng, len(rows)) if sung else pitch_hz[rows]

    bins = np.arange(envelope.shape[1])
    columns = np.minimum(bins * rng.uniform(0.85, 1.18), bins[-1]).astype(int)
    envelope = ndimage.uniform_filter1d(envelope[rows][:, columns], 3, axis=0).clip(1e-16)
    breathy_hz = rng.uniform(3000, 9000)
    breath = np.clip((bins / bins[-1] * rate / 2 / breathy_hz) ** 2, rng.uniform(0.005, 0.06), 0.99)
    parts = (pitch_hz, envelope, np.tile(breath, (len(rows), 1)))
    return Clip(pyworld.synthesize(*map(np.ascontiguousarray, parts), rate, VOCODER_STEP_MS), rate)


def full_band(rng: np.random.Generator, clip: Clip, speed: float) -> Signal:
    """Played at `speed`, with the empty top filled by noise that follows the band below it."""
    down = round(speed * clip.rate / RATE * 120)
    samples = signal.resample_poly(clip.samples, 120, down)
    edge_hz = 0.95 * RATE / 2 * down / 120
    below = signal.butter(2, (0.65 * edge_hz, 0.95 * edge_hz), "bandpass", fs=RATE, output="sos")
    power = ndimage.uniform_filter1d(signal.sosfilt(below, samples) ** 2, RATE // 300)
    above = np.vstack(
        [
            signal.butter(6, edge_hz, "highpass", fs=RATE, output="sos"),
            signal.butter(rng.integers(1, 4), rng.uniform(10e3, 17e3), fs=RATE, output="sos"),
        ]
    )
    top = unit(signal.sosfilt(above, rng.standard_normal(len(samples))))
    return np.asarray(samples + top * np.sqrt(power.clip(0)) * amplitude(rng.uniform(-12, 0)))


def recorded(rng: np.random.Generator, samples: Signal, sung: bool) -> Clip:
    """As a microphone would hear it: an uneven level, a breath before it, perhaps a room."""
    samples = unit(samples * 10 ** (rng.uniform(0, 4) * wander(rng, len(samples), 2.5) / 20))
    if rng.random() < 0.3:
        length = int(rng.uniform(0.15, 0.45) * RATE)
        band = signal.butter(2, (500, 5000), "bandpass", fs=RATE, output="sos")
        breath = unit(signal.sosfilt(band, coloured(rng, length, 2))) * np.hanning(length)
        samples = np.concatenate([breath * amplitude(rng.uniform(-38, -22)), samples])
    samples = np.pad(samples, (0, RATE // 6))
    if sung:
        samples = in_room(rng, samples, rng.uniform(0.3, 2), rng.uniform(-20, -3))
    elif rng.random() < 0.4:
        samples = in_room(rng, samples, rng.uniform(0.1, 0.5), rng.uniform(-26, -7))
    return Clip(samples, RATE)


def speakers(rng: np.random.Generator, piper: list[Clip], espeak: list[Clip]) -> Iterator[Clip]:
    for clip in piper:
        for speed in (rng.uniform(0.78, 1), rng.uniform(1, 1.3)):
            yield recorded(rng, full_band(rng, clip, speed), sung=False)
        other = revoice(rng, clip, sung=False)
        yield recorded(rng, full_band(rng, other, rng.uniform(0.95, 1.05)), sung=False)
    for clip in espeak:
        yield recorded(rng, full_band(rng, clip, rng.uniform(0.9, 1.15)), sung=False)


def singers(rng: np.random.Generator, piper: list[Clip]) -> Iterator[Clip]:
    for samples, rate in piper[::6]:
        song = revoice(rng, Clip(samples[: 3 * rate], rate), sung=True)
        yield recorded(rng, full_band(rng, song, 1.0), sung=True)
