import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def scene():
    return {
        "medium": {"speed": 10, "density": 2},
        "domain": {"x": [-3, 3], "y": [-2, 2], "pml": {"thickness": 1}},
        "grid": {"spacing": 0.1},
        "time": {"end": 0.8},
        "obstacles": [{"shape": {"type": "circle", "radius": 0.5}, "position": [0.5, 0], "boundary": "rigid"}],
        "sources": [{"type": "point", "position": [-1, 0], "signal": {"type": "ricker", "frequency": 4}}],
        "outputs": [{"type": "probes", "every": 0.01, "points": {"a": [-1, 1.5], "b": [2, 0]}}],
    }


@pytest.fixture
def solid(scene):
    scene["domain"]["z"] = [-1.6, 1.6]
    scene["grid"] = {"spacing": 0.16, "order": 4}
    scene["obstacles"][0] |= {"shape": {"type": "sphere", "radius": 0.5}, "position": [0.5, 0, 0]}
    scene["sources"][0]["position"] = [-1, 0, 0]
    scene["outputs"][0]["points"] = {"a": [-1, 1.5, 0], "b": [2, 0, 1]}
    return scene


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def command():
    """The `soundwake` that the package brings."""
    program = Path(sys.executable).with_name("soundwake")
    return lambda *arguments: subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, check=False)
