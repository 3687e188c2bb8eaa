"""Ardour without a window: scan, build a session, save it, reload it and export it."""

import itertools
import os
import re
import shutil
import subprocess
import time
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile
from takes import RATE, Audio

# Ardour's clock has 282 240 000 ticks a second.
TICKS_PER_SAMPLE = 282_240_000 // RATE

# Ardour 7.3's exporter crashes in about one run in seven, with or without a plugin.
EXPORT_ATTEMPTS = 5


def installed_name() -> str:
    """`ardour7`, or whichever version is on the path."""
    for version in range(12, 6, -1):
        if shutil.which(f"ardour{version}-lua"):
            return f"ardour{version}"
    raise FileNotFoundError("Ardour 7 or later is not installed")


class Ardour:
    """An Ardour whose home folder is `folder`, with the bundle installed and scanned."""

    def __init__(self, bundle: Path, folder: Path) -> None:
        self.name = installed_name()
        self.folder = folder
        self.session = folder / "session"
        self.session_file = self.session / "session.ardour"
        libraries = Path("/usr/lib") / self.name
        self.environment = {
            **os.environ,
            "HOME": str(folder),
            "XDG_CONFIG_HOME": str(folder / "config"),
            "XDG_CACHE_HOME": str(folder / "cache"),
            "LD_LIBRARY_PATH": str(libraries),
        }
        installed = shutil.copytree(bundle, folder / ".vst3" / bundle.name)
        # Ardour trusts its scan only if that is newer than the plugin, to the second.
        for path in installed.rglob("*"):
            os.utime(path, (time.time() - 60,) * 2)
        self.run(libraries / "ardour-vst3-scanner", "-f", installed)

    def run(self, *command: object) -> str:
        words = [str(word) for word in command]
        result = subprocess.run(
            words, env=self.environment, capture_output=True, text=True, timeout=180, check=False
        )
        if result.returncode != 0:
            raise ChildProcessError(f"{words}: {result.returncode}\n{result.stdout}{result.stderr}")
        return result.stdout

    def build(self, main_channels: int, sidechain_channels: int, *settings: str) -> int:
        """Makes, saves and reloads the session. Returns the latency, which has to come back."""
        script = Path(__file__).with_name("ardour_session.lua")
        arguments = (self.session, main_channels, sidechain_channels, *settings)
        printed = self.run(f"{self.name}-lua", script, *arguments)
        before, after = re.findall(r"^latency \D+(\d+)", printed, re.MULTILINE)
        assert before == after, printed
        return int(after)

    def export(self, main: Audio, sidechain: Audio) -> Audio:
        """Puts the audio on the two tracks, and returns the main one's share of the master bus."""
        self.add_regions({"main": main, "side": sidechain})
        return self.bounce(len(main))

    def bounce(self, main_channels: int) -> Audio:
        """Loads the session as it was saved, and exports it."""
        path = self.folder / "export.wav"
        for attempts_left in reversed(range(EXPORT_ATTEMPTS)):
            try:
                self.run(f"{self.name}-export", "-b", "float", "-o", path, self.session, "session")
                break
            except ChildProcessError:
                if not attempts_left:
                    raise
        master = soundfile.read(path, always_2d=True)[0].T
        # A mono track is panned to the middle, 3 dB down on each side.
        return np.array(master if main_channels == 2 else master[:1] * np.sqrt(2), np.float32)

    @contextmanager
    def editing(self) -> Iterator[ET.Element]:
        """The session's file, which is written back afterwards."""
        tree = ET.parse(self.session_file)
        yield tree.getroot()
        tree.write(self.session_file, xml_declaration=True, encoding="UTF-8")

    def replace_audio(self, track: str, audio: Audio, end_s: float) -> None:
        """Puts another take of the same length on a track, and has exports end at `end_s`."""
        soundfile.write(self.folder / f"{track}.wav", audio.T, RATE, "FLOAT")
        with self.editing() as session:
            span = next(s for s in session.iter("Location") if s.get("name") == "session")
            span.set("end", f"a{round(end_s * RATE) * TICKS_PER_SAMPLE}")

    def add_regions(self, tracks: dict[str, Audio]) -> None:
        """Ardour's Lua can neither import audio nor set the session's range, so edit the file."""
        tree = ET.parse(self.session_file)
        (sources,), (locations,) = tree.findall("Sources"), tree.findall("Locations")
        ids = map(str, itertools.count(900_000))
        end = f"a{tracks['main'].shape[1] * TICKS_PER_SAMPLE}"
        span = {"name": "session", "start": "a0", "end": end, "flags": "IsSessionRange"}
        ET.SubElement(locations, "Location", span, id=next(ids), locked="0", timestamp="0", cue="0")
        for name, audio in tracks.items():
            wav = str(self.folder / f"{name}.wav")
            soundfile.write(wav, audio.T, RATE, "FLOAT")
            region = {"name": name, "start": "a0", "length": f"{end}@a0", "type": "audio"}
            for channel in range(len(audio)):
                source = {"id": next(ids), "name": wav, "origin": wav, "channel": str(channel)}
                ET.SubElement(sources, "Source", source, type="audio", flags="", gain="1")
                region[f"source-{channel}"] = region[f"master-source-{channel}"] = source["id"]
            playlist = next(p for p in tree.iter("Playlist") if p.attrib["name"].startswith(name))
            region |= {"id": next(ids), "channels": str(len(audio)), "opaque": "1", "external": "1"}
            ET.SubElement(playlist, "Region", region)
        tree.write(self.session_file, xml_declaration=True, encoding="UTF-8")
