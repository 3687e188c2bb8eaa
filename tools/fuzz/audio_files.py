"""Gives the command damaged audio files, which it has to clean or refuse without a panic.

Usage: audio_files.py UNHISS SECONDS. `fuzz/run` calls this.
"""

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Final

FIXTURES = Path(__file__).parents[2] / "tests/cli/fixtures"
ARTIFACT = Path(__file__).parents[2] / "fuzz/artifacts/audio-file"
OUTPUTS = ("wav", "flac", "aiff")
PATIENCE_S = 10
BYTE_ORDERS: Final = ("little", "big")
EXTREMES = [
    value.to_bytes(size, order)
    for size in (1, 2, 4)
    for value in (0, 1, 256**size // 2 - 1, 256**size // 2, 256**size - 1)
    for order in BYTE_ORDERS
]


def denoise(unhiss: Path, source: Path, output: Path) -> str | None:
    """The fault, if there is one. With no `PATH`, only Unhiss's own readers are reached."""
    command: list[str | Path] = [unhiss, "denoise", source, "-o", output, "--method", "off"]
    try:
        run = subprocess.run(command, env={"PATH": ""}, capture_output=True, timeout=PATIENCE_S)
    except subprocess.TimeoutExpired:
        return f"it took over {PATIENCE_S} s"
    if run.returncode in (0, 1) and b"panicked" not in run.stderr:
        return None
    return f"status {run.returncode}: {run.stderr.decode(errors='replace')}"


def damaged(contents: bytes) -> bytes:
    """Mostly near the ends, where headers and indexes lie."""
    result, size = bytearray(contents), len(contents)
    for _ in range(random.choice((1, 1, 2, 4))):
        start, end = random.choice(((0, 100), (0, 900), (size - 1100, size), (0, size)))
        at = random.randrange(max(start, 0), min(end, size))
        value = random.choice(EXTREMES) if random.random() < 0.7 else random.randbytes(1)
        result[at : at + len(value)] = value
    return bytes(result[: random.randrange(size)] if random.random() < 0.08 else result)


def main() -> None:
    unhiss, end_s = Path(sys.argv[1]).resolve(), time.monotonic() + float(sys.argv[2])
    with tempfile.TemporaryDirectory() as name:
        source, outputs = Path(name, "in"), [Path(name, f"out.{end}") for end in OUTPUTS]
        for output in outputs:
            denoise(unhiss, FIXTURES / "sweep.caf", output)
        seeds, count = [path.read_bytes() for path in [*FIXTURES.glob("sweep*"), *outputs]], 0
        while time.monotonic() < end_s:
            source.write_bytes(damaged(random.choice(seeds)))
            if fault := denoise(unhiss, source, random.choice(outputs)):
                ARTIFACT.parent.mkdir(exist_ok=True)
                ARTIFACT.write_bytes(source.read_bytes())
                sys.exit(f"{ARTIFACT}: {fault}")
            count += 1
    print(f"{count} damaged files were cleaned or refused")


if __name__ == "__main__":
    main()
