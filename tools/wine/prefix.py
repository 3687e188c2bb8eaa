"""Wine's folders and programs."""

import os
import subprocess
from pathlib import Path

WINE = os.environ["UNHISS_WINE"]
HOST = os.environ["UNHISS_WIN32_HOST"]
DRIVE = Path(os.environ["WINEPREFIX"], "drive_c")
PROGRAMS = DRIVE / "Program Files"
BUNDLES = {
    "clap": PROGRAMS / "Common Files/CLAP/Unhiss.clap",
    "vst3": PROGRAMS / "Common Files/VST3/Unhiss.vst3",
}
COMMAND = PROGRAMS / "Unhiss/unhiss.exe"


def windows_path(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


def run(*command: object, folder: Path | None = None, **variables: str) -> str:
    """What a Windows program prints. It has to succeed."""
    result = subprocess.run(
        [WINE, *map(str, command)],
        cwd=folder,
        env=os.environ | variables,
        input="\n",
        capture_output=True,
        text=True,
        errors="replace",
        timeout=1800,
        check=False,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def run_script(script: Path) -> str:
    return run("cmd", "/c", script.name, folder=script.parent)
