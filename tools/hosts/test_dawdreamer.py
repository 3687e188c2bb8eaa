"""DawDreamer, a JUCE host that feeds a sidechain and automates, and leaves the latency in."""

from pathlib import Path
from typing import Any

import dawdreamer
import numpy as np
import pytest
from takes import RATE, Audio, hum, level_db, tone, white

BLOCK = 128

# What has to be chosen for a parameter to have an effect, as positions from 0 to 1.
TEXTBOOK = {"Method": 0.2}
SMOOTH = {"Method": 0.8}
NLMS = {"Canceller": 0.5}
CONTEXTS = {
    "Window": TEXTBOOK,
    "Taps": NLMS,
    "Step size": NLMS,
    "Noise source": SMOOTH,
    "Hum": TEXTBOOK,
    # The other methods leave unrelated channels, such as these, unlinked.
    "Link channels": TEXTBOOK,
}
SETTINGS = {"Frame size", "Live", "Lookahead"}


class Track:
    """One stereo track with the plugin on it, and a second one routed to its sidechain."""

    def __init__(self, bundle: Path, positions: dict[str, float]) -> None:
        self.engine = dawdreamer.RenderEngine(RATE, BLOCK)
        self.plugin: Any = self.engine.make_plugin_processor("unhiss", str(bundle))
        self.parameters = {p["name"]: p for p in self.plugin.get_parameters_description()}
        for name, position in positions.items():
            self.plugin.set_parameter(self.parameters[name]["index"], position)

    def automate(self, name: str, points: dict[float, float], seconds: float) -> None:
        """Holds each position of `points` from its time, in seconds, on."""
        curve = np.zeros(round(seconds * RATE), np.float32)
        for start_s, position in points.items():
            curve[round(start_s * RATE) :] = position
        self.plugin.set_automation(self.parameters[name]["index"], curve)

    def render(self, main: Audio, sidechain: Audio) -> Audio:
        inputs = {"main": main, "sidechain": sidechain}
        tracks: list[Any] = [
            (self.engine.make_playback_processor(*item), []) for item in inputs.items()
        ]
        self.engine.load_graph([*tracks, (self.plugin, list(inputs))])
        self.engine.render(main.shape[1] / RATE)
        return np.array(self.engine.get_audio()[:2], np.float32)


def test_a_noise_that_is_also_on_the_sidechain_is_cancelled(bundle: Path) -> None:
    noise, wanted = white(1, 2, 4), tone(2, 4, peak=0.05)
    track = Track(bundle, {"Method": 0})
    output = track.render(wanted + noise, noise)
    latency = track.plugin.get_latency_samples()
    assert level_db(output[:, latency:] - wanted[:, :-latency], 2) < level_db(noise) - 15


def test_automating_learn_captures_a_profile_that_the_state_keeps(
    bundle: Path, tmp_path: Path
) -> None:
    noise = white(1, 2, 2)
    track = Track(bundle, {**TEXTBOOK, "Noise source": 1 / 3, "Strength": 0.5})
    track.automate("Learn", {0.1: 1, 1.0: 0}, 2)
    output = track.render(noise, 0 * noise)
    assert level_db(output, 0.2, 1.0) == pytest.approx(level_db(noise), abs=0.2)
    assert level_db(output, 1.3) < level_db(noise) - 15

    state = str(tmp_path / "state")
    track.plugin.save_state(state)
    reloaded = Track(bundle, {})
    reloaded.plugin.load_state(state)
    assert level_db(reloaded.render(noise, 0 * noise)) < level_db(noise) - 15


def test_every_parameter_follows_its_automation(bundle: Path) -> None:
    seconds = 4.0
    sidechain = white(1, 2, seconds, peak=0.05)
    spill = sidechain + 0.4 * np.roll(sidechain, RATE // 10, axis=1)
    main = (
        tone(2, seconds) * np.array([[1], [0]], np.float32)
        + spill
        + hum(seconds)
        + white(2, 2, seconds, peak=0.02)
    )
    parameters = Track(bundle, {}).parameters
    assert len(parameters) == 26
    assert {name for name, p in parameters.items() if not p["isAutomatable"]} == SETTINGS

    for name in sorted(parameters.keys() - SETTINGS):
        # Tail acts on the echo, which the canceller takes some 2 s to trust.
        change_s = 3.0 if name == "Tail" else 0.6
        # Hum has to be found before it is taken out.
        back_s = change_s + (3.0 if name == "Hum" else 0.5)
        default = parameters[name]["defaultValue"]
        other = 0.0 if default > 0.3 else 1.0
        outputs = []
        for position in (default, other):
            track = Track(bundle, CONTEXTS.get(name, {}))
            track.automate(name, {0: default, change_s: position, back_s: default}, seconds)
            outputs.append(track.render(main, sidechain))
        change = outputs[1] - outputs[0]
        assert np.abs(outputs[1]).max() < 2 * np.abs(main).max(), name
        assert not change[:, : round(change_s * RATE) - BLOCK].any(), name
        assert level_db(change, change_s) > -100, name


@pytest.mark.parametrize("setting", sorted(SETTINGS))
def test_a_setting_changes_the_latency_to_what_is_reported(bundle: Path, setting: str) -> None:
    noise = white(1, 2, 1)
    track = Track(bundle, {"Method": 0})
    usual = track.plugin.get_latency_samples()
    track.render(noise, 0 * noise)
    track.plugin.set_parameter(track.parameters[setting]["index"], 1.0)
    output = track.render(noise, 0 * noise)
    latency = track.plugin.get_latency_samples()
    assert latency != usual
    assert level_db(output[:, latency:] - noise[:, :-latency]) < level_db(noise) - 100
