"""Ardour as a new user meets it: at the defaults, with the editor open, by mouse and keys."""

import os
import re
import sys
import time
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest
from ardour import TICKS_PER_SAMPLE, Ardour
from ardour_window import Window, running
from screen import wait_for
from takes import RATE, Audio, in_room, level_db, phrases, white

from editor import LEAST_SIZE, USUAL_SIZE

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="set up for Linux only")

# Long enough that a slow machine has finished with the mouse before the take ends.
TAKE_S = 120


@pytest.fixture
def ardour(bundle: Path, tmp_path: Path) -> Ardour:
    ardour = Ardour(bundle, tmp_path)
    ardour.build(1, 1)
    return ardour


def number(text: str) -> float:
    """The size of the first number in a reading, or NaN."""
    return float(next(iter(re.findall(r"\d[\d.]*", text)), "nan"))


def learn(window: Window) -> None:
    """Nothing is captured unless Space reaches Ardour."""
    window.click("Learn")
    window.play()
    wait_for("two seconds of noise", lambda: number(window.value("Learn")) >= 2)
    window.click("Learn")
    window.stop()


def reduction_lane(session: ET.Element) -> ET.Element:
    """Reduction is the fourth parameter, for good."""
    return next(
        a for a in session.iter("AutomationList") if a.get("automation-id") == "parameter-3"
    )


def work_by_hand(ardour: Ardour, noise: Audio) -> float:
    """Learns, writes automation that raises Reduction, and saves. Returns when it has risen."""
    ardour.add_regions({"main": noise, "side": 0 * noise})
    with ardour.editing() as session:
        reduction_lane(session).attrib |= {"state": "Latch", "time-domain": "AudioTime"}
    with running(ardour) as window:
        learn(window)
        window.play()
        window.drag("Reduction", up_pixels=40)
        time.sleep(1)  # Latch holds the new value until Stop.
        window.stop()
        window.save()
    with ardour.editing() as session:
        events = re.findall(r"a(\d+) (\S+)", reduction_lane(session).findtext("events", ""))
    assert events, "the drag wrote no automation"
    ticks, _ = max(events, key=lambda event: float(event[1]))
    return int(ticks) / TICKS_PER_SAMPLE / RATE


def test_learn_space_automate_save_and_export(ardour: Ardour) -> None:
    noise = white(1, 1, TAKE_S, peak=0.01)
    risen_s = work_by_hand(ardour, noise)
    voice = phrases(TAKE_S, start_s=1)
    voice[:, 2 * RATE :] = 0
    ardour.replace_audio("main", noise + voice, end_s=risen_s + 1)
    output = ardour.bounce(1)
    assert level_db(output, 0.1, 0.9) < level_db(noise) - 19
    assert level_db(output, 1.2, 1.8) == pytest.approx(level_db(voice, 1.2, 1.8), abs=0.5)
    assert level_db(output, risen_s + 0.05, risen_s + 0.2) < level_db(noise) - 23


def test_the_editor_is_drawn_at_every_start_and_keeps_its_size(ardour: Ardour) -> None:
    for _ in range(int(os.environ.get("UNHISS_ARDOUR_STARTS", 1))):
        with running(ardour) as window:
            wait_for("the usual size", lambda: window.size() == USUAL_SIZE)


def test_the_window_goes_down_to_its_least_size_and_takes_typing(ardour: Ardour) -> None:
    with running(ardour) as window:
        wait_for("the usual size", lambda: window.size() == USUAL_SIZE)
        window.screen.xdotool("windowsize", window.frame, 100, 100)
        wait_for("the least size", lambda: window.size() == LEAST_SIZE)
        window.type_into("Reduction", "12 dB")
        wait_for("the typed value", lambda: window.value("Reduction") == "12.0 dB")
        window.save()


def test_the_response_to_a_send_is_learned_and_outlasts_stop(ardour: Ardour) -> None:
    backing = white(1, 1, TAKE_S, peak=0.03)
    room = white(2, 1, TAKE_S, peak=0.001)
    main = phrases(TAKE_S, start_s=10) + in_room(backing, seed=3) + room
    ardour.add_regions({"main": main, "side": backing})
    picture = os.environ.get("UNHISS_ARDOUR_PICTURE")
    with running(ardour, size="1500x1000") as window:
        if picture:
            window.pose()
        window.play()
        wait_for("the canceller", lambda: "Cancelling" in window.value("Status"))
        wait_for("the voice", lambda: number(window.value("Output level")) < 18)
        if picture:
            window.screen.photograph(Path(picture))
        window.stop()
        time.sleep(1)
        assert "ms" in window.value("Impulse response")
