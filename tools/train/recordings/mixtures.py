"""Noises that are easily taken for a voice, and that the recordings hold few of."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from . import noises
from .clip import Signal
from .shaping import amplitude, in_room, unit

MOTORS = 70
RUMBLES = 20
CAFES = 50


def motor(rng: np.random.Generator) -> Signal:
    """Harmonics as even as a held vowel's, over a bed of air."""
    tones = noises.hum(rng) + amplitude(rng.uniform(-30, 0)) * noises.hum(rng)
    return np.asarray(tones + amplitude(rng.uniform(-35, -5)) * unit(noises.hiss(rng)))


def any_clip(rng: np.random.Generator, folder: Path) -> Signal:
    paths = sorted(folder.glob("*.wav"))
    samples, _ = soundfile.read(paths[rng.integers(len(paths))])
    return unit(np.resize(samples, noises.LENGTH))


def cafe(rng: np.random.Generator, folder: Path) -> Signal:
    """A crowd, with music and dishes some way off."""
    far = amplitude(rng.uniform(-10, 8)) * any_clip(rng, folder / "music")
    far += amplitude(rng.uniform(-20, -3)) * any_clip(rng, folder / "clatter")
    far = in_room(rng, far, rng.uniform(0.4, 1.2), rng.uniform(0, 10))[: noises.LENGTH]
    return np.asarray(any_clip(rng, folder / "babble") + far)


def clips(rng: np.random.Generator, folder: Path, fraction: float) -> Iterator[tuple[str, Signal]]:
    """A `fraction` of the usual number, each with its kind, mixed from the split in `folder`."""
    cafes = [cafe(rng, folder) for _ in range(round(fraction * CAFES))]
    yield from (("babble", samples) for samples in cafes)
    yield from (("steady", motor(rng)) for _ in range(round(fraction * MOTORS)))
    yield from (("ambience", noises.rumble(rng)) for _ in range(round(fraction * RUMBLES)))
