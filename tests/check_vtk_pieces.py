"""Reads the frames of runs on several ranks with real VTK, and compares them with those of one process.

usage: check_vtk_pieces.py SOUNDWAKE_BINARY LAUNCHER...
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyvista

PLANE = """
medium: {speed: 2}
domain: {x: [1000.1, 1006.5], y: [-1.6, 1.6], pml: {thickness: 0.8}}
grid: {spacing: 0.1, refinement: {levels: 2, sensors: [interface]}}
time: {end: 0.4}
obstacles: [{shape: {type: circle, radius: 0.5}, position: [1004, 0.2], motion: {type: linear, velocity: [-1, 0]}, boundary: rigid}]
initial: [{type: gaussian, position: [1002.5, -0.3], variance: 0.04}]
outputs:
  - {type: vtk, every: 0.4, native: true, resample: 1, patches: true, fields: [motion_power, patch, velocity]}
  - {type: levels, level: 1}
"""
SPACE = """
medium: {speed: 2}
domain: {x: [-2, 2], y: [-1, 1], z: [3, 6], pml: {thickness: 0.4}}
grid: {spacing: 0.1, refinement: {levels: 1, sensors: [], boxes: [{x: [0, 1], y: [0, 0.5], z: [4, 5]}]}}
time: {end: 0.4}
initial: [{type: gaussian, position: [0, 0, 4], variance: 0.04}]
outputs:
  - {type: vtk, every: 0.4, native: true, resample: 0, pml: true}
  - {type: vtk, every: 0.4, name: fields_cut, slice: {y: 0.13}}
  - {type: levels, slice: {z: 4.2}}
"""
# Only the pieces near the pulse are beyond the range of single precision.
LOUD = PLANE.replace("variance: 0.04", "variance: 0.004, amplitude: 1e42")


def last_frame(index):
    reader = pyvista.get_reader(index)
    reader.set_active_time_point(reader.number_time_points - 1)
    return reader.read()[0]


def sorted_cells(frame):
    """The centre, the number of corners and the values of each cell, in the order of the centres."""
    grid = frame.cast_to_unstructured_grid()
    centres = grid.cell_centers().points
    order = np.lexsort(centres.round(7).T)
    arrays = {name: frame.cell_data[name][order] for name in frame.cell_data}
    return {"centres": centres[order], "corners": np.diff(grid.offset)[order], **arrays}


def compare(one, several):
    assert type(one) is type(several) and one.active_scalars_name == several.active_scalars_name
    expected, found = sorted_cells(one), sorted_cells(several)
    assert expected.keys() == found.keys() and np.abs(expected["pressure"]).max() > 0
    for name, values in expected.items():
        assert values.dtype == found[name].dtype and np.array_equal(values, found[name]), name
    if isinstance(one, pyvista.UnstructuredGrid):
        # Pieces meet in the very same points, so that merging those leaves no inner edge.
        assert np.array_equal(np.unique(one.points, axis=0), np.unique(several.points, axis=0))


def main(binary, launcher):
    for text in (PLANE, SPACE, LOUD):
        with tempfile.TemporaryDirectory() as folder:
            scene = Path(folder, "scene.yaml")
            scene.write_text(text)
            one, several = Path(folder, "1"), Path(folder, "3")
            for out in (one, several):
                subprocess.run([*launcher, "-n", out.name, binary, "run", scene, "--out", out, "--quiet"], check=True)
            assert len(list(several.glob("fields/00001/*.vtu"))) > 1
            for index in one.glob("fields*.pvd"):
                if index.stem.endswith(("bodies", "patches")):
                    assert last_frame(index) == last_frame(several / index.name)
                else:
                    compare(last_frame(index), last_frame(several / index.name))
            native = [file.relative_to(one) for file in one.glob("fields_native/**/*.vt*")]
            assert native and all((one / name).read_bytes() == (several / name).read_bytes() for name in native)
            maps = pyvista.read(several / "levels/maps.vti")
            for name in ("peak", "rms", "level_db"):
                assert np.array_equal(maps.cell_data[name], np.load(one / f"levels/{name}.npy").ravel())
    print("VTK joins the pieces into the field of one process.")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
