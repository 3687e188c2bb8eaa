"""What the Windows archive installs."""

import os
import subprocess
from pathlib import Path

import pytest
import soundfile
from prefix import BUNDLES, COMMAND, DRIVE, HOST, PROGRAMS, run, run_script, windows_path
from takes import RATE, level_db, white

SYSTEM_LIBRARIES = (
    "advapi32",
    "api-ms-win-",
    "bcryptprimitives",
    "kernel32",
    "msvcrt",
    "ntdll",
    "user32",
    "userenv",
    "ws2_32",
)


def test_the_tests_in_pedalboard_and_dawdreamer_pass_in_a_windows_python() -> None:
    hosts = Path(__file__).parents[1] / "hosts"
    # Under Wine, pedalboard needs the file inside the bundle.
    library = windows_path(BUNDLES["vst3"] / "Contents/x86_64-win/Unhiss.vst3")
    tests = ["test_pedalboard.py", "test_dawdreamer.py"]
    python = os.environ["UNHISS_WINDOWS_PYTHON"]
    printed = run(python, "-B", "-m", "pytest", *tests, folder=hosts, UNHISS_VST3=library)
    assert "passed" in printed and "skipped" not in printed


@pytest.mark.parametrize("kind", BUNDLES)
def test_the_plugin_survives_a_thousand_loads(kind: str) -> None:
    assert "1000 loads" in run(HOST, "load", windows_path(BUNDLES[kind]), 1000)


def test_the_command_takes_wildcards_long_paths_and_any_script(tmp_path: Path) -> None:
    names, noise = ["дубль.wav", "録音 2.WAV"], white(1, 1, 3, peak=0.02)
    for name in names:
        soundfile.write(tmp_path / name, noise.T, RATE)
    deep = Path(*["a folder with a long name " * 3 + "x"] * 4)
    run(COMMAND, "denoise", "*.wav", "-o", str(deep).replace("/", "\\") + "\\", folder=tmp_path)
    outputs = sorted((tmp_path / deep).iterdir())
    assert [path.stem for path in outputs] == [Path(name).stem for name in names]
    for path in outputs:
        assert level_db(soundfile.read(path, always_2d=True)[0].T, 2) < level_db(noise) - 10


def test_the_command_needs_no_runtime_and_no_opengl() -> None:
    headers = subprocess.check_output(["objdump", "-p", COMMAND], text=True)
    imports = [line.split()[-1].lower() for line in headers.splitlines() if "DLL Name" in line]
    assert "kernel32.dll" in imports
    assert [name for name in imports if not name.startswith(SYSTEM_LIBRARIES)] == []


def test_uninstalling_removes_unhiss_alone(unpacked: Path) -> None:
    user = next(path for path in (DRIVE / "users").iterdir() if path.name != "Public")
    own = [user / "AppData/Roaming/unhiss/presets/mine", BUNDLES["clap"].with_name("Other.clap")]
    for path in own:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    assert all(path.exists() for path in [*BUNDLES.values(), COMMAND])
    assert "uninstalled" in run_script(unpacked / "Uninstall.cmd")
    assert [path for path in PROGRAMS.rglob("*") if "unhiss" in path.name.lower()] == []
    assert all(path.exists() for path in own)
