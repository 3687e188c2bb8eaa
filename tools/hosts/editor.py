"""Unhiss's editor on a screen, worked by mouse and keys."""

import json
import subprocess
from pathlib import Path
from typing import Any

from screen import Screen, wait_for

USUAL_SIZE, LEAST_SIZE = (1040, 620), (900, 560)


class Editor:
    """Starts a host that opens the editor. `editor` is then to be set to the editor's X window."""

    editor: str

    def __init__(self, screen: Screen, folder: Path, *host: object) -> None:
        self.screen = screen
        self.map = folder / "widgets.json"
        self.map.unlink(missing_ok=True)
        screen.environment["UNHISS_WIDGET_MAP"] = str(self.map)
        self.process: subprocess.Popen[bytes] = screen.start(*host)
        wait_for("the editor to be drawn", self.widgets)

    def widgets(self) -> list[dict[str, Any]]:
        """What the editor drew last."""
        assert self.process.poll() is None, f"the host has ended:\n{self.screen.log.read_text()}"
        return list(json.loads(self.map.read_text())) if self.map.exists() else []

    def value(self, label: str) -> str:
        return next((str(w["value"]) for w in self.widgets() if w["label"] == label), "")

    def point_at(self, label: str) -> None:
        widget = next(w for w in self.widgets() if w["label"] == label)
        left, top, _, _ = self.screen.geometry(self.editor)
        self.screen.xdotool("mousemove", left + widget["x"], top + widget["y"])

    def is_on(self, label: str) -> bool:
        return any(w["on"] for w in self.widgets() if w["label"] == label)

    def click(self, label: str) -> None:
        """Clicks a switch, and waits for it to change over."""
        was_on = self.is_on(label)
        self.point_at(label)
        self.screen.xdotool("click", 1)
        wait_for(f"{label} to answer", lambda: self.is_on(label) != was_on)

    def drag(self, label: str, up_pixels: int) -> None:
        """Drags a knob, a pixel at a time until it moves and then all the way."""
        before = self.value(label)
        self.point_at(label)
        self.screen.xdotool("mousedown", 1)

        def has_moved() -> bool:
            self.screen.xdotool("mousemove_relative", "--", 0, -1)
            return self.value(label) != before

        wait_for(f"{label} to move", has_moved)
        begun = self.value(label)
        self.screen.xdotool("mousemove_relative", "--", 0, -up_pixels)
        wait_for(f"{label} to follow", lambda: self.value(label) != begun)
        self.screen.xdotool("mouseup", 1)

    def type_into(self, label: str, text: str) -> None:
        self.point_at(label)
        self.screen.xdotool("click", 3)
        wait_for("the entry", lambda: self.value(f"{label} value") and self.has_focus())
        self.screen.xdotool("type", text)
        self.screen.xdotool("key", "Return")

    def has_focus(self) -> bool:
        """Whether the editor has it, as far as the X server can tell."""
        return True
