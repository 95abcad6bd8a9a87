"""Runs a scene, whole or step by step."""

import json
import math
import operator
import os
import warnings
import weakref
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _native, waiting
from .arrays import Arrays
from .errors import RunError, SceneWarning
from .results import Results
from .scenes import SceneLike, Source


def run(
    scene: SceneLike,
    out: str | os.PathLike[str] | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: bool = True,
) -> Results:
    """Runs a scene to its end. Other Python threads go on meanwhile, and Ctrl-C leaves a checkpoint.

    Args:
        scene: A YAML file, or a dict with the same keys. A NumPy array can stand for any list, and for any `file` of numbers.
        out: The folder for the results. Without it they are kept only as long as the returned object.
        set: Values for dotted paths, such as `{"obstacles.0.shape.radius": 2}`.
        threads: The default is all cores. The results do not depend on it.
        overwrite: Whether to replace earlier results in `out`.
        resume: Whether to go on from the checkpoint in `out`.
        progress: Whether to show progress on stderr.

    Raises:
        SceneError: The scene is wrong. Nothing was written.
        RunError: The folder is taken, or the run failed.
    """
    job = _Job(scene, out, set, threads, (overwrite, resume, False), progress)
    job.wait()
    return job.results()


class _Job:
    """A run on other threads, and what it has told so far."""

    def __init__(
        self,
        scene: SceneLike,
        out: str | os.PathLike[str] | None,
        changes: Mapping[str, Any] | None,
        threads: int | None,
        flags: tuple[bool, bool, bool],
        progress: bool,
    ) -> None:
        overwrite, resume, is_stepped = map(bool, flags)
        if resume and (overwrite or out is None):
            raise ValueError("`resume` needs the `out` of an earlier run, and no `overwrite`")
        count, (self._folder, self._owner) = waiting.thread_count(threads), waiting.folder(out)
        self._source, self._progress = Source(scene, changes, self._folder), progress
        self.native = _native.Run(self._source, self._folder, count, overwrite, resume, is_stepped)
        self.state: dict[str, Any] = {"steps": 0}
        self.has_ended = False

    def wait(self) -> None:
        """Waits until the run is held or has ended."""
        self.has_ended = True
        with waiting.supervising(self.native, self._source), waiting.Progress("step", self._progress) as progress:
            event = {"kind": "busy"}
            while event["kind"] not in ("held", "ended"):
                event = waiting.next_event(self.native)
                self.state |= event
                for text in _warnings(event):
                    warnings.warn(text, SceneWarning, stacklevel=3)
                progress.show(self.native.step(), self.state["steps"])
        self.has_ended = event["kind"] == "ended"

    def results(self) -> Results:
        return Results(self._folder, self._owner)


def _warnings(event: dict[str, Any]) -> list[str]:
    return list((event.get("result") or event).get("warnings", []))


class Simulation:
    """A run that goes on only when it is told to, so that its field can be read between steps.

    It takes the arguments of `run`, and gives the same results.

        with soundwake.Simulation(scene) as simulation:
            while simulation.advance(10):
                print(simulation.time, simulation.field()["pressure"].max())
            results = simulation.finish()
    """

    def __init__(
        self,
        scene: SceneLike,
        out: str | os.PathLike[str] | None = None,
        *,
        set: Mapping[str, Any] | None = None,
        threads: int | None = None,
        overwrite: bool = False,
        resume: bool = False,
        progress: bool = True,
    ) -> None:
        self._job = _Job(scene, out, set, threads, (overwrite, resume, True), progress)
        # One that is forgotten still closes its files before its folder goes, or Python exits.
        self._closer = weakref.finalize(self, _close, self._job)
        self._job.wait()

    @property
    def step(self) -> int:
        """The steps taken."""
        return max(int(self._job.state["step"]), self._job.native.step())

    @property
    def steps(self) -> int:
        """The steps of the whole run."""
        return int(self._job.state["steps"])

    @property
    def time_step(self) -> float:
        """The time that a step takes the run on."""
        return float(self._job.state["time_step"])

    @property
    def time(self) -> float:
        """The time of the field."""
        return self.step * self.time_step

    def advance(self, steps: int = 1, *, until: float | None = None) -> bool:
        """Takes so many steps, or those `until` a time, but none past the scene's end. Says whether it took any."""
        self._check_open()
        before = self.step
        target = before + operator.index(steps) if until is None else math.ceil(min(until / self.time_step - 1e-9, self.steps))
        if target > before and not self._job.state["is_done"]:
            self._job.native.advance(min(target, self.steps))
            self._job.wait()
        return self.step > before

    def field(self, quantity: str = "pressure", *, level: int | None = None, pml: bool = False) -> Arrays:
        """A copy of any field that the output `vtk` has, with the coordinates of its cells.

        It is resampled to `level`, by default the finest, and has the PML only if `pml` says so.
        """
        self._check_open()
        if level is not None and level < 0:
            raise ValueError(f"there is no level {level}: the coarsest is 0")
        text, content = self._job.native.read(quantity, level, bool(pml))
        coords = {axis: np.array(values) for axis, values in reversed(json.loads(text).items())}
        values = np.frombuffer(content).reshape(*map(len, coords.values()), -1)
        return Arrays(coords, {quantity: values[..., 0] if values.shape[-1] == 1 else values}, {"time": self.time})

    def finish(self) -> Results:
        """Runs on to the scene's end."""
        self._job.native.release()
        while not self._job.has_ended:
            self._job.wait()
        return self._job.results()

    def close(self) -> Results:
        """Ends the run where it is. If that is early, it leaves a checkpoint to resume from."""
        self._job.native.stop()
        return self.finish()

    def __enter__(self) -> "Simulation":  # noqa: PYI034 (Python 3.10 has no Self)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _check_open(self) -> None:
        if self._job.has_ended:
            raise RunError("this run has ended\n  help: start another, with resume=True to go on from its checkpoint")


def _close(job: _Job) -> None:
    waiting.stop(job.native)
