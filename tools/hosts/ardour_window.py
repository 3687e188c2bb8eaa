"""Ardour with its window, and Unhiss's editor open in it, worked by mouse and keys."""

import re
import time
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from contextlib import contextmanager

from ardour import Ardour
from screen import Screen, end, wait_for
from takes import RATE

from editor import Editor

# It starts the engine that needs no sound card by itself, and asks no server for news.
CONFIG = f"""<Ardour>
  <Config>
    <Option name="try-autostart-engine" value="1"/>
    <Option name="hide-dummy-backend" value="0"/>
    <Option name="pingback-url" value=""/>
    <Option name="updates-url" value=""/>
    <Option name="discover-plugins-on-start" value="0"/>
    <Option name="periodic-safety-backups" value="0"/>
  </Config>
  <Extra><AudioMIDISetup><EngineStates>
    <State backend="None (Dummy)" driver="Normal Speed" device="Silence" input-device=""
      output-device="" sample-rate="{RATE}" buffer-size="1024" n-periods="0" input-latency="0"
      output-latency="0" input-channels="0" output-channels="0" lm-input="" lm-output="" active="1"
      use-buffered-io="0" midi-option="No MIDI I/O" lru="1"><MIDIDevices/></State>
  </EngineStates></AudioMIDISetup></Extra>
</Ardour>"""
UI_CONFIG = '<Ardour><UI><Option name="check-announcements" value="0"/></UI></Ardour>'


def configure(ardour: Ardour) -> None:
    """Answers the questions of a first start."""
    folder = ardour.folder / "config" / ardour.name
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f".a{ardour.name.removeprefix('ardour')}").touch()
    (folder / "config").write_text(CONFIG)
    (folder / "ui_config").write_text(UI_CONFIG)
    (folder / "instant.xml").write_text("<instant><no-memory-warning/></instant>")


def leave_editor_open(ardour: Ardour) -> None:
    """Makes the session one that was saved with the editor open, so that no mixer is clicked."""
    with ardour.editing() as session:
        route = next(r for r in session.iter("Route") if r.get("name") == "main")
        plugin = next(p for p in route.iter("Processor") if p.get("type") == "vst3")
        for old in session.findall("Extra"):
            session.remove(old)
        windows = ET.SubElement(ET.SubElement(session, "Extra"), "UI")
        name = f"P-{route.get('id')}-{plugin.get('id')}"
        place = {"x-off": "300", "y-off": "20", "x-size": "-1", "y-size": "-1"}
        ET.SubElement(windows, "Window", {"custom-ui": "1", **place}, name=name, visible="1")


class Window(Editor):
    """A running Ardour."""

    def __init__(self, ardour: Ardour, screen: Screen) -> None:
        self.ardour = ardour
        super().__init__(screen, ardour.folder, "ardour", "-a", "-n", ardour.session_file)
        self.frame = wait_for("Ardour's frame", lambda: screen.find_window("main: Unhiss"))
        self.editor = wait_for("the editor's window", self.find_editor)

    def find_editor(self) -> str | None:
        tree = self.screen.run("xwininfo", "-tree", "-id", self.frame)
        return next(iter(re.findall(r'(0x\w+) "Unhiss"', tree)), None)

    def has_focus(self) -> bool:
        """Whether the editor has it, and not Ardour."""
        return int(self.screen.xdotool("getwindowfocus", "-f")) == int(self.editor, 16)

    def size(self) -> tuple[int, int]:
        return self.screen.geometry(self.editor)[2:]

    def press(self, key: str) -> None:
        """Presses a key for Ardour, with the pointer left over the editor."""
        wait_for("the focus to return", lambda: not self.has_focus())
        self.screen.xdotool("key", key)

    def play(self) -> None:
        self.press("space")
        wait_for("sound", self.has_sound)

    def stop(self) -> None:
        self.press("space")
        wait_for("silence", lambda: not self.has_sound())

    def has_sound(self) -> bool:
        return any(character.isdigit() for character in self.value("Input level"))

    def pose(self) -> None:
        """Lays the windows out for a picture: Ardour fills the screen, behind the editor."""
        main = wait_for("Ardour's window", lambda: self.screen.find_window("session - Ardour"))
        width, height = map(int, self.screen.size.split("x"))
        self.screen.xdotool("windowmove", main, 0, 0, "windowsize", main, width - 2, height - 24)
        self.screen.xdotool("windowmove", self.frame, width - 1100, height - 690)
        self.screen.xdotool("mousemove", 0, height)
        time.sleep(5)

    def save(self) -> None:
        before = self.ardour.session_file.stat().st_mtime_ns
        self.press("ctrl+s")
        wait_for("the saving", lambda: self.ardour.session_file.stat().st_mtime_ns != before)


@contextmanager
def running(ardour: Ardour, size: str = "1366x768") -> Iterator[Window]:
    """Opens the session in Ardour's window, with the editor drawn."""
    configure(ardour)
    leave_editor_open(ardour)
    with Screen(ardour.environment, ardour.folder / "log", size) as screen:
        try:
            window = Window(ardour, screen)
            yield window
        except AssertionError:
            screen.photograph(ardour.folder / "failure.png")
            raise
        end(window.process)
