"""Speech from the Piper voices and espeak-ng, reading sentences of shuffled words."""

import io
import pydoc_data.topics
import re
import subprocess
from collections.abc import Iterator

import numpy as np
import onnxruntime
import soundfile
from huggingface_hub import hf_hub_download
from piper import PiperVoice, SynthesisConfig

from .clip import Clip

PIPER_VOICES = {
    "en/en_US/ljspeech/medium/en_US-ljspeech-medium": 130,
    "en/en_US/john/medium/en_US-john-medium": 170,
    "en/en_GB/cori/high/en_GB-cori-high": 45,
}
"""Each voice, and how many sentences it reads. The last is five times as slow to run."""

ESPEAK_SENTENCES = 80
ESPEAK_LANGUAGES = ["en-us", "en-gb", "de", "fr", "pl", "es", "it", "sv"]
ESPEAK_VARIANTS = ["m1", "m2", "m3", "m4", "m7", "f1", "f2", "f3", "f4", "f5", "klatt", "klatt2"]


def sentences(rng: np.random.Generator) -> Iterator[str]:
    """Runs of words from Python's own help, joined at random, with varied punctuation."""
    words = re.findall(r"\b[a-z]{1,12}\b", " ".join(pydoc_data.topics.topics.values()))
    rare = sorted({word for word in words if len(word) > 2})
    while True:
        phrases = []
        for _ in range(rng.integers(1, 4)):
            start = rng.integers(len(words) - 5)
            run = words[start : start + rng.integers(1, 5)]
            phrases.append(" ".join([*run, *rng.choice(rare, rng.integers(1, 4))]))
        yield ", ".join(phrases).capitalize() + str(rng.choice([".", ".", "?", "!"]))


def load_voice(name: str) -> PiperVoice:
    """The voice, set to run on one thread."""
    model, config = (
        hf_hub_download("rhasspy/piper-voices", name + end) for end in (".onnx", ".onnx.json")
    )
    voice = PiperVoice.load(model, config)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    voice.session = onnxruntime.InferenceSession(model, options)
    return voice


def piper(rng: np.random.Generator) -> Iterator[Clip]:
    text = sentences(rng)
    onnxruntime.set_seed(int(rng.integers(2**31)))
    for name, count in PIPER_VOICES.items():
        voice = load_voice(name)
        for _ in range(count):
            style = SynthesisConfig(
                length_scale=rng.uniform(0.8, 1.3),
                noise_scale=rng.uniform(0.4, 0.9),
                noise_w_scale=rng.uniform(0.6, 1.1),
            )
            parts = [part.audio_float_array for part in voice.synthesize(next(text), style)]
            yield Clip(np.concatenate(parts).astype(np.float64), voice.config.sample_rate)


def espeak(rng: np.random.Generator) -> Iterator[Clip]:
    text = sentences(rng)
    for _ in range(ESPEAK_SENTENCES):
        voice = f"{rng.choice(ESPEAK_LANGUAGES)}+{rng.choice(ESPEAK_VARIANTS)}"
        pitch, speed = rng.integers(25, 85), rng.integers(120, 190)
        command = ["espeak-ng", "--stdout", "-v", voice, "-p", str(pitch), "-s", str(speed)]
        wave = subprocess.run([*command, next(text)], check=True, capture_output=True).stdout
        yield Clip(*soundfile.read(io.BytesIO(wave)))
