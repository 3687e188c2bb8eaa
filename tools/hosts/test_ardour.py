"""Ardour, a whole DAW. Each test scans, inserts, routes, saves, reloads and exports."""

import sys
from pathlib import Path

import numpy as np
import pytest
from ardour import Ardour
from takes import RATE, in_room, level_db, phrases, tone, white

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="set up for Linux only")

NO_FRAME = "Frame size=0.125"
METHOD_OFF = "Method=0"


@pytest.fixture
def ardour(bundle: Path, tmp_path: Path) -> Ardour:
    return Ardour(bundle, tmp_path)


@pytest.mark.parametrize(("channels", "sidechain_channels"), [(1, 1), (2, 2), (1, 2), (2, 1)])
def test_without_a_frame_the_sidechain_cancels(
    ardour: Ardour, channels: int, sidechain_channels: int
) -> None:
    sidechain = white(1, sidechain_channels, 4)
    spill = sidechain if channels == sidechain_channels else sidechain.mean(0, keepdims=True)
    wanted = tone(channels, 4, peak=0.05)
    assert ardour.build(channels, sidechain_channels, NO_FRAME) == 0
    output = ardour.export(wanted + spill, sidechain)
    assert level_db(output - wanted, 2, 3.9) < level_db(spill) - 15


def test_at_the_defaults_a_send_that_is_late_by_the_latency_is_cancelled(ardour: Ardour) -> None:
    backing, voice = white(1, 1, 12, peak=0.1), phrases(12, start_s=3)
    spill = in_room(backing, seed=2)
    assert ardour.build(1, 1) > 0
    output = ardour.export(voice + spill, backing)
    for start_s in (7.2, 9.2):
        under_voice = (start_s, start_s + 0.6)
        assert level_db(output - voice, *under_voice) < level_db(spill, *under_voice) - 18


def test_a_late_sidechain_that_does_not_spill_does_no_harm(ardour: Ardour) -> None:
    main = tone(2, 4) + white(2, 2, 4)
    ardour.build(2, 2, METHOD_OFF)
    assert level_db(ardour.export(main, white(1, 2, 4)) - main, 0.1, 3.9) < level_db(main) - 30


def test_a_reference_that_was_moved_earlier_by_the_latency_is_cancelled(ardour: Ardour) -> None:
    noise = white(1, 2, 4)
    latency = ardour.build(2, 2, METHOD_OFF)
    output = ardour.export(noise, np.roll(noise, -latency, axis=1))
    assert level_db(output, 2, 3.8) < level_db(noise) - 15


def test_the_defaults_lower_noise_and_keep_a_note_beside_a_late_sidechain(ardour: Ardour) -> None:
    noise, wanted = white(1, 2, 4, peak=0.02), tone(2, 4)
    wanted[:, : 3 * RATE] = 0
    ardour.build(2, 2)
    output = ardour.export(wanted + noise, noise)
    assert level_db(output, 2, 2.8) < level_db(noise) - 10
    assert level_db(output, 3.05, 3.3) == pytest.approx(level_db(wanted, 3), abs=1)


@pytest.mark.parametrize("channels", [1, 2])
def test_automating_learn_cleans_the_rest_of_the_export(ardour: Ardour, channels: int) -> None:
    noise = white(1, channels, 3)
    learn = [f"Learn@{s}={on}" for s, on in [(0, 0), (9600, 1), (RATE, 0), (3 * RATE, 0)]]
    ardour.build(channels, channels, "Method=0.2", "Noise source=0.34", "Strength=0.5", *learn)
    output = ardour.export(noise, 0 * noise)
    assert level_db(output, 0.1, 0.9) == pytest.approx(level_db(noise), abs=0.2)
    assert level_db(output, 1.3, 2.9) < level_db(noise) - 15
