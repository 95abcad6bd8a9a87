"""Simulates sound made and scattered by moving objects, in two or three dimensions.

    results = soundwake.run("scene.yaml", set={"grid.accuracy": 0.003})
    results.probes["time"], results.probes["bow"]

A scene is a YAML file, or a dict with the same keys. `soundwake plugins`, in a shell, lists every `type`.
"""

from ._native import VERSION as __version__
from .arrays import Arrays
from .errors import Error, RunError, SceneError, SceneWarning, SweepError
from .results import Results, open
from .runs import Simulation, run
from .sweeps import SweepResults, SweepRun, sweep

__all__ = [
    "Arrays",
    "Error",
    "Results",
    "RunError",
    "SceneError",
    "SceneWarning",
    "Simulation",
    "SweepError",
    "SweepResults",
    "SweepRun",
    "__version__",
    "open",
    "run",
    "sweep",
]
