"""Runs a scene with every combination of some values."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _native, waiting
from .errors import SceneError, SceneWarning, SweepError
from .results import Results, framed
from .scenes import SceneLike, Source


@dataclass(frozen=True)
class SweepRun:
    """One run: its value of each varied key, its status (`done` or `failed`), why it failed, and what it wrote."""

    values: dict[str, Any]
    status: str
    message: str
    results: Results


class SweepResults(list[SweepRun]):
    """The runs of a sweep in the order of `sweep.csv`, which lies in the folder `path`."""

    def __init__(self, runs: Iterable[SweepRun], path: Path) -> None:
        super().__init__(runs)
        self.path = path

    def _repr_html_(self) -> str:
        return framed(self.path / "sweep.html")


def sweep(
    scene: SceneLike,
    vary: Mapping[str, Iterable[Any]],
    out: str | os.PathLike[str] | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    overwrite: bool = False,
    progress: bool = True,
) -> SweepResults:
    """Checks every combination of the values in `vary`, and then runs them, small ones side by side.

    `vary` has the values for each dotted path, and its last key changes fastest. Runs that are finished in `out` are
    skipped, unless `overwrite` is given, and interrupted ones go on. The other arguments are those of `run`.

    Raises:
        SceneError: One of the combinations is wrong. Nothing was written.
        SweepError: Some runs failed. The others were finished, and are in its `results`.
    """
    count, (folder, owner) = waiting.thread_count(threads), waiting.folder(out)
    source = Source(scene, set, folder)
    try:
        variations = [source.assignment(key, _listed(source, key, values)) for key, values in vary.items()]
    except SceneError:
        source.discard()
        raise
    job = _native.Sweep(source, variations, folder, count, bool(overwrite))
    with waiting.supervising(job, source), waiting.Progress("run", progress) as shown:
        counts = 0, 0
        while (event := waiting.next_event(job))["kind"] != "ended":
            if event["kind"] == "run":
                counts = event["ended"], event["count"]
                for text in event["run"]["warnings"]:
                    warnings.warn(f"{event['run']['label']}: {text}", SceneWarning, stacklevel=2)
            shown.show(*counts)
    records = event["result"]
    runs = (SweepRun(run["values"], run["status"], run["message"], Results(folder / run["name"], owner)) for run in records)
    results = SweepResults(runs, folder)
    if failed := [f"{run['label']}: {run['message']}" for run in records if run["status"] != "done"]:
        raise SweepError(f"{len(failed)} of {len(records)} runs failed; the first is {failed[0]}", results)
    return results


def _listed(source: Source, key: str, values: Any) -> Any:
    """The library refuses anything but a list."""
    is_list = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
    return [source.plain(value, key) for value in values] if is_list else source.plain(values, key)
