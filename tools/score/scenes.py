"""The staged suites: each turns a corpus folder into scenes, the same ones on every run."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.signal import fftconvolve

from .audio import Signal, at_level, extend, fit, load, rms

RATE = 48_000
LEVEL_DBFS = -28.0
PAUSE_S = 2.0
NOISE_SAMPLE_S = 2.0


@dataclass(frozen=True)
class Scene:
    name: str
    rate: int
    clean: Signal
    noisy: Signal
    is_speech: bool = False
    ends_in_pause: bool = False
    noise_sample: Signal | None = None
    """The same noise, recorded at another time."""
    reference: Signal | None = None
    """A sidechain, in step with `noisy`."""
    settle_s: float = 0.0
    """The opening stretch that the metrics leave out."""
    lead_s: float = 0.0
    """How long the noise is alone before the performance begins."""
    is_unstaged: bool = False
    """A recording as it was made, of which no clean version exists."""


def files(corpus: Path, pattern: str) -> list[Path]:
    found = sorted(p for p in corpus.glob(pattern) if p.suffix.lower() in (".flac", ".wav"))
    if not found:
        raise FileNotFoundError(f"no {pattern}.flac or .wav in {corpus}; see docs/guide/quality.md")
    return found


def take(path: Path, longest_s: float = 10.0) -> Signal:
    """A clean recording at the standard level, then a pause."""
    samples = at_level(load(path, RATE)[: int(longest_s * RATE)], LEVEL_DBFS)
    fade = RATE // 20
    samples[-fade:] *= np.linspace(1, 0, fade)
    return fit(samples, len(samples) + int(PAUSE_S * RATE))


def long_take(paths: list[Path], first: int, seconds: float, rate: int = RATE) -> Signal:
    """Recordings end to end, from `paths[first]` on."""
    length = int(seconds * rate)
    parts: list[Signal] = []
    while sum(len(part) for part in parts) < length:
        parts.append(at_level(load(paths[(first + len(parts)) % len(paths)], rate), LEVEL_DBFS))
    return np.concatenate(parts)[:length]


def additive(
    corpus: Path, wanted: str, noises: str, snrs: tuple[int, ...], with_sample: bool
) -> Iterator[Scene]:
    takes, split = files(corpus, wanted + "/*"), int(NOISE_SAMPLE_S * RATE)
    for n, noise_path in enumerate(files(corpus, "noise/" + noises)):
        noise = load(noise_path, RATE)
        for s, snr in enumerate(snrs):
            path = takes[(n * len(snrs) + s + n // 2) % len(takes)]
            clean = take(path)
            added = extend(noise[split:], len(clean))
            gain = 10 ** ((LEVEL_DBFS - snr) / 20) / rms(added)
            yield Scene(
                f"{path.stem}+{noise_path.stem}@{snr}",
                RATE,
                clean,
                clean + gain * added,
                is_speech=wanted == "speech",
                ends_in_pause=True,
                noise_sample=gain * noise[:split] if with_sample else None,
            )


def profile(corpus: Path) -> Iterator[Scene]:
    """Speech in steady noise, with a sample of the noise to learn."""
    return additive(corpus, "speech", "steady_*", (5, 15, 25), with_sample=True)


def music(corpus: Path) -> Iterator[Scene]:
    """Music in steady noise, with a sample of the noise to learn."""
    return additive(corpus, "music", "steady_*", (10, 20, 30), with_sample=True)


def auto(corpus: Path) -> Iterator[Scene]:
    """Speech in steady and changing noise, with nothing to learn from."""
    return additive(corpus, "speech", "*", (5, 15), with_sample=False)


def voicebank(corpus: Path) -> Iterator[Scene]:
    """Pairs from the VoiceBank+DEMAND test set, as published."""
    for path in files(corpus, "voicebank/clean/*"):
        noisy = load(corpus / "voicebank/noisy" / path.name, RATE)
        yield Scene(path.stem, RATE, load(path, RATE), noisy, is_speech=True)


def through(source: Signal, room: Path) -> Signal:
    """`source` as heard through a measured room, its direct sound arriving after 3 ms."""
    response = load(room, RATE)
    peak = int(np.argmax(np.abs(response)))
    lead = 3 * RATE // 1000
    response = np.pad(response, (lead, 0))[peak:]
    return np.asarray(fftconvolve(source, response)[: len(source)])


def room_scenes(corpus: Path, kind: str) -> Iterator[Scene]:
    """A performer who never stops, and a second source that reaches the microphone by a room."""
    speech, tunes = files(corpus, "speech/*"), files(corpus, "music/*")
    noises, rooms = files(corpus, "noise/*"), files(corpus, "rooms/*")
    rng, seconds = np.random.default_rng(1), 20.0
    length = int(seconds * RATE)
    for i in range(9):
        room, other_room = rooms[i % len(rooms)], rooms[(i + 1) % len(rooms)]
        performer = tunes if i % 3 == 2 else speech
        clean = long_take(performer, i, seconds)
        if i % 3 == 1:
            source = at_level(extend(load(noises[i % len(noises)], RATE), length), LEVEL_DBFS)
        else:
            source = long_take(speech if performer is tunes else tunes, i + 3, seconds)
        heard, reference = at_level(through(source, room), LEVEL_DBFS - 5), source
        if kind == "moved":
            moved = at_level(through(source, other_room), LEVEL_DBFS - 5)
            heard = np.where(np.arange(length) < 0.4 * length, heard, moved)
        if kind == "twomic":
            leak = at_level(through(clean, other_room), LEVEL_DBFS - 25)
            reference = source + leak + at_level(rng.standard_normal(length), LEVEL_DBFS - 45)
        yield Scene(
            f"{performer[i % len(performer)].stem}+{room.stem}#{i}",
            RATE,
            clean,
            clean + heard + at_level(rng.standard_normal(length), LEVEL_DBFS - 60),
            is_speech=performer is speech,
            reference=reference,
            settle_s=5.0,
        )


def bleed(corpus: Path) -> Iterator[Scene]:
    """A loudspeaker spills into the microphone; the sidechain is what it plays."""
    return room_scenes(corpus, "bleed")


def twomic(corpus: Path) -> Iterator[Scene]:
    """The sidechain is a second microphone, which also hears the performer and hisses."""
    return room_scenes(corpus, "twomic")


def moved(corpus: Path) -> Iterator[Scene]:
    """As `bleed`, but the room changes outright after 8 s."""
    return room_scenes(corpus, "moved")


def harmless(corpus: Path) -> Iterator[Scene]:
    """Nothing to remove: clean takes, alone or beside an unrelated sidechain."""
    speech, tunes = files(corpus, "speech/*"), files(corpus, "music/*")
    for i, path in enumerate(speech[:4] + tunes[:4]):
        clean = take(path)
        unrelated = long_take(tunes if i < 4 else speech, i + 1, len(clean) / RATE + 1)
        yield Scene(path.stem, RATE, clean, clean)
        yield Scene(
            path.stem + "+sidechain", RATE, clean, clean, reference=fit(unrelated, len(clean))
        )


def thesis(corpus: Path) -> Iterator[Scene]:
    """The six mixtures of Tarnawska (2025), §4.1.2; the sidechain is the unscaled noise."""
    rate, rng = 44_100, np.random.default_rng(2)

    def tone(hz: float | Signal, seconds: float) -> Signal:
        return np.sin(2 * np.pi * hz * np.arange(int(seconds * rate)) / rate)

    def chord(root: float) -> Signal:
        return tone(root, 6) + tone(root * 2 ** (4 / 12), 6) + tone(root * 2 ** (7 / 12), 6)

    def steps(low: float, high: float, every_s: float) -> Signal:
        return np.repeat(rng.uniform(low, high, 40), int(every_s * rate))[: 20 * rate]

    def recording(pattern: str) -> Signal:
        samples = long_take(files(corpus, pattern), 0, 20, rate)
        return samples / np.max(np.abs(samples))

    speech, guitar = recording("speech/*"), recording("music/*guitar*")
    dryer = recording("noise/steady_*") * steps(0.3, 1, 5)
    cases: list[tuple[str, Signal, Signal, float | Signal]] = [
        ("sine_white", tone(440, 6), rng.uniform(-1, 1, 6 * rate), 1.1),
        ("chord_chord", chord(500), chord(600), 1.0),
        ("speech_vartones", speech, tone(steps(200, 600, 1.5), 20), 0.5 * steps(0, 1, 1)),
        ("tones_hairdrier", tone(steps(200, 600, 0.5), 20), dryer, 1.0),
        ("speech_guitar", speech, guitar, 0.4),
        ("guitar_speech", guitar, speech, 0.4),
    ]
    for name, clean, noise, level in cases:
        noisy = clean + level * noise
        scale = min(1.0, 0.9 / np.max(np.abs(noisy)))
        yield Scene(name, rate, scale * clean, scale * noisy, reference=scale * noise)
