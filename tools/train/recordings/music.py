"""Random pieces for General MIDI instruments, played by FluidSynth."""

import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import mido
import numpy as np
import soundfile

from .clip import RATE, Signal
from .shaping import in_room, unit

SOUND_FONT = "/usr/share/sounds/sf2/FluidR3_GM.sf2"
PIECES = 280
DRUM_SOLOS = 80
"""More of what is most easily taken for a noise."""

PIECES_A_FILE = 40
PIECE_S = 9.0
SLOT_S = 11.0
"""A piece, and the time that its last notes take to die."""

TICKS_A_SECOND = 960
"""At MIDI's default tempo and mido's default resolution."""

DRUM_CHANNEL = 9
DRUM_KITS = [0, 8, 16, 24, 25, 32, 40, 48]
COMMON_PROGRAMS = [0, 0, 1, 4, 11, 24, 25, 25, 26, 27, 40, 42, 48, 48, 49, 52, 56, 65, 73]
SCALES = [[0, 2, 4, 5, 7, 9, 11], [0, 2, 3, 5, 7, 8, 10]]

Event = tuple[float, mido.Message]
Score = Callable[[np.random.Generator], Iterator[Event]]


def note(channel: int, key: int, velocity: float, at_s: float, held_s: float) -> Iterator[Event]:
    key, loudness = int(np.clip(key, 21, 105)), int(np.clip(velocity, 15, 127))
    if at_s < PIECE_S:
        yield at_s, mido.Message("note_on", channel=channel, note=key, velocity=loudness)
        yield min(at_s + held_s, PIECE_S), mido.Message("note_off", channel=channel, note=key)


def instrument(rng: np.random.Generator, channel: int, program: int) -> Iterator[Event]:
    yield 0, mido.Message("program_change", channel=channel, program=int(program))
    vibrato = rng.integers(90) * (rng.random() < 0.3)
    for control, value in ((7, rng.integers(70, 120)), (1, vibrato)):
        yield 0, mido.Message("control_change", channel=channel, control=control, value=int(value))


def drums(rng: np.random.Generator, beat_s: float) -> Iterator[Event]:
    yield from instrument(rng, DRUM_CHANNEL, rng.choice(DRUM_KITS))
    for key in (36, rng.choice([37, 38, 40]), rng.choice([42, 44, 51]), *rng.integers(41, 82, 2)):
        pattern, velocity = rng.random(16) < rng.uniform(0.05, 0.45), rng.uniform(50, 115)
        for step in range(int(4 * PIECE_S / beat_s)):
            if pattern[step % 16]:
                at_s = step * beat_s / 4 + rng.uniform(0, 0.012)
                yield from note(DRUM_CHANNEL, key, rng.normal(velocity, 12), at_s, 0.2)


def piece(rng: np.random.Generator) -> Iterator[Event]:
    """A solo, a drummer alone, or a band: melodies, chords and a bass over shared harmonies."""
    beat_s, key, scale = rng.uniform(0.35, 0.9), rng.integers(12), SCALES[rng.integers(2)]
    roots = rng.integers(0, 7, 16)
    parts = rng.choice([0, 1, 2, 3, 4, 6], p=[0.1, 0.3, 0.15, 0.15, 0.15, 0.15])
    if parts == 0 or (parts > 1 and rng.random() < 0.55):
        yield from drums(rng, beat_s)
    for channel in range(parts):
        is_bass = channel == 1
        program = rng.choice(COMMON_PROGRAMS) if rng.random() < 0.55 else rng.integers(112)
        yield from instrument(rng, channel, int(rng.integers(32, 40) if is_bass else program))
        lowest = key + (24 if is_bass else rng.choice([36, 48, 48, 60]))
        voices = 1 if is_bass else rng.choice([1, 1, 2, 3, 5])
        pace, legato = rng.choice([0.25, 0.5, 0.5, 1, 2, 3]), rng.choice([0.6, 0.98, 0.98, 2.5])
        velocity, at_s = rng.uniform(50, 105), rng.uniform(0, 0.05)
        while at_s < PIECE_S:
            length_s = beat_s * pace * rng.choice([1, 1, 2])
            strum_s = rng.uniform(0, 0.02)
            steps = rng.choice([0, 2, 4, 7, 9, 11, int(rng.integers(12))], voices, replace=False)
            for order, step in enumerate(np.sort(steps) if rng.random() < 0.9 else []):
                degree = roots[int(at_s / beat_s / 4)] + (step % 5 if is_bass else step)
                pitch = lowest + 12 * (degree // 7) + scale[degree % 7]
                start_s, loudness = at_s + order * strum_s, rng.normal(velocity, 12)
                yield from note(channel, pitch, loudness, start_s, length_s * legato)
            at_s += length_s


def drum_solo(rng: np.random.Generator) -> Iterator[Event]:
    return drums(rng, rng.uniform(0.35, 1.6))


def perform(rng: np.random.Generator, score: Score, count: int) -> Iterator[Signal]:
    """`count` scores, played dry in one run, because the font takes long to load."""
    events: list[Event] = []
    for slot in range(count):
        events += [(slot * SLOT_S + at_s, message) for at_s, message in score(rng)]
        for channel in range(16):
            silence = mido.Message("control_change", channel=channel, control=120)
            events.append(((slot + 1) * SLOT_S - 0.05, silence))
    track, now = mido.MidiTrack(), 0
    for at_s, message in sorted(events, key=lambda event: event[0]):
        tick = round(at_s * TICKS_A_SECOND)
        track.append(message.copy(time=tick - now))
        now = tick
    with TemporaryDirectory() as folder:
        midi, wave = Path(folder, "in.mid"), Path(folder, "out.wav")
        mido.MidiFile(tracks=[track]).save(midi)
        flags = f"-ni -q -R 0 -C 0 -r {RATE} -O float -F".split()
        subprocess.run(["fluidsynth", *flags, wave, SOUND_FONT, midi], check=True)
        samples = soundfile.read(wave)[0].mean(axis=1)
    for slot in range(count):
        yield samples[int(slot * SLOT_S * RATE) :][: int((PIECE_S + 1) * RATE)]


def pieces(rng: np.random.Generator) -> Iterator[Signal]:
    yield from produced(rng, piece, PIECES, room_chance=0.7)
    yield from produced(rng, drum_solo, DRUM_SOLOS, room_chance=0.3)


def produced(
    rng: np.random.Generator, score: Score, count: int, room_chance: float
) -> Iterator[Signal]:
    """`count` scores, some in a room and some saturated."""
    for _ in range(count // PIECES_A_FILE):
        for samples in perform(rng, score, PIECES_A_FILE):
            if rng.random() < room_chance:
                samples = in_room(rng, samples, rng.uniform(0.3, 2.2), rng.uniform(-18, 3))
            if rng.random() < 0.25:
                samples = np.tanh(unit(samples) * rng.uniform(0.1, 0.6))
            yield samples
