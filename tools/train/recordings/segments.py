"""Reads real recordings by their index, `segments.tsv`, and splits them for validation."""

import csv
import zlib
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from scipy import signal

from .clip import RATE, Signal

HELD_OUT_ONE_IN = 16
LONGEST_S = 12


class Segment(NamedTuple):
    path: Path
    from_s: float
    to_s: float
    author: str
    bandwidth_hz: float
    pause_db: float
    """How far the pauses lie under the speech; 0 where that does not apply."""
    licence: str
    original: str

    @property
    def split(self) -> str:
        """Talkers are held out whole. Share-alike clips never reach the weights."""
        key = self.author if self.path.parent.name == "speech" else self.original
        is_held_out = zlib.crc32(key.encode()) % HELD_OUT_ONE_IN == 0
        return "validation" if is_held_out or "BY-SA" in self.licence else "train"

    def pieces(self) -> Iterator[Signal]:
        """The samples, in equal pieces of `LONGEST_S` at most."""
        samples = decoded(self.path)[int(self.from_s * RATE) : int(self.to_s * RATE)]
        yield from np.array_split(samples.astype(float), len(samples) // (LONGEST_S * RATE) + 1)


@lru_cache(maxsize=1)
def decoded(path: Path) -> Signal:
    samples, rate = soundfile.read(path, dtype="float32")
    return np.asarray(samples if rate == RATE else signal.resample_poly(samples, RATE, rate))


def read(folder: Path) -> list[Segment]:
    with (folder / "segments.tsv").open(encoding="utf-8", newline="") as file:
        return [
            Segment(
                folder / row["file"],
                float(row["from_s"]),
                float(row["to_s"]),
                row["speaker_or_author"],
                float(row["bandwidth_hz"]),
                float(row["pause_db"] or 0),
                row["licence"],
                row["original"],
            )
            for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        ]
