"""A private X server with a window manager, a pointer, a keyboard and a camera."""

import os
import subprocess
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Self, TypeVar

T = TypeVar("T")

# A slow machine only takes longer.
PATIENCE_S = 180


def wait_for(what: str, look: Callable[[], T | None]) -> T:
    """The first true value that `look` gives."""
    deadline = time.monotonic() + PATIENCE_S
    while not (found := look()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.2)
    return found


def end(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    try:
        process.wait(10)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class Screen(ExitStack):
    """Xvfb and Openbox. Leaving the `with` block ends every program that was started on it."""

    def __init__(self, environment: dict[str, str], log: Path, size: str = "1366x768") -> None:
        super().__init__()
        self.environment = dict(environment)
        self.log = log
        self.size = size

    def __enter__(self) -> Self:
        # Without a number of its own the server takes the first that is free.
        number = os.environ.get("UNHISS_DISPLAY", "").split()
        options = ["-displayfd", "1", "-screen", "0", f"{self.size}x24", "-nolisten", "tcp"]
        server = subprocess.Popen(
            ["Xvfb", *number, *options], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        self.callback(end, server)
        assert server.stdout
        self.environment["DISPLAY"] = f":{int(server.stdout.readline())}"
        self.start("openbox")
        wait_for("the window manager", lambda: self.xdotool("get_num_desktops"))
        return self

    def start(self, *command: object) -> subprocess.Popen[bytes]:
        words = [str(word) for word in command]
        with self.log.open("a") as log:
            process = subprocess.Popen(words, env=self.environment, stdout=log, stderr=log)
        self.callback(end, process)
        return process

    def run(self, *command: object) -> str:
        """What a program prints, which is nothing if it fails."""
        words = [str(word) for word in command]
        result = subprocess.run(
            words, env=self.environment, capture_output=True, text=True, timeout=60, check=False
        )
        return result.stdout.strip()

    def xdotool(self, *arguments: object) -> str:
        return self.run("xdotool", *arguments)

    def find_window(self, title: str) -> str | None:
        """A window on view whose title matches this regular expression."""
        return next(iter(self.xdotool("search", "--onlyvisible", "--name", title).split()), None)

    def geometry(self, window: str) -> tuple[int, int, int, int]:
        """Left, top, width and height."""
        lines = self.run("xwininfo", "-id", window).splitlines()
        facts = dict(line.strip().split(":", 1) for line in lines if ":" in line)
        names = ["Absolute upper-left X", "Absolute upper-left Y", "Width", "Height"]
        left, top, width, height = (int(facts[name]) for name in names)
        return left, top, width, height

    def photograph(self, path: Path) -> None:
        source = ["-f", "x11grab", "-draw_mouse", "0", "-i", self.environment["DISPLAY"]]
        self.run("ffmpeg", "-y", *source, "-frames:v", "1", path)
