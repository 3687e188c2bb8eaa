# /// script
# dependencies = ["huggingface_hub", "numpy", "piper-tts", "scipy", "soundfile"]
# ///
"""Makes assets/demo/take.flac: a synthetic voice over a fan, hiss and mains hum.

The voice is Piper's en_US-ljspeech-medium, which was trained on the public-domain LJ Speech set.
Its synthesis is random, so each run gives a slightly different reading.
"""

from pathlib import Path

import numpy as np
import soundfile
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray
from piper import PiperVoice, SynthesisConfig
from scipy import signal

Signal = NDArray[np.float64]

TAKE = Path(__file__).resolve().parents[2] / "assets/demo/take.flac"
MODEL = "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"
TEXT = (
    "This take was recorded next to a fan, with a hum in the cable. "
    "Give it a moment of the noise alone, and it learns what to take away. "
    "The voice stays just as it was."
)
# xtask/src/demo/mod.rs learns from the first pause and measures in the last.
OPENING_PAUSE_S = 1.5
CLOSING_PAUSE_S = 1.2
SENTENCE_PAUSE_S = 0.3
VOICE_DBFS = -24.0
NOISE_DBFS = -38.0


def at_level(samples: Signal, dbfs: float) -> Signal:
    return samples * 10 ** (dbfs / 20) / np.sqrt(np.mean(samples**2))


def speak() -> tuple[Signal, int]:
    """The reading with its pauses, and its sample rate."""
    model, config = (hf_hub_download("rhasspy/piper-voices", MODEL + end) for end in ("", ".json"))
    voice = PiperVoice.load(model, config)
    rate = voice.config.sample_rate
    pause = np.zeros(round(SENTENCE_PAUSE_S * rate))
    sentences = voice.synthesize(TEXT, SynthesisConfig(normalize_audio=False))
    parts = [part for sentence in sentences for part in (sentence.audio_float_array, pause)]
    speech = at_level(np.concatenate(parts[:-1]), VOICE_DBFS)
    return np.pad(speech, (round(OPENING_PAUSE_S * rate), round(CLOSING_PAUSE_S * rate))), rate


def noise(length: int, rate: int) -> Signal:
    random = np.random.default_rng(0)
    fan = signal.lfilter(*signal.butter(1, [80, 700], "band", fs=rate), random.normal(size=length))
    hiss = random.normal(size=length)
    phase = 2 * np.pi * 50 * np.arange(length) / rate
    hum = np.sum([np.sin(k * phase + k * k) / k for k in range(1, 12)], axis=0)
    return at_level(at_level(fan, 0) + at_level(hiss, -6) + at_level(hum, -4), NOISE_DBFS)


def main() -> None:
    speech, rate = speak()
    soundfile.write(TAKE, speech + noise(len(speech), rate), rate, subtype="PCM_16")


if __name__ == "__main__":
    main()
