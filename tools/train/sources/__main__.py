"""Makes the recordings that the network is trained on: one folder of WAV files a kind."""

import argparse
from pathlib import Path

import numpy as np

from . import music, noises, speech, voices
from .clip import load_all, save_all

NOISE_CLIPS = {
    "hiss": 200,
    "hum": 100,
    "crackle": 100,
    "clatter": 120,
    "swell": 60,
    "babble": 80,
    "rumble": 40,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="sources", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--music-only", action="store_true", help="all that the tracker needs")
    args = parser.parse_args()
    folder: Path = args.folder
    # A generator a folder, so that a run which resumes makes what an unbroken one would.
    rngs = (np.random.default_rng([args.seed, number]) for number in range(100))

    if args.music_only:
        save_all(folder / "music", music.pieces(next(rngs)))
        return
    save_all(folder / "piper", speech.piper(next(rngs)))
    save_all(folder / "espeak", speech.espeak(next(rngs)))
    piper, espeak = list(load_all(folder / "piper")), list(load_all(folder / "espeak"))
    save_all(folder / "speech", voices.speakers(next(rngs), piper, espeak))
    save_all(folder / "song", voices.singers(next(rngs), piper))
    save_all(folder / "music", music.pieces(next(rngs)))
    crowd = list(load_all(folder / "speech"))
    for kind, count in NOISE_CLIPS.items():
        save_all(folder / kind, noises.clips(next(rngs), kind, count, crowd))


if __name__ == "__main__":
    main()
