"""pedalboard, a JUCE host that deactivates the sidechain and takes the latency out."""

from pathlib import Path
from typing import Any

import numpy as np
import pedalboard
import pytest
from takes import RATE, level_db, white


def load(bundle: Path, **texts: object) -> Any:
    plugin = pedalboard.load_plugin(str(bundle))
    for name, text in texts.items():
        setattr(plugin, name, text)
    return plugin


def learn(plugin: Any, channels: int) -> None:
    plugin.parameters["learn"].raw_value = 1.0
    plugin(white(1, channels, 1), RATE, reset=False)
    plugin.parameters["learn"].raw_value = 0.0
    plugin(white(2, channels, 0.2), RATE, reset=False)


@pytest.mark.parametrize("channels", [1, 2])
def test_noise_falls_with_the_sidechain_deactivated(bundle: Path, channels: int) -> None:
    noise = white(3, channels, 3, peak=0.02)
    output = load(bundle)(noise, RATE)
    assert output.shape == noise.shape
    assert level_db(output, 2) < level_db(noise) - 10


@pytest.mark.parametrize("frame", ["auto", "none", "256", "16384"])
def test_the_host_takes_out_exactly_the_latency(bundle: Path, frame: str) -> None:
    noise = white(3, 2, 1)
    output = load(bundle, method="off", frame_size=frame)(noise, RATE)
    assert level_db(output - noise) < level_db(noise) - 100


def test_one_instance_goes_from_stereo_to_mono_and_to_another_rate(bundle: Path) -> None:
    plugin = load(bundle, method="off")
    for channels, rate in [(2, 48_000), (1, 48_000), (1, 96_000), (2, 22_050)]:
        noise = white(3, channels, 0.5)
        assert level_db(plugin(noise, rate) - noise) < level_db(noise) - 100


@pytest.mark.parametrize("channels", [1, 2])
def test_a_new_instance_renders_the_same_from_the_saved_state(bundle: Path, channels: int) -> None:
    first = load(bundle, method="wiener", noise_source="profile")
    learn(first, channels)
    second = load(bundle)
    second.raw_state = first.raw_state

    noise = white(3, channels, 1)
    output = second(noise, RATE)
    assert second.method == "wiener"
    assert level_db(output) < level_db(noise) - 3
    np.testing.assert_array_equal(output, first(noise, RATE))
