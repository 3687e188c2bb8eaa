"""The editor in a Windows host's window."""

from pathlib import Path

import pytest
from prefix import BUNDLES, HOST, WINE, run, windows_path
from screen import Screen, end, wait_for

from editor import USUAL_SIZE, Editor


@pytest.fixture(scope="module", autouse=True)
def scaling_host(screen: Screen) -> None:
    """Lets the host be system-DPI-aware, without which baseview under Wine 8 ignores its scale."""
    value = ["/v", "DpiScalingVer", "/t", "REG_DWORD", "/d", 0x1000, "/f"]
    run("reg", "add", r"HKCU\Control Panel\Desktop", *value)


@pytest.mark.parametrize("scale", [1.0, 1.5])
@pytest.mark.parametrize("kind", BUNDLES)
def test_it_takes_clicks_and_typing_and_leaves_space_to_the_host(
    kind: str, scale: float, screen: Screen, tmp_path: Path, request: pytest.FixtureRequest
) -> None:
    log = screen.log = tmp_path / "log"

    def press_space() -> None:
        before = log.read_text().count("space")
        screen.xdotool("key", "space")
        wait_for("Space to reach the host", lambda: log.read_text().count("space") > before)

    window = Editor(screen, tmp_path, WINE, HOST, "show", windows_path(BUNDLES[kind]), scale)
    request.addfinalizer(lambda: end(window.process))
    window.editor = wait_for("the host's window", lambda: screen.find_window("Test host"))
    width, height = (round(scale * length) for length in USUAL_SIZE)
    assert f"{width}x{height}" in log.read_text()
    wait_for("the scale", lambda: 0.9 < max(w["x"] for w in window.widgets()) / width < 1)

    window.click("Voice")
    press_space()
    assert window.is_on("Voice")
    window.drag("Reduction", up_pixels=40)
    window.type_into("Reduction", "12 dB")
    wait_for("the typed value", lambda: window.value("Reduction") == "12.0 dB")
    press_space()
    assert log.read_text().count("space") == 2

    screen.xdotool("key", "Escape")
    assert window.process.wait(120) == 0, log.read_text()
