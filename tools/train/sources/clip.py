"""A mono recording, and folders of them."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from numpy.typing import NDArray

Signal = NDArray[np.float64]

RATE = 48_000
"""The rate of everything that the trainer reads."""


class Clip(NamedTuple):
    samples: Signal
    rate: int


def save_all(folder: Path, clips: Iterable[Clip]) -> None:
    """Fills `folder`, unless an earlier run did. It gets its name only once it is complete."""
    if folder.exists():
        return
    partial = folder.with_suffix(".partial")
    partial.mkdir(parents=True, exist_ok=True)
    seconds = 0.0
    for number, (samples, rate) in enumerate(clips):
        peak = np.max(np.abs(samples))
        if peak > 0:
            soundfile.write(partial / f"{number:04}.wav", 0.9 / peak * samples, rate, "PCM_16")
            seconds += len(samples) / rate
    partial.rename(folder)
    print(f"{folder}: {seconds / 60:.1f} minutes", flush=True)


def load_all(folder: Path) -> Iterator[Clip]:
    for path in sorted(folder.glob("*.wav")):
        yield Clip(*soundfile.read(path))
