"""Reads a folder of results."""

import csv
import html
import json
import os
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from .arrays import Array, Arrays

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Results:
    """What a run wrote into the folder `path`. Each part needs its output in the scene."""

    def __init__(self, path: Path, owner: object = None) -> None:
        self.path = path
        # A temporary folder lasts as long as this does.
        self._owner = owner

    @cached_property
    def summary(self) -> dict[str, Any]:
        """`summary.json`: whether the run was `completed`, its `steps`, `warnings`, `seconds` and more."""
        return dict(json.loads((self.path / "summary.json").read_bytes()))

    @cached_property
    def probes(self) -> Arrays:
        """Each probe's trace, against `time`."""
        return self.table("probes")

    @cached_property
    def energy(self) -> Arrays:
        """The columns of the energy ledger, against `time`."""
        return self.table("energy")

    @cached_property
    def forces(self) -> Arrays:
        """The force and the torque on each body, against `time`."""
        return self.table("forces")

    def table(self, name: str) -> Arrays:
        """Any table against `time`, such as that of `probes` with a `name`."""
        columns = self._columns(name)
        return Arrays({"time": columns.pop("time")}, columns)

    @cached_property
    def far_field(self) -> Arrays:
        """`amplitude`, `phase_degrees` and more, by `frequency`, in 3D `elevation_degrees`, and `angle_degrees`."""
        columns = self._columns("far_field")
        axes: dict[str, Array] = {name: columns.pop(name) for name in ("frequency", "elevation_degrees", "angle_degrees") if name in columns}
        coords = {name: np.array(list(dict.fromkeys(values))) for name, values in axes.items()}
        places = tuple((axes[name][:, None] == values).argmax(axis=1) for name, values in coords.items())
        grids = {name: np.full([len(values) for values in coords.values()], np.nan) for name in columns}
        for name, grid in grids.items():
            grid[places] = columns[name]
        return Arrays(coords, grids)

    @cached_property
    def frames(self) -> Arrays:
        """The fields of the output `npy`, by `time`, in 3D `z`, `y` and `x`."""
        folder = self._find("arrays/time.npy", "npy").parent
        times = np.load(folder / "time.npy")
        names = [file.name.removesuffix("_00000.npy") for file in sorted(folder.glob("*_00000.npy"))]
        files = {name: [folder / f"{name}_{number:05}.npy" for number in range(len(times))] for name in names}
        return Arrays({"time": times, **_coordinates(folder)}, {name: partial(_stack, files[name], self._owner) for name in names})

    @cached_property
    def spectrum(self) -> Arrays:
        """The maps of the output `spectrum`: `amplitude`, and `phase` in radians, by `frequency` and place."""
        folder = self._find("spectrum/about.json", "spectrum").parent
        about = json.loads((folder / "about.json").read_bytes())
        frequencies = np.array(about.pop("frequencies"), float)
        files = {name: [folder / f"{name}_{n}.npy" for n in range(len(frequencies))] for name in ("amplitude", "phase")}
        maps = {name: partial(_stack, own, self._owner) for name, own in files.items()}
        return Arrays({"frequency": frequencies, **_coordinates(folder)}, maps, about)

    @cached_property
    def levels(self) -> Arrays:
        """The maps of the output `levels`: `peak`, `rms` and `level_db`."""
        folder = self._find("levels/about.json", "levels").parent
        maps = {name: np.load(folder / f"{name}.npy") for name in ("peak", "rms", "level_db")}
        return Arrays(_coordinates(folder), maps, json.loads((folder / "about.json").read_bytes()))

    def to_xarray(self) -> Any:
        """All the parts that the run has, as an `xarray.DataTree` with a `Dataset` for each."""
        files = {"probes": "probes.csv", "energy": "energy.csv", "forces": "forces.csv", "far_field": "far_field.csv"}
        files |= {"frames": "arrays/time.npy", "spectrum": "spectrum/about.json", "levels": "levels/about.json"}
        parts = {name: getattr(self, name).to_xarray() for name, file in files.items() if (self.path / file).exists()}
        import xarray

        return xarray.DataTree.from_dict(parts)

    def __repr__(self) -> str:
        return f"<Results in {self.path}>"

    def _repr_html_(self) -> str:
        report = self.path / "report.html"
        if not report.exists():
            return f"<p>{html.escape(repr(self))}. With the output <code>report</code> in the scene, it is shown here.</p>"
        return framed(report)

    def _find(self, name: str, output: str) -> Path:
        if not (self.path / name).exists():
            raise FileNotFoundError(f"{self.path} has no {name}; it needs an output `{output}` in the scene")
        return self.path / name

    def _columns(self, name: str) -> dict[str, Array]:
        with self._find(f"{name}.csv", name).open(newline="", encoding="utf-8") as file:
            titles, rows = next(csv.reader(file)), file.readlines()
        table = np.loadtxt(rows, delimiter=",", ndmin=2) if rows else np.empty((0, len(titles)))
        # The apostrophe that keeps a name from being a formula is for spreadsheets alone.
        is_guarded = [title.startswith("'") and title[1:].lstrip(" ").startswith(FORMULA_STARTS) for title in titles]
        return {title[guard:]: column.copy() for title, guard, column in zip(titles, is_guarded, table.T, strict=True)}


def framed(page: Path) -> str:
    """A page within a notebook, where its scripts can reach nothing else."""
    style, content = "width:100%;height:720px;border:0;background:#fff", html.escape(page.read_text(encoding="utf-8"))
    return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{content}"></iframe>'


def _coordinates(folder: Path) -> dict[str, Array]:
    return {axis: np.load(folder / f"{axis}.npy") for axis in "zyx" if (folder / f"{axis}.npy").exists()}


def _stack(files: list[Path], _owner: object) -> Array:
    """The owner keeps a temporary folder until they are read."""
    return np.stack([np.load(file) for file in files])


def open(path: str | os.PathLike[str]) -> Results:
    """The results of an earlier run, from Python or from the command."""
    if not Path(path, "scene.yaml").exists():
        raise FileNotFoundError(f"{path} holds no results of a run; give the folder that has its scene.yaml")
    return Results(Path(path).absolute())
